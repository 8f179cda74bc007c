package e1bridge

import (
	"errors"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/call/stored"
	"github.com/isthmus/isthmus/e1bridge/bearer"
	"github.com/isthmus/isthmus/e1bridge/internal/q764"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// staleVersionStep takes the SDP version past any that stale state has missed.
const staleVersionStep = 1000

var errNoCircuit = &interwork.Refusal{Cause: isup.CauseTemporaryFailure, Why: "the call was resumed, and no longer has its circuit"}

// Kind implements [call.Resumer].
func (*Group) Kind() string { return kind }

// Restore implements [call.Resumer]. A leg gets its circuit only if it starts
// between Recall and TakeOver, and otherwise releases its call.
func (g *Group) Restore(name string, c *stored.Coder, stale bool) call.Durable {
	var s legState
	s.walk(c)
	if c.Err() != nil {
		return nil
	}
	t := g.trunks[name]
	if t == nil || t.durable == nil || t.relation.route != s.route || !t.has(s.call.CIC) {
		return new(unresumable)
	}
	voice := stored.Reader(s.voice)
	reconnect := t.durable.Restore(s.call.CIC, voice, stale)
	if err := voice.End(); err != nil {
		if errors.Is(err, stored.ErrNewer) {
			c.Fail(err)
		}
		return new(unresumable)
	}
	if stale && s.hold != nil {
		s.hold.version += staleVersionStep
	}
	return &resumed{reconnect: reconnect, durable: durable{&leg{
		trunk: t.current(), incoming: s.incoming, call: s.call, answered: true, gotBackward: true, hold: s.hold, version: s.version, digital: s.digital,
		saved: &durableState{answerSent: true, suspended: s.suspended, byNetwork: s.byNetwork, description: s.description},
	}}}
}

// resumed is the leg of a call that was answered in another process.
type resumed struct {
	durable
	reconnect func(failed func(error)) bearer.Durable
}

// Start implements call.Leg.
func (l *resumed) Start(port *call.Port) {
	l.port = port
	var sus *isup.Message
	if l.saved.suspended {
		sus = isup.New(isup.SUS, isup.SuspendResumeIndicators{NetworkInitiated: l.saved.byNetwork})
	}
	r, adopted := l.trunk.relation, false
	r.do(func(now q764.Instant) []q764.Output { return r.machine.Displace(now, l.call) })
	r.do(func(now q764.Instant) []q764.Output {
		if adopted = r.machine.Adopt(now, l.call, l.incoming, sus); adopted {
			c := r.circuits[l.call.CIC]
			c.leg, c.serial = l.leg, l.call.Serial
		}
		return nil
	})
	if adopted {
		l.markEmergency()
		l.voice, l.reconnect = l.reconnect(l.onDone(func() {}, l.voiceFailed)), nil
		return
	}
	l.call = q764.Call{}
	port.Emit(call.Refuse(errNoCircuit))
	l.end()
}

// Description implements call.Movable.
func (l *resumed) Description() []byte { return l.saved.description }

// Offer implements call.Movable. The bearer's own address stays, so its answer is of no use.
func (l *resumed) Offer(description []byte) {
	if l.voice != nil {
		l.voice.Answer(description, l.onDescription(func([]byte) {}, l.voiceFailed))
	}
}

// unresumable is a stored leg whose circuit or bearer this process lacks. It releases its call.
type unresumable struct{}

func (*unresumable) Start(port *call.Port) {
	port.Emit(call.Refuse(errNoCircuit))
	port.Close()
}

func (*unresumable) Handle(call.Event)       {}
func (*unresumable) Stop()                   {}
func (*unresumable) Kind() string            { return kind }
func (*unresumable) Save(*stored.Coder) bool { return false }
func (*unresumable) Busy() bool              { return false }
func (*unresumable) Abandon()                {}
