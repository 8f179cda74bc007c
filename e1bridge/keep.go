package e1bridge

import (
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/call/stored"
	"github.com/isthmus/isthmus/e1bridge/bearer"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

const (
	kind = "circuit"
	// doubtPause lies between two looks at whether a call is still this node's to end.
	doubtPause = time.Second
)

var errMoved = &interwork.Refusal{Cause: isup.CauseTemporaryFailure, Why: "the call's circuit has gone to another node"}

// durable is a leg that another process can resume.
type durable struct{ *leg }

// keeping is what only a durable leg needs.
type keeping struct {
	answerSent           bool
	suspended, byNetwork bool
	description          []byte
	aloof                bool   // the circuit's outputs no longer count
	left                 []byte // the state of the connection, once that is abandoned
}

// legOf returns a leg as the switch is to see it.
func (t *trunk) legOf(l *leg) call.Leg {
	if t.durable == nil {
		return l
	}
	l.keeping = new(keeping)
	return durable{l}
}

// sent and received follow a call's messages. k may be nil.
func (k *keeping) sent(m *isup.Message) {
	if k != nil && (m.Type == isup.ANM || m.Type == isup.CON) {
		k.answerSent = true
	}
}

func (k *keeping) received(m *isup.Message) {
	if k != nil && (m.Type == isup.SUS || m.Type == isup.RES) {
		indicators, _ := isup.Get[isup.SuspendResumeIndicators](m)
		k.suspended, k.byNetwork = m.Type == isup.SUS, indicators.NetworkInitiated
	}
}

// Kind implements call.Durable.
func (durable) Kind() string { return kind }

// Save implements call.Durable.
func (l durable) Save(c *stored.Coder) bool {
	k := l.keeping
	s := legState{
		route: l.trunk.relation.route, call: l.call, incoming: l.incoming, digital: l.digital, suspended: k.suspended, byNetwork: k.byNetwork,
		version: l.version, hold: l.hold, description: k.description, voice: k.left,
	}
	if voice, ok := l.voice.(bearer.Durable); ok {
		s.voice = stateOf(voice)
	}
	s.walk(c)
	return s.voice != nil && (k.answerSent || !l.incoming)
}

func stateOf(voice bearer.Durable) []byte {
	const usualLength = 512
	c := stored.Writer(make([]byte, 0, usualLength))
	voice.Save(c)
	return c.Written()
}

// Busy implements call.Durable. Whatever the leg waits for, the other one does too.
func (durable) Busy() bool { return false }

// Abandon implements call.Durable. If the circuit is still ours, no other process
// can go on with the call: it has ended there, and Stop releases the circuit.
func (l durable) Abandon() { l.letGo() }

// parted acts on the loss of an answered call's circuit to another process.
func (l *leg) parted() {
	if l.keeping != nil && l.port.Kept() && !l.released {
		l.letGo()
		return
	}
	if !l.released {
		l.fail(errMoved)
	}
	l.port.Close()
}

// letGo leaves the voice as it is. Until the call is abandoned, offers are refused.
func (l *leg) letGo() {
	l.keeping.aloof = true
	if voice, ok := l.voice.(bearer.Durable); ok {
		l.keeping.left, l.voice = stateOf(voice), bearer.Refused(errMoved)
		voice.Abandon()
	}
}

// inDoubt reports whether another process may have the call and its circuit,
// as when this one reaches neither its store nor the far exchange.
func (l *leg) inDoubt() bool {
	if l.keeping == nil || !l.port.InDoubt() {
		return false
	}
	r := l.trunk.relation
	r.mu.Lock()
	defer r.mu.Unlock()
	return !r.machine.Reachable
}

// putOff ends the call once it is known to be ours.
func (l *leg) putOff(end func()) {
	l.keeping.aloof = true
	l.timer.Stop()
	l.timer = l.port.After(doubtPause, func() {
		if l.inDoubt() {
			l.putOff(end)
		} else if l.keeping.left == nil {
			end()
		}
	})
}
