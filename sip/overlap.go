package sip

import (
	"cmp"
	"sync"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

// overlapCalls holds the latest INVITE of each call on a trunk with overlap. The
// INVITEs of a call share Call-ID and From tag (RFC 3578 3.2).
type overlapCalls struct {
	mu     sync.Mutex
	latest map[caller]attempt
}

type caller struct{ callID, tag string }

type attempt struct {
	leg  *leg
	cseq uint32
}

// enter notes an INVITE. If the call has another, it returns the leg of the one with the lower CSeq.
func (d *overlapCalls) enter(c caller, a attempt) *leg {
	d.mu.Lock()
	defer d.mu.Unlock()
	last := d.latest[c]
	if last.leg != nil && last.cseq >= a.cseq {
		return a.leg
	}
	d.latest[c] = a
	return last.leg
}

func (d *overlapCalls) has(c caller) bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.latest[c].leg != nil
}

func (d *overlapCalls) leave(c caller, l *leg) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.latest[c].leg == l {
		delete(d.latest, c)
	}
}

var (
	errTooShort   = &interwork.Refusal{Cause: isup.CauseInvalidNumberFormat, Status: 484, Why: "the number is too short"}
	errSuperseded = &interwork.Refusal{Cause: isup.CauseInvalidNumberFormat, Status: 484, Why: "a later INVITE has more digits"}
)

// supersede ends the INVITE that this one adds digits to. It does so even if this
// one is then refused, since the earlier digits were not what the caller meant. It
// reports whether this INVITE has itself been overtaken by a later one.
func (l *incoming) supersede() (overtaken bool) {
	if !l.trunk.Overlap {
		return false
	}
	loser := l.trunk.overlapCalls.enter(l.caller(), attempt{l.leg, l.uasInvite.CSeq})
	if loser != nil && loser != l.leg {
		loser.port.Force(loser.superseded)
	}
	return loser == l.leg
}

// collect passes a call on once its number is whole, or has stopped growing.
func (l *incoming) collect(setup call.Setup, overtaken bool) {
	has := setup.Completeness()
	l.emergency = l.emergency && has == numberfmt.Complete // Until then, further digits may show that it is another call.
	switch {
	case overtaken && !l.emergency:
		l.refuseCall(errSuperseded)
	case has == numberfmt.TooShort:
		l.refuseCall(errTooShort)
	case has == numberfmt.Complete:
		l.port.Emit(setup)
	default:
		if setup.Emergency() {
			l.port.AwaitsEmergency()
		}
		l.timer = l.port.After(cmp.Or(l.trunk.NextDigit, DefaultNextDigit), func() {
			l.emergency = setup.Emergency()
			l.port.Emit(setup)
		})
	}
}

// superseded ends an attempt with an incomplete number. It spares an emergency call, which is already being routed.
func (l *leg) superseded() {
	if l.state == inviting && !l.emergency {
		l.role.(*incoming).refuseCall(errSuperseded)
	}
}

// leaveOverlap lets the caller's Call-ID and tag be used again.
func (l *leg) leaveOverlap() {
	if l.trunk.Overlap {
		l.trunk.overlapCalls.leave(l.caller(), l)
	}
}

func (l *leg) caller() caller { return caller{l.dialog.CallID, l.dialog.RemoteTag} }
