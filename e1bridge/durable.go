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
	// ownershipPoll is the time between two checks of whether a call is still this node's to end.
	ownershipPoll = time.Second
)

var errMoved = &interwork.Refusal{Cause: isup.CauseTemporaryFailure, Why: "the call's circuit has gone to another node"}

// durable is a leg that another process can resume.
type durable struct{ *leg }

// durableState is the state that only a durable leg needs.
type durableState struct {
	answerSent           bool
	suspended, byNetwork bool
	description          []byte
	detached             bool   // The leg ignores the circuit's outputs.
	voiceState           []byte // the state of the connection, once that is abandoned
}

// legOf returns a leg as the switch is to see it.
func (t *trunk) legOf(l *leg) call.Leg {
	if t.durable == nil {
		return l
	}
	l.saved = new(durableState)
	return durable{l}
}

// sent and received follow a call's messages. k may be nil.
func (k *durableState) sent(m *isup.Message) {
	if k != nil && (m.Type == isup.ANM || m.Type == isup.CON) {
		k.answerSent = true
	}
}

func (k *durableState) received(m *isup.Message) {
	if k != nil && (m.Type == isup.SUS || m.Type == isup.RES) {
		indicators, _ := isup.Get[isup.SuspendResumeIndicators](m)
		k.suspended, k.byNetwork = m.Type == isup.SUS, indicators.NetworkInitiated
	}
}

// Kind implements call.Durable.
func (durable) Kind() string { return kind }

// Save implements call.Durable.
func (l durable) Save(c *stored.Coder) bool {
	k := l.saved
	s := legState{
		route: l.trunk.relation.route, call: l.call, incoming: l.incoming, digital: l.digital, suspended: k.suspended, byNetwork: k.byNetwork,
		version: l.version, hold: l.hold, description: k.description, voice: k.voiceState,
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

// Busy implements call.Durable. It is always false, because the other leg is busy whenever this one waits for something.
func (durable) Busy() bool { return false }

// Abandon implements call.Durable. If the circuit is still ours, no other process can resume the call: it has ended there,
// and Stop releases the circuit.
func (l durable) Abandon() { l.detach() }

// onHandedOver acts on the loss of an answered call's circuit to another process.
func (l *leg) onHandedOver() {
	if l.saved != nil && l.port.Kept() && !l.released {
		l.detach()
		return
	}
	if !l.released {
		l.fail(errMoved)
	}
	l.port.Close()
}

// detach leaves the circuit and its voice to another process. Until the call is abandoned, offers are refused.
func (l *leg) detach() {
	l.saved.detached = true
	if voice, ok := l.voice.(bearer.Durable); ok {
		l.saved.voiceState, l.voice = stateOf(voice), bearer.Refused(errMoved)
		voice.Abandon()
	}
}

// inDoubt reports whether another process may have the call and its circuit,
// as when this one reaches neither its store nor the far exchange.
func (l *leg) inDoubt() bool {
	if l.saved == nil || !l.port.InDoubt() {
		return false
	}
	r := l.trunk.relation
	r.mu.Lock()
	defer r.mu.Unlock()
	return !r.machine.Reachable
}

// endWhenOwned ends the call once it is known to be still this node's.
func (l *leg) endWhenOwned(end func()) {
	l.saved.detached = true
	l.timer.Stop()
	l.timer = l.port.After(ownershipPoll, func() {
		if l.inDoubt() {
			l.endWhenOwned(end)
		} else if l.saved.voiceState == nil {
			end()
		}
	})
}
