package sip

import (
	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
)

// established is the side of any leg once its call is set up. It has no state.
type established struct{ *leg }

// wake gives a leg that is at rest an activity.
func (l *leg) wake() *leg {
	if l.activity == nil {
		l.activity = &activity{side: established{l}, session: session{agreed: true}}
	}
	return l
}

// rest lets go of what an answered leg no longer needs. Most then hold no more
// than their dialog until the BYE.
func (l *leg) rest() {
	if l.state != confirmed || l.Busy() || l.side.unacknowledged() {
		return
	}
	l.side = (established{l})
	if l.needsSession() {
		return
	}
	l.session.local, l.session.remote = nil, nil
	if l.expiry == (expiry{}) {
		l.activity = nil
	}
}

// take implements side.
func (l established) take(e call.Event) { l.handle(e) }

// deliver implements side.
func (l established) deliver(e call.Event) bool {
	if l.theirs != nil && l.theirs.status >= 200 { // it must not overtake a 2xx that was lost
		return false
	}
	l.sendInfo(e.(call.Info))
	return true
}

// intercept implements side.
func (l established) intercept(r *received, _ interwork.Message) bool { return l.interceptLate(r) }

// unacknowledged implements side.
func (established) unacknowledged() bool { return false }

// interceptLate deals with a request for an early dialog, or a reliable
// response, that the call has left behind. It reports whether r was one.
func (l *leg) interceptLate(r *received) bool {
	switch left := r.To.Tag != l.dialog.tag(); {
	case r.From.Tag != l.dialog.remoteTag:
		return false
	case left && r.Method == sipgo.BYE: // the caller tidies up
		l.respond(r, interwork.Message{Status: 200})
	case left:
		l.refuse(r, 481)
	case r.Method == sipgo.PRACK && l.urgent: // we have stopped waiting for it, and a 481 could end the call
		l.respond(r, interwork.Message{Status: 200})
	default:
		return false
	}
	return true
}
