package e1bridge

import (
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/e1bridge/bearer"
	"github.com/isthmus/isthmus/e1bridge/internal/q764"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// lingerTime is how long a released leg stays open to record the RLC. The
// circuit goes on waiting for it by itself.
const lingerTime = 2 * time.Second

// leg joins one call to a circuit and its voice. The Q.764 machine has the protocol's state. Only the call's queue touches a
// leg.
type leg struct {
	trunk    *profiled
	port     *call.Port
	incoming bool
	call     q764.Call // zero while the leg has no circuit
	answered bool      // The call is answered.
	released bool
	timer    *call.Timer // the timer of the wait for a circuit, or for the RLC

	voice    bearer.Connection // nil before it is connected, and once it is closed
	offering bool              // Our offer awaits a Confirm.
	ringing  bool
	hold     *hold  // nil until the far party has held the call
	version  uint64 // the SDP version of the bearer's last description
	digital  bool   // The call is a data call, which takes no tones.

	saved *durableState // nil unless the leg is durable

	// Only an incoming leg uses these fields.
	answer   []byte // the called side's last SDP
	accepted bool   // The bearer has accepted that SDP.

	// Only an outgoing leg uses these fields, until it is answered.
	setup       interwork.Signal
	sdp         []byte // our answer, or our offer if the setup had none
	attempts    int
	gotBackward bool // A backward message has come.
}

// Start implements call.Leg. An incoming leg emits its Setup once the IAM is whole.
func (l *leg) Start(port *call.Port) { l.port = port }

// Handle implements call.Leg.
func (l *leg) Handle(e call.Event) {
	switch e := e.(type) {
	case call.Setup:
		l.dial(e.Signal)
	case call.Progress:
		if !e.Media.Sends() {
			e.SDP = nil // No early media are authorised, so the ringing tone stays ours.
		}
		l.progress(e.Signal)
	case call.Answer:
		l.answerCall(e.Signal)
	case call.Modify:
		l.modify(e.SDP, l.trunk.Profile.WriteISUP(e.Signal))
	case call.Modified:
		l.modified(e.Signal)
	case call.Confirm:
		l.confirm(e.SDP)
	case call.Info:
		l.send(l.trunk.Profile.WriteISUP(e.Signal))
	case call.Release:
		l.release(e)
	}
}

// Stop implements call.Leg.
func (l *leg) Stop() {
	l.timer.Stop()
	if !l.released {
		l.released = true
		// The REL is sent even if the bearer panics.
		defer l.sendRelease(interwork.Release(isup.CauseTemporaryFailure))
		l.disconnect()
	}
}

// on acts on an output of the machine. The outputs of an attempt that was given up are only recorded.
func (l *leg) on(c *circuit, o q764.Output) {
	switch {
	case o.Kind == q764.Send:
		l.saved.sent(o.Message)
		l.port.Record(call.Message{Sent: true, Name: o.Message.Type.String(), Circuit: &c.sent, ISUP: o.Message, Problem: o.Why})
	case o.Kind == q764.Received:
		l.port.Record(call.Message{Name: o.Message.Type.String(), Circuit: &c.received, ISUP: o.Message})
	case o.Call != l.call, l.saved != nil && l.saved.detached:
	case o.Kind == q764.HandedOver:
		l.onHandedOver()
	case o.Kind == q764.Freed:
		l.port.Close()
	case l.released:
	case o.Kind == q764.Picked:
		l.onPicked()
	case o.Kind == q764.EmergencyWaits:
		l.port.AwaitsEmergency()
	case o.Kind == q764.Setup:
		l.onSetup(o.Message)
	case o.Kind == q764.Progress:
		l.onProgress(o.Message)
	case o.Kind == q764.Answer:
		l.onAnswer(o.Message)
	case o.Kind == q764.Info:
		l.onInfo(o.Message)
	case o.Kind == q764.Yielding && !l.port.Kept():
		l.fail(errMoved)
	case o.Kind == q764.Cleared && l.inDoubt():
		l.endWhenOwned(func() { l.onCleared(o) })
	case o.Kind == q764.Cleared:
		l.onCleared(o)
	}
}

func (l *leg) onInfo(m *isup.Message) {
	l.saved.received(m)
	s := l.trunk.Profile.ReadISUP(m)
	if _, tells := s.Holds(); tells && l.answered {
		l.notified(s)
	} else if s.ISUP != nil {
		l.port.Emit(call.Info{Signal: s})
	}
}

// markEmergency tells the machine if the leg's call is an emergency call.
func (l *leg) markEmergency() {
	r := l.trunk.relation
	if l.port.Emergency() {
		r.do(func(now q764.Instant) []q764.Output { return r.machine.MarkEmergency(now, l.call) })
	}
}

// send sends a message of the call, unless it is nil.
func (l *leg) send(m *isup.Message) {
	r := l.trunk.relation
	if m != nil {
		r.do(func(now q764.Instant) []q764.Output { return r.machine.Send(now, l.call, m) })
	}
}

// onCleared acts on the end of the call on its circuit.
func (l *leg) onCleared(o q764.Output) {
	l.disconnect()
	if o.Recourse == q764.Repeat && l.mayRepeat() {
		l.reserve()
		return
	}
	release := call.Release{Signal: l.trunk.Profile.ReadISUP(o.Message), Why: o.Why, Retry: o.Recourse != q764.GiveUp}
	if o.Why != "" {
		release.Signal = interwork.Release(release.Cause())
	}
	l.port.Emit(release)
	l.end()
}

// fail ends the call from this leg, unless only its circuit is at fault and another may do.
func (l *leg) fail(why error) {
	if l.inDoubt() {
		l.endWhenOwned(func() { l.fail(why) })
		return
	}
	release := call.Refuse(why)
	if release.Cause() == isup.CauseRequestedCircuitNotAvailable && l.mayRepeat() {
		l.disconnect()
		l.sendRelease(release.Signal)
		l.reserve()
		return
	}
	release.Retry = !l.incoming && !l.gotBackward
	l.port.Emit(release)
	l.release(release)
}

func (l *leg) release(e call.Release) {
	if e.Overloaded && e.ISUP != nil {
		e.ISUP = e.ISUP.Clone()
		e.ISUP.Set(isup.AutomaticCongestionLevel{Level: 1}) // This asks the far exchange for fewer calls.
	}
	l.disconnect()
	l.sendRelease(e.Signal)
	l.end()
}

func (l *leg) sendRelease(s interwork.Signal) {
	r, rel := l.trunk.relation, l.trunk.Profile.WriteREL(s)
	r.do(func(now q764.Instant) []q764.Output { return r.machine.Release(now, l.call, rel) })
}

// end waits for the circuit to be freed.
func (l *leg) end() {
	l.timer.Stop()
	l.released = true
	if l.call == (q764.Call{}) || l.saved != nil && l.saved.detached {
		l.port.Close()
	} else {
		l.timer = l.port.After(lingerTime, l.port.Close)
	}
}
