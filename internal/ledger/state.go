package ledger

import (
	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/call/stored"
)

// walk lists what is known of a call at its answer.
func (c *Call) walk(s *stored.Coder) {
	s.Version(1)
	id := &c.Identified
	s.String(&id.Called, &id.Calling, &id.Account, &c.Called, &c.Calling)
	s.Flags(&id.Restricted, &id.Emergency)
	s.Time(&c.Started, &c.Alerted, &c.Answered)
	c.In.walk(s)
	c.Out.walk(s)
	c.Mask.Walk(s)
}

func (l *Leg) walk(s *stored.Coder) {
	s.String(&l.Trunk, &l.CallID)
	s.AddrPort(&l.Peer)
	onCircuit := l.Circuit != nil
	if s.Flags(&onCircuit); !onCircuit {
		return
	}
	if s.Reading() {
		l.Circuit = new(call.Circuit)
	}
	stored.Int(s, &l.Circuit.OPC)
	stored.Int(s, &l.Circuit.DPC)
	stored.Int(s, &l.Circuit.CIC)
}

// Save writes the account of an answered call, on the call's queue.
func (c *Call) Save(s *stored.Coder) { c.walk(s) }

// Restore reads what Save wrote. Errors go to the coder.
func Restore(id string, s *stored.Coder) *Call {
	c := &Call{Summary: Summary{ID: id, Phase: call.Answered, Resumed: true}}
	c.walk(s)
	return c
}

// Expect has the call that is about to be resumed go on with a restored account.
func (l *Ledger) Expect(c *Call) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.live == nil {
		l.live = map[string]*Call{}
	}
	l.live[c.ID] = c
}

// repeatsState reports whether a record of a resumed call would only overwrite what was restored.
func repeatsState(record call.Record) bool {
	switch r := record.(type) {
	case call.LegOpened, call.Message:
		return true
	case call.Entered:
		return r.Phase == call.Answered
	default:
		return false
	}
}
