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
	trace := c.Trace.ID[:]
	s.Bytes(&trace)
	if s.Reading() {
		copy(c.Trace.ID[:], trace)
	}
	c.In.walk(s)
	c.Out.walk(s)
	c.Mask.Walk(s)
	if c.annex == nil {
		c.annex = new(unread)
	}
	c.annex.Walk(s)
}

// Annex is what one follower keeps of a call beyond the summary. It is stored
// with the account, whose version covers it.
type Annex interface{ Walk(*stored.Coder) }

// unread is an annex that no follower has asked for. It is stored again as it came.
type unread []byte

func (u *unread) Walk(s *stored.Coder) { s.Rest((*[]byte)(u)) }

// Attach has an annex stored with the call. For a resumed call it first fills
// the annex, and reports whether the former node had one.
func (c *Call) Attach(a Annex) (filled bool) {
	restored, _ := c.annex.(*unread)
	c.annex = a
	if restored == nil || len(*restored) == 0 {
		return false
	}
	s := stored.Reader(*restored)
	a.Walk(s)
	return s.End() == nil
}

func (l *Leg) walk(s *stored.Coder) {
	s.String(&l.Trunk, &l.CallID)
	s.AddrPort(&l.Peer)
	if circuit := stored.Optional(s, &l.Circuit); circuit != nil {
		stored.Int(s, &circuit.OPC)
		stored.Int(s, &circuit.DPC)
		stored.Int(s, &circuit.CIC)
	}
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
	l.live.Put(c.ID, c)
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
