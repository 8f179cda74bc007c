package e1bridge

import (
	"slices"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/e1bridge/internal/q764"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// maxPending bounds the deliveries that wait for one circuit.
const maxPending = 256

// circuit takes the machine's outputs to the legs and the bearer. It makes one
// delivery at a time, and the next only when that has been acted on. So a
// call's messages stay in order, and a call has closed its connection before
// the circuit's next call, which has another queue, opens one.
type circuit struct {
	trunk          *trunk
	sent, received call.Circuit

	// The relation's lock guards these fields.
	leg        *leg
	serial     uint64 // the serial of the leg's call
	pending    []delivery
	delivering bool

	// Only the goroutine that is delivering uses these fields.
	current delivery
	unloop  func()
	onQueue func() // the function that hands current to its leg
}

type delivery struct {
	q764.Output
	leg     *leg
	routing *call.Routing // for Seized, the routing that goes with the leg's profile
}

func newCircuit(t *trunk, cic isup.CIC) *circuit {
	c := &circuit{
		trunk:    t,
		sent:     call.Circuit{OPC: uint32(t.OPC), DPC: uint32(t.DPC), CIC: cic},
		received: call.Circuit{OPC: uint32(t.DPC), DPC: uint32(t.OPC), CIC: cic},
	}
	c.onQueue = func() {
		defer c.deliver() // The next delivery is made even if the leg panics.
		c.current.leg.on(c, c.current.Output)
	}
	return c
}

// queue runs under the lock, and reports whether its caller must call deliver.
func (c *circuit) queue(o q764.Output) bool {
	var routing *call.Routing
	switch o.Kind {
	case q764.Loop, q764.Unloop, q764.Check:
	case q764.Seized:
		r := c.trunk.relation.exchange.current.Load()
		c.leg, c.serial, routing = &leg{trunk: r.trunks[c.trunk.Name], call: o.Call, incoming: true}, o.Call.Serial, r.routing
	default:
		if c.leg == nil || o.Call.Serial != c.serial {
			return false
		}
	}
	c.pending = append(c.pending, delivery{o, c.leg, routing})
	if o.Kind == q764.Freed || o.Kind == q764.HandedOver {
		c.leg = nil
	}
	first := !c.delivering
	c.delivering = true
	return first
}

func (c *circuit) take() bool {
	mu := &c.trunk.relation.mu
	mu.Lock()
	defer mu.Unlock()
	c.current, c.delivering = delivery{}, len(c.pending) > 0
	if c.delivering {
		c.current = c.pending[0]
		c.pending = slices.Delete(c.pending, 0, 1)
	}
	return c.delivering
}

func (c *circuit) deliver() {
	for c.take() {
		switch d := c.current; d.Kind {
		case q764.Loop, q764.Unloop, q764.Check:
			c.continuity(d.Output)
		case q764.Seized:
			c.accept(d.leg, d.routing)
		default:
			if d.leg.port != nil {
				d.leg.port.Force(c.onQueue) // onQueue goes on with the next delivery.
				return
			}
		}
	}
}

// continuity has the bearer do its part in a continuity check. If it panics, the
// check fails by its timer, and the circuit's deliveries go on.
func (c *circuit) continuity(o q764.Output) {
	r, voice := c.trunk.relation, c.trunk.Bearer
	defer func() {
		if recovered := recover(); recovered != nil {
			r.note(panicked(o.Call.CIC, recovered))
		}
	}()
	switch unloop := c.unloop; {
	case o.Kind == q764.Loop:
		c.unloop = voice.Loop(o.Call.CIC)
	case o.Kind == q764.Check:
		voice.Check(o.Call.CIC, func(passed bool) {
			r.do(func(now q764.Instant) []q764.Output { return r.machine.Checked(now, o.Call, passed) })
		})
	case unloop != nil:
		c.unloop = nil
		unloop()
	}
}

func (c *circuit) accept(l *leg, routing *call.Routing) {
	if routing == nil || routing.Accept(c.trunk.Name, c.trunk.legOf(l)) != nil {
		c.trunk.relation.note(q764.Output{Kind: q764.Alert, Call: l.call, Why: "a call is released, because no switch has its trunk"})
		l.sendRelease(interwork.Release(isup.CauseTemporaryFailure))
	}
}
