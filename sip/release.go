package sip

import (
	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/sip/internal/transaction"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// lingerTime is how long a released leg stays open to record the peer's last
// word. Its transactions go on repeating for their own 32 s.
const lingerTime = 4 * transaction.T1

func (l *leg) linger() {
	if l.state == stopped {
		return
	}
	l.state = releasing
	l.quiesce()
	l.timer = l.port.After(lingerTime, l.port.Close)
}

// quiesce ends all that only a live call needs.
func (l *leg) quiesce() {
	l.timer.Stop()
	l.expiry.timer.Stop()
	l.changes.backoff.Stop()
	if r := l.asked; r != nil && r != l.theirs {
		l.refuse(r, 487)
	}
}

// fail ends the call because this leg's peer has let it down.
func (l *leg) fail(why error) {
	if l.state != confirmed {
		l.resume()
		return
	}
	if l.putsOff(why) {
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
	l.state, l.owed = releasing, &e
	l.quiesce()
	if r := l.theirs; r != nil && r.status < 200 {
		l.abortTheirs()
	}
	if !l.outbox.info { // only what the other party sent before its release is worth a wait
		l.outbox.release()
	}
	l.resume()
}

// abortTheirs closes the peer's INVITE, if one is open (RFC 3261 15.1.2).
func (l *leg) abortTheirs() {
	if r := l.theirs; r != nil {
		if r.status/100 == 2 {
			r.tx.Acknowledged()
		}
		l.refuse(r, 487)
		l.theirs = nil
	}
}

// bye sends the release that is owed.
func (l *leg) bye() {
	l.confirm(interwork.Signal{})
	release := interwork.Release(isup.CauseNormalClearing)
	if l.owed != nil {
		release, l.owed = l.owed.Signal, nil
	}
	l.outbid()
	l.send(l.dialog.next(sipgo.BYE), l.write(release), func(*wire.Message, interwork.Message, error) { l.port.Close() })
	l.linger()
}

// hungUp acts on the peer's BYE.
func (l *leg) hungUp(r *received, m interwork.Message) {
	l.respond(r, l.write(interwork.ReleaseComplete()))
	l.port.Emit(call.Release{Signal: l.trunk.Profile.ReadRelease(m)})
	l.state, l.owed = releasing, nil
	l.abortTheirs()
	l.port.Close()
}

// Stop implements call.Leg. Whatever cut the leg short, it leaves the peer no
// open INVITE and no live dialog.
func (l *leg) Stop() {
	l.wake()
	wasUp := l.state == confirmed || l.owed != nil && l.dialog.confirmed // its BYE was waiting
	l.state = stopped
	l.stopDialling()
	l.quiesce()
	l.outbox.release()
	l.trunk.server.removeDialog(l)
	if r := l.theirs; r != nil {
		l.refuse(r, 500)
	}
	l.confirm(interwork.Signal{})
	if l.ours != nil && l.ours.tx != nil {
		l.ours.tx.Cancel(nil, nil)
	}
	if wasUp {
		l.bye()
	}
}
