package sip

import (
	"strconv"
	"strings"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/interwork/sdp"
	"github.com/isthmus/isthmus/isup"
)

// This file holds an incoming leg's wait for a PRACK (RFC 3262).

var errNoPRACK = &interwork.Refusal{Cause: isup.CauseRecoveryOnTimerExpiry, Status: 504, Why: "a reliable provisional response was never acknowledged"}

// repeatAfter repeats the last response at doubling intervals, for the time that is left.
func (l *incoming) repeatAfter(interval, left time.Duration) {
	wait := min(interval, left)
	l.timer = l.port.After(wait, func() {
		switch {
		case l.urgent && interval >= orderTime: // help must not wait for a PRACK
			l.forgoPRACK()
		case wait == left:
			l.refuseCall(errNoPRACK)
		default:
			l.theirs.tx.Repeat()
			l.repeatAfter(2*interval, left-wait)
		}
	})
}

// forgoPRACK lets an emergency call go on with unreliable responses. The called side
// may not answer before its early offer has an answer, so it is told that none will
// come. The caller gets the offer again in the 2xx.
func (l *incoming) forgoPRACK() {
	if l.early.offered && l.early.shownBy != ownFork {
		l.port.Emit(call.Confirm{})
	}
	l.early.open, l.early.reliable, l.early.always, l.session.agreed = false, false, false, false
	l.restoreSDP()
	l.resume()
}

// restoreSDP gives a waiting answer the SDP that was left to a reliable response.
func (l *incoming) restoreSDP() {
	for i, e := range l.outbox.events {
		if answer, ok := e.(call.Answer); ok && answer.SDP == nil {
			answer.SDP = l.early.given
			l.outbox.events[i] = answer
		}
	}
}

// unacknowledged implements side.
func (l *incoming) unacknowledged() bool { return l.early.open }

// intercept implements side.
func (l *incoming) intercept(r *received, m interwork.Message) bool {
	current := r.From.Tag == l.dialog.remoteTag && r.To.Tag == l.dialog.tag()
	if !current || r.Method != sipgo.PRACK || l.state != inviting || !l.early.open || !l.acknowledges(r.Get("RAck")) {
		return l.interceptLate(r)
	}
	l.dialog.remoteSeq = max(l.dialog.remoteSeq, r.CSeq) // it counts even if an INFO has overtaken it
	l.pracked(r, m)
	return true
}

func (l *incoming) acknowledges(rack string) bool {
	is := func(text string, want uint32) bool {
		n, err := strconv.ParseUint(text, 10, 32)
		return err == nil && uint32(n) == want
	}
	fields := strings.Fields(rack)
	return len(fields) == 3 && is(fields[0], l.early.rseq) && is(fields[1], l.theirs.CSeq) && strings.EqualFold(fields[2], string(sipgo.INVITE))
}

var errNoSDPAnswer = &interwork.Refusal{Cause: isup.CauseInterworking, Status: 488, Why: "the PRACK does not answer the offer"}

// pracked acts on a PRACK, which may hold an answer or a new offer.
func (l *incoming) pracked(r *received, m interwork.Message) {
	l.timer.Stop()
	l.early.open, r.sdp = false, m.Body.SDP
	if r.sdp != nil && l.session.agreed && !sdp.Same(r.sdp, l.session.remote) && l.asked == nil && !l.awaitsAnswer(false) {
		l.relayOffer(r, m)
		return
	}
	ok := interwork.Signal{Status: 200}
	if r.sdp != nil && l.session.agreed {
		ok.SDP = l.session.local
	}
	l.respond(r, l.write(ok))
	switch {
	case !l.early.offered:
	case l.early.shownBy == ownFork: // the answer concerns nobody
		l.session.agreed, l.theirs.late = true, false
	case r.sdp == nil && l.urgent:
		l.forgoPRACK()
	case r.sdp == nil:
		l.refuseCall(errNoSDPAnswer)
	default:
		l.session.remote, l.session.agreed, l.theirs.late = r.sdp, true, false
		l.port.Emit(call.Confirm{Signal: l.trunk.Profile.Read(m)})
	}
	l.resume()
}
