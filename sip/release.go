package sip

import (
	"errors"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/interwork/sdp"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/sip/internal/dialog"
	"github.com/isthmus/isthmus/sip/internal/sessiontimer"
	"github.com/isthmus/isthmus/sip/internal/transaction"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// lingerTime is how long a released leg stays open to record the peer's last message. Its transactions go on retransmitting
// for their own 32 s.
const lingerTime = 4 * transaction.T1

func (l *leg) linger() {
	if l.state == stopped {
		return
	}
	l.state = releasing
	l.quiesce()
	l.timer = l.port.After(lingerTime, l.port.Close)
}

// quiesce stops the timers of a live call, and refuses a request that still waits for the other leg.
func (l *leg) quiesce() {
	l.timer.Stop()
	l.sessionTimer.Stop()
	l.media.Stop()
	if r := l.pendingRequest; r != nil && r != l.uasInvite {
		l.refuse(r, 487)
	}
}

// fail ends an answered call because of this leg's peer.
func (l *leg) fail(why error) {
	if l.state != confirmed {
		l.flush()
		return
	}
	// A peer that is silent toward us may be talking to a node that has resumed the call. The failure therefore
	// waits until the call is known to be ours, and the next successful refresh cancels it.
	if l.port.InDoubt() && !errors.Is(why, errDialogGone) {
		l.sessionTimer.Schedule(l.port, sessiontimer.RecheckInterval, func() { l.fail(why) })
		return
	}
	release := call.Refuse(why)
	l.port.Emit(release)
	l.hangUp(release)
}

// hangUp ends an answered call.
func (l *leg) hangUp(e call.Release) {
	if l.state != confirmed {
		return
	}
	l.state, l.pendingRelease = releasing, &e
	l.quiesce()
	if r := l.uasInvite; r != nil && r.status < 200 {
		l.abortUASInvite()
	}
	// The BYE waits only for an INFO, which the other party sent before its release.
	if !l.outbox.info {
		l.outbox.release()
	}
	l.flush()
}

// abortUASInvite closes the peer's INVITE, if one is open (RFC 3261 15.1.2).
func (l *leg) abortUASInvite() {
	if r := l.uasInvite; r != nil {
		if r.status/100 == 2 {
			r.tx.Acknowledged()
		}
		l.refuse(r, 487)
		l.uasInvite = nil
	}
}

// bye sends the BYE, with the pending release if there is one.
func (l *leg) bye() {
	l.sendACK(interwork.Signal{})
	release := interwork.Release(isup.CauseNormalClearing)
	if l.pendingRelease != nil {
		release, l.pendingRelease = l.pendingRelease.Signal, nil
	}
	// The party who hung up has told only us, so the BYE must pass the CSeq of any node that has resumed the call.
	if l.port.InDoubt() {
		l.dialog.LocalSeq += 2 * staleGap
	}
	l.send(l.dialog.Next(sipgo.BYE), l.write(release), func(*wire.Message, interwork.Message, error) { l.port.Close() })
	l.linger()
}

// onBye acts on the peer's BYE.
func (l *leg) onBye(r *serverRequest, m interwork.Message) {
	l.respond(r, l.write(interwork.ReleaseComplete()))
	l.port.Emit(call.Release{Signal: l.trunk.Profile.ReadRelease(m)})
	l.state, l.pendingRelease = releasing, nil
	l.abortUASInvite()
	l.port.Close()
}

// Stop implements call.Leg. Whatever cut the leg short, it leaves the peer no
// open INVITE and no live dialog.
func (l *leg) Stop() {
	l.activate()
	// The dialog is also up if its BYE was still waiting to be sent.
	wasUp := l.state == confirmed || l.pendingRelease != nil && l.dialog.Confirmed
	l.state = stopped
	l.leaveOverlap()
	l.quiesce()
	l.outbox.release()
	l.trunk.server.removeDialog(l)
	if r := l.uasInvite; r != nil {
		l.refuse(r, 500)
	}
	l.sendACK(interwork.Signal{})
	if l.uacInvite != nil && l.uacInvite.tx != nil {
		l.uacInvite.tx.Cancel(nil, nil)
	}
	if wasUp {
		l.bye()
	}
}

// unwantedAnswer acknowledges and ends the dialog of a 2xx that no leg wants (RFC 3261
// 13.2.2.4). It keeps no call in memory.
type unwantedAnswer struct {
	trunk     *trunk
	user      bool
	lateOffer bool // The INVITE had no offer, so the 2xx may hold one.
}

// Answered implements transaction.UnwantedAnswer.
func (s unwantedAnswer) Answered(invite *transaction.Client, res *wire.Message) {
	server := s.trunk.server
	l := leg{trunk: s.trunk, user: s.user, dialog: dialog.Dialog{
		CallID: res.CallID, Local: res.Get("From"), Party: dialog.Party{Target: res.To.URI},
		LocalSeq: max(res.CSeq, invite.LastCSeq.Load()), Path: server.pathOf(invite.Flow()),
	}}
	l.dialog.Establish(res)
	ack := l.dialog.Request(sipgo.ACK, res.CSeq)
	if offer := interwork.ParseMessage(res.Status, "", res.Lines, res.Body).Body.SDP; s.lateOffer && offer != nil {
		ack.Headers, ack.Body = encode(l.write(interwork.Signal{SDP: sdp.InactiveAnswer(offer)}), nil)
	}
	invite.Acknowledge(res.To.Tag, ack.Bytes(), l.flow())
	bye := l.dialog.Next(sipgo.BYE)
	bye.Headers, bye.Body = encode(l.write(interwork.Release(isup.CauseNormalClearing)), nil)
	server.transactions.Send(bye, l.flow(), nil, nil)
}
