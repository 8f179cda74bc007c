package sip

import (
	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/interwork/sdp"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/sip/internal/transaction"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// change is a re-INVITE or an UPDATE of ours.
type change struct {
	call.Modify
	refresh bool // it is for the session timer alone
	retries int
}

// changes are those that a leg has to make, one at a time.
type changes struct {
	own     *change     // tells the peer of media that a response could not
	relayed *change     // the other party's, which is owed a Modified
	sent    *change     // one of the two, or a refresh, that awaits its response
	backoff *call.Timer // runs between a refusal and the next try
	told    bool        // we have emitted a Modify that no request waits for
}

// modify takes the other party's change.
func (l *leg) modify(e call.Modify) {
	l.changes.relayed = &change{Modify: e}
	l.resume()
}

// reoffer has a description offered to the peer as soon as it can be, unless it has it.
func (l *leg) reoffer(description []byte) {
	l.changes.own = nil
	if len(description) > 0 && (l.changes.sent != nil || !sdp.Same(description, l.session.local)) {
		l.session.pin()
		l.changes.own = &change{Modify: call.Modify{Signal: interwork.Signal{SDP: description}, Update: l.state == inviting}}
	}
}

// withdraw gives up the other party's change, and tells it to try again.
func (l *leg) withdraw() {
	if l.changes.relayed != nil {
		l.changes.relayed = nil
		l.port.Emit(call.Modified{Signal: interwork.Signal{Status: 491}})
	}
}

// abandonChanges ends all that concerns an early dialog which the call leaves.
func (l *leg) abandonChanges() {
	l.withdraw()
	l.changes.backoff.Stop()
	l.changes = changes{told: l.changes.told}
	l.outbox.release()
	if l.asked != nil {
		l.refuse(l.asked, 491)
	}
}

// offerNext sends the next change, if no offer is open in either direction.
func (l *leg) offerNext() {
	cs, early := &l.changes, l.state == inviting
	switch {
	case cs.sent != nil || cs.backoff != nil || l.asked != nil:
	case early && l.side.unacknowledged(), !early && (l.theirs != nil || l.ours != nil):
	case early && (!l.session.agreed || !l.dialog.updates):
		l.standIn()
	case cs.own != nil:
		l.sendChange(cs.own)
	case cs.relayed != nil:
		l.sendChange(cs.relayed)
	case l.expiry.due && l.dialog.updates:
		l.sendChange(&change{Modify: call.Modify{Update: true}, refresh: true})
	case l.expiry.due && l.session.local != nil:
		l.sendChange(&change{Modify: call.Modify{Signal: interwork.Signal{SDP: l.session.local}}, refresh: true})
	}
}

// standIn answers an early offer for a peer that can take none before the
// answer, and tells the peer afterwards.
func (l *leg) standIn() {
	c := l.changes.relayed
	if c == nil {
		return
	}
	l.changes.relayed = nil
	if !sdp.Answers(l.session.remote, c.SDP) {
		l.port.Emit(call.Modified{Signal: interwork.Signal{Status: 488}})
		return
	}
	l.port.Emit(call.Modified{Signal: interwork.Signal{SDP: l.session.remote}})
	if l.session.local != nil {
		l.reoffer(c.SDP)
	}
}

var (
	errChangeTimeout = &interwork.Refusal{Cause: isup.CauseRecoveryOnTimerExpiry, Why: "a re-INVITE or UPDATE had no final response"}
	errDialogGone    = &interwork.Refusal{Cause: isup.CauseTemporaryFailure, Why: "the peer no longer knows the call"}
	errMediaRefused  = &interwork.Refusal{Cause: isup.CauseIncompatibleDestination, Why: "the peer refused the other party's media"}
)

func (l *leg) sendChange(c *change) {
	method := sipgo.INVITE
	if l.dialog.updates && (c.Update || l.state == inviting) {
		method = sipgo.UPDATE
	}
	s := c.Signal
	s.SDP = l.session.stamp(s.SDP)
	req := l.dialog.next(method)
	req.Headers = []wire.Header{l.dialog.contact(), allow, supportsTimer}
	timed := l.state == confirmed
	if timed {
		req.Headers = l.askInterval(req.Headers)
	}
	l.changes.sent = c
	tx := l.ask(req, l.write(s), func(res *wire.Message, m interwork.Message, err error) {
		if l.changes.sent != c || err == nil && res.Status < 200 {
			return
		}
		l.changes.sent = nil
		if method == sipgo.INVITE {
			l.reanswered(res, err)
		}
		if err != nil || res.Status >= 300 {
			l.changeFailed(c, res, m, err)
			return
		}
		if timed && l.state == confirmed {
			l.takeInterval(res)
		}
		l.dialog.refresh(res)
		l.changed(c, s.SDP, l.trunk.Profile.Read(m))
	})
	if method == sipgo.INVITE {
		l.ours = &sent{tx: tx, cseq: req.CSeq, late: s.SDP == nil}
		// Timer B stops at a 100, and nobody is being alerted.
		l.timer = l.port.After(transaction.Timeout, func() { l.fail(errChangeTimeout) })
	}
}

// reanswered ends the wait for the final response to our re-INVITE.
func (l *leg) reanswered(res *wire.Message, err error) {
	if l.state == confirmed {
		l.timer.Stop()
	}
	if err == nil && res.Status < 300 {
		l.ours.answered = true
		return
	}
	if err == nil {
		l.recordSibling(l.ours, sipgo.ACK)
	}
	l.ours = nil
}

// changed acts on the 2xx to a change that offered a description, or none.
func (l *leg) changed(c *change, offered []byte, s interwork.Signal) {
	cs, before := &l.changes, l.session.remote
	l.session.agree(offered, s.SDP)
	if c == cs.own {
		cs.own = nil
	}
	switch {
	case c == cs.relayed:
		cs.relayed = nil
		l.port.Emit(call.Modified{Signal: s})
	case offered != nil && s.SDP != nil && cs.relayed == nil && !cs.told && sdp.Moved(before, s.SDP):
		cs.told = true // the other party did not ask, but must know
		l.port.Emit(call.Modify{Signal: interwork.Signal{SDP: s.SDP}})
	}
	if l.ours != nil && (!l.ours.late || l.state != confirmed) {
		l.confirm(interwork.Signal{})
	}
}
