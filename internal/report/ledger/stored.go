package ledger

import (
	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/call/stored"
)

// walk reads or writes the fields that are known when a call is answered.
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
	if c.extension == nil {
		c.extension = new(rawExtension)
	}
	c.extension.Walk(s)
}

// Extension is a follower's own state of a call. It is stored in a cluster with the ledger's entry, whose version covers it.
type Extension interface{ Walk(*stored.Coder) }

// rawExtension is a restored extension that no follower has claimed. It is stored again unchanged.
type rawExtension []byte

func (u *rawExtension) Walk(s *stored.Coder) { s.Rest((*[]byte)(u)) }

// Attach has an extension stored with the call. For a resumed call it first fills the
// extension from the stored state, and reports whether the previous node had stored one.
func (c *Call) Attach(a Extension) (filled bool) {
	restored, _ := c.extension.(*rawExtension)
	c.extension = a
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

// Save writes the entry of an answered call. It must run on the call's queue.
func (c *Call) Save(s *stored.Coder) { c.walk(s) }

// Restore reads what Save wrote. Errors go to the coder.
func Restore(id string, s *stored.Coder) *Call {
	c := &Call{Summary: Summary{ID: id, Phase: call.Answered, Resumed: true}}
	c.walk(s)
	return c
}

// Expect adds a restored entry, which the call with its id continues when it is resumed.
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
