package call

import (
	"cmp"
	"fmt"
	"runtime/debug"
	"slices"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// call is the state of one call. Only functions that run on its queue may touch it.
type call struct {
	id        string
	owner     *Switch
	routing   *Routing // This is nil after the answer, so that a long call keeps no old routes in memory.
	queue     queue
	observers []func(Record)
	tracer    Tracer // This is nil if calls are not traced.

	phase    Phase
	ports    []*Port // The index is the LegID.
	in, out  *Port   // The outgoing port is that of the current attempt.
	hunt     *hunt   // This is set until the called side shows progress.
	pastHunt *hunt   // The hunt moves here until the answer, in case of a redirect.
	bridge   interwork.Bridge
	noAnswer *Timer
	// announced is the failure that the called side is announcing in band, if any.
	announced *Release
	held      resources
	tenure    Tenure // This is set while a Keeper stores the call.

	responses interwork.Responses // These are the responses that the caller has had.
	redirects uint8
	emergency bool
	holds     [2]interwork.Hold // The caller's hold comes first, and then the called party's.

	inline inline
}

// inline is storage inside the call for what most calls need. It saves allocations, and the garbage collector's work for
// a held call grows with their number.
type inline struct {
	ports     [2]Port
	list      [2]*Port
	observers [4]func(Record)
}

func (c *call) init() {
	c.queue.owner, c.ports, c.observers = c, c.inline.list[:0], c.inline.observers[:0]
}

// record gives a record to the observers. An observer that panics gets no more records, and interrupts neither the other
// observers nor the leg.
func (c *call) record(r Record) {
	for i, watch := range c.observers {
		if watch != nil && !c.queue.run(func() { watch(r) }) {
			c.observers[i] = nil
		}
	}
}

func (c *call) recordChanges(leg LegID, changes []interwork.Change) {
	for _, change := range changes {
		c.record(Changed{leg, change})
	}
}

func (c *call) enter(phase Phase) {
	if phase <= c.phase {
		return
	}
	c.phase = phase
	if phase >= Answered {
		c.noAnswer.Stop()
		c.noAnswer, c.announced, c.pastHunt, c.routing = nil, nil, nil, nil
	}
	c.record(Entered{phase})
}

func (c *call) open(trunk *Trunk, leg Leg) *Port {
	var p *Port
	if n := len(c.ports); n < len(c.inline.ports) {
		p = &c.inline.ports[n]
	} else {
		p = new(Port)
	}
	*p = Port{call: c, leg: leg, trunk: trunk, id: LegID(len(c.ports))}
	c.ports = append(c.ports, p)
	c.record(LegOpened{p.id, trunk.Name})
	return p
}

// handle acts on a leg's event. It drops an event that does not fit the phase, or that comes from an abandoned attempt.
func (c *call) handle(from *Port, e Event) {
	if c.phase == Releasing || from != c.in && from != c.out {
		return
	}
	if setup, ok := e.(Setup); ok && len(c.ports) == 1 {
		c.route(setup)
		return
	}
	if release, ok := e.(Release); ok {
		c.released(from, release)
		return
	}
	to := c.other(from)
	if to == nil || c.objectsTo(e, from, to) {
		return
	}
	early := c.phase < Answered && from == c.out
	reached := c.hunt == nil // Once the hunt is over, the outgoing leg will not be replaced.
	switch e := e.(type) {
	case Progress:
		if early && !c.noteAnnouncement(e) {
			c.hunt, c.pastHunt = nil, cmp.Or(c.hunt, c.pastHunt)
			if e.Alerting() {
				c.enter(Alerting)
			}
			e.Signal = c.relay(c.responses.Continue(e.Signal), from, to)
			to.give(e)
		}
	case Answer:
		if early {
			c.hunt = nil
			c.enter(Answered)
			c.keep()
			e.Signal = c.relay(c.responses.Continue(e.Signal), from, to)
			to.give(e)
		}
	case Modify:
		if reached {
			c.markMedia(from)
			c.noteOffer(&e.Signal, from, to)
			e.Signal = c.relay(e.Signal, from, to)
			to.give(e)
		} else {
			from.give(Modified{interwork.Signal{Status: 491}})
		}
	case Modified:
		if reached {
			to.give(Modified{c.relay(e.Signal, from, to)})
			c.noteOutcome(e.Signal, from, to)
		}
	case Confirm:
		if reached {
			to.give(Confirm{c.relay(e.Signal, from, to)})
			c.noteConfirm(e.Signal, from, to)
		}
	case Info:
		to.give(Info{c.relay(e.Signal, from, to)})
	}
}

func (c *call) other(p *Port) *Port {
	if p == c.in {
		return c.out
	}
	return c.in
}

func (c *call) relay(s interwork.Signal, from, to *Port) interwork.Signal {
	s, changes := c.bridge.Relay(s, from.trunk.Profile, to.trunk.Profile)
	c.recordChanges(to.id, changes)
	return c.anchored(s, from)
}

// released acts on a leg's release.
func (c *call) released(from *Port, r Release) {
	by, to := Caller, c.other(from)
	if from == c.out {
		by, r = Called, c.withAnnouncedCause(r)
	}
	if r.Why != "" {
		by = Gateway
	}
	r.Retry = from.trunk.failsOver(r, c.emergency) // The trunk's own cause decides, before it is mapped.
	if to != nil {
		r.Signal = c.relay(r.Signal, from, to)
	}
	if r.Redirect != nil && c.phase < Answered && from == c.out && c.redirect(from, r) {
		return
	}
	if r.Retry && c.hunt != nil && from == c.out {
		c.record(Failed{Trunk: from.trunk.Name, Cause: r.Cause(), Why: r.Why})
		c.hunt.failure, c.hunt.failedBy = r, by
		c.dialNext()
		return
	}
	c.end(by, r)
}

// release ends the call from within the gateway.
func (c *call) release(r Release) { c.end(Gateway, r) }

func (c *call) end(by Party, r Release) {
	if c.phase == Releasing {
		return
	}
	c.hunt, r.Retry, r.Redirect = nil, false, nil
	c.freeResources()
	cause := r.Cause()
	if by == Caller && c.announced != nil { // Most callers hang up once they have heard why the call fails.
		cause = c.announced.Cause()
	}
	c.record(Released{by, cause, r.Why})
	c.enter(Releasing)
	// Each leg is released in a step of its own, so that a leg that panics cannot keep the other one up.
	for _, p := range c.ports {
		c.queue.later(func() { p.give(r) })
	}
}

var errLegGone = &interwork.Refusal{Cause: isup.CauseTemporaryFailure, Why: "a leg ended without a release"}

func (c *call) close(p *Port) {
	if p.closed {
		return
	}
	if !p.released {
		p.released = true
		c.release(Refuse(errLegGone))
	}
	c.queue.run(p.leg.Stop)
	p.closed = true
	c.record(LegClosed{p.id})
	if !slices.ContainsFunc(c.ports, func(p *Port) bool { return !p.closed }) {
		c.queue.later(c.finish)
	}
}

func (c *call) finish() {
	if c.tenure != nil {
		c.tenure.Closed()
		return
	}
	c.record(Ended{})
	clear(c.inline.observers[:])
	c.observers, c.tracer = nil, nil
	c.owner.forget(c) // This comes last, so that Shutdown waits for the observers.
}

var errPanic = &interwork.Refusal{Cause: isup.CauseTemporaryFailure, Status: 500, Why: "internal error"}

// panicked releases the call as far as its legs still work, and then closes it without waiting for them.
func (c *call) panicked(recovered any) {
	report := Panicked{fmt.Sprint(recovered), string(debug.Stack())}
	c.queue.later(func() {
		c.record(report)
		c.release(Refuse(errPanic))
		for _, p := range c.ports {
			p.Close()
		}
	})
}
