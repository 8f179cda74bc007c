package e1bridge

import (
	"github.com/isthmus/isthmus/call/stored"
	"github.com/isthmus/isthmus/e1bridge/internal/q764"
	"github.com/isthmus/isthmus/isup"
)

func (r *route) walk(c *stored.Coder) {
	stored.Int(c, &r.opc)
	stored.Int(c, &r.dpc)
	stored.Int(c, &r.network)
}

// summary is a relation's circuits as they are stored.
type summary struct {
	route
	q764.Summary
}

// walkSummaries codes a circuit in two octets, and a few more if it has a call.
func walkSummaries(c *stored.Coder, all *[]summary) {
	c.Version(1)
	for i := range stored.List(c, all) {
		s := &(*all)[i]
		s.walk(c)
		stored.Int(c, &s.Serial)
		var next isup.CIC
		for j := range stored.List(c, &s.Circuits) {
			n := &s.Circuits[j]
			walkCircuit(c, n, next, s.Serial)
			next = n.CIC + 1
		}
	}
}

// walkCircuit codes the CIC by its distance from the lowest possible, and the call's serial by its distance from the
// highest.
func walkCircuit(c *stored.Coder, n *q764.CircuitSummary, lowest isup.CIC, highest uint64) {
	gap, age := n.CIC-lowest, highest-n.Call
	bits := uint16(n.Use) | uint16(n.Local)<<3 | uint16(n.Remote)<<5 | uint16(n.Unacknowledged)<<7
	const hasCall = 1 << 2
	if n.Call != 0 {
		bits |= hasCall
	}
	stored.Int(c, &gap)
	stored.Int(c, &bits)
	if bits&hasCall != 0 {
		stored.Int(c, &age)
	}
	if !c.Reading() {
		return
	}
	*n = q764.CircuitSummary{
		CIC: lowest + gap, Use: q764.Use(bits & 3), Call: highest - age,
		Local: q764.Blocking(bits >> 3 & 3), Remote: q764.Blocking(bits >> 5 & 3), Unacknowledged: q764.Blocking(bits >> 7 & 3),
	}
	if gap > isup.MaxCIC || n.CIC > isup.MaxCIC || n.Use > q764.Taken || age > highest {
		c.Fail(stored.ErrDamaged)
	}
}

// legState is an answered leg as it is stored.
type legState struct {
	route
	call                 q764.Call
	incoming, digital    bool
	suspended, byNetwork bool
	version              uint64
	hold                 *hold
	description          []byte // the bearer's last SDP, if the call's media are relayed
	voice                []byte // the connection's own state
}

func (s *legState) walk(c *stored.Coder) {
	c.Version(1)
	s.route.walk(c)
	stored.Int(c, &s.call.CIC)
	stored.Int(c, &s.call.Serial)
	c.Flags(&s.incoming, &s.digital, &s.suspended, &s.byNetwork)
	stored.Int(c, &s.version)
	if h := stored.Optional(c, &s.hold); h != nil {
		c.Flags(&h.held)
		stored.Int(c, &h.version)
		c.Bytes(&h.described)
	}
	c.Bytes(&s.description)
	c.Bytes(&s.voice)
}
