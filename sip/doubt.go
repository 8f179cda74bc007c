package sip

import (
	"errors"
	"time"
)

// This file holds what a leg does while another node may have resumed its call.

// doubtTime is how often a failure that has been put off asks again.
const doubtTime = time.Second

// putsOff reports whether a failure waits until the call is known to be ours: a
// peer that is silent toward us may be talking to the call's new node. The next
// refresh that succeeds forgives it.
func (l *leg) putsOff(why error) bool {
	if !l.port.InDoubt() || errors.Is(why, errDialogGone) {
		return false
	}
	l.expiry.timer.Stop()
	l.expiry.timer = l.port.After(doubtTime, func() { l.fail(why) })
	return true
}

// refreshDue holds a refresh back until the last moment. If the call has a new
// node, that has refreshed by then, and the peer refuses our CSeq. If it has
// none, the call goes on.
func (l *leg) refreshDue() {
	refresh := func() {
		l.expiry.due = true
		l.resume()
	}
	switch e := &l.expiry; {
	case !l.port.InDoubt():
		refresh()
	case e.ours:
		e.timer = l.port.After(lastMoment(e.interval)-e.interval/2, refresh)
	default: // the peer's turn, in an emergency call
		l.refreshIn(doubtTime)
	}
}

// outbid lets a BYE pass the CSeq of a node that has resumed the call, since
// the party who hung up has told only us.
func (l *leg) outbid() {
	if l.port.InDoubt() {
		l.dialog.localSeq += 2 * leap
	}
}
