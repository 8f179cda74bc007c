package cdr

import (
	"github.com/isthmus/isthmus/call/stored"
	"github.com/isthmus/isthmus/internal/privacy/mask"
)

// attach has the follower's state stored with its call in a cluster. If the call is resumed
// from a node that wrote no records, the follower starts from the ledger's summary alone.
func (f *follower) attach() {
	if c := f.call; !c.Attach(f) && c.Resumed {
		*f = follower{writer: f.writer, call: c, mask: &c.Mask, settled: true, called: c.Called}
		if c.Mask.Reveal { // A mask that reveals has not learnt which numbers are restricted.
			f.mask = new(mask.Mask)
			f.mask.Learn(c.Identified)
		}
	}
}

// Walk implements [ledger.Extension]. The mask is stored too, so that a resumed call is
// masked as it was on the node that answered it.
func (f *follower) Walk(c *stored.Coder) {
	own := f.mask != &f.call.Mask
	c.Flags(&own, &f.settled)
	if c.Reading() {
		f.mask = &f.call.Mask
		if own {
			f.mask = new(mask.Mask)
		}
	}
	if own {
		f.mask.Walk(c)
	}
	c.String(&f.called)
	f.in.walk(c)
	f.out.walk(c)
	for i := range stored.List(c, &f.attempts) {
		f.attempts[i].walk(c)
	}
}

func (s *legState) walk(c *stored.Coder) {
	c.Time(&s.opened)
	s.calling.walk(c)
	s.called.walk(c)
	stored.Int(c, &s.status)
}

func (a *Attempt) walk(c *stored.Coder) {
	c.String(&a.Trunk, &a.CallID, &a.Reason)
	c.AddrPort(&a.Peer)
	if circuit := stored.Optional(c, &a.Circuit); circuit != nil {
		stored.Int(c, &circuit.OPC)
		stored.Int(c, &circuit.DPC)
		stored.Int(c, &circuit.CIC)
	}
	a.Calling.walk(c)
	a.Called.walk(c)
	stored.Int(c, &a.Status)
	c.Time(&a.Started.Time)
	stored.Int(c, &a.Cause)
}

func (n *Number) walk(c *stored.Coder) {
	c.String(&n.Number)
	if nature := stored.Optional(c, &n.NoA); nature != nil {
		stored.Int(c, nature)
	}
}
