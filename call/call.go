package call

import (
	"cmp"
	"fmt"
	"runtime/debug"
	"slices"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// call is the state of one call. Only its queue touches it.
type call struct {
	id       string
	owner    *Switch
	routing  *Routing // until the answer, so that a long call keeps no old routes in memory
	queue    queue
	watchers []func(Record)
	tracer   Tracer // nil if calls are not traced

	phase    Phase
	ports    []*Port // by LegID
	in, out  *Port   // out is the current attempt
	hunt     *hunt   // until the called side shows progress
	hunted   *hunt   // from then until the answer, for a redirect
	bridge   interwork.Bridge
	noAnswer *Timer
	// announced is the failure that the called side is announcing in band, if any.
	announced *Release
	held      holdings
	tenure    Tenure // while a keeper has the call

	responses interwork.Responses // those that the caller has had
	redirects uint8
	emergency bool
	holds     [2]interwork.Hold // by the caller, and by the called party

	room room
}

// room holds what most calls need within the call itself: the collector's work
// for a held call grows with its objects.
type room struct {
	ports    [2]Port
	list     [2]*Port
	watchers [4]func(Record)
}

func (c *call) furnish() {
	c.queue.owner, c.ports, c.watchers = c, c.room.list[:0], c.room.watchers[:0]
}

// record tells the observers. One that panics hears no more, and interrupts
// neither the others nor the leg.
func (c *call) record(r Record) {
	for i, watch := range c.watchers {
		if watch != nil && !c.queue.run(func() { watch(r) }) {
			c.watchers[i] = nil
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
		c.noAnswer, c.announced, c.hunted, c.routing = nil, nil, nil, nil
	}
	c.record(Entered{phase})
}

func (c *call) open(trunk *Trunk, leg Leg) *Port {
	var p *Port
	if n := len(c.ports); n < len(c.room.ports) {
		p = &c.room.ports[n]
	} else {
		p = new(Port)
	}
	*p = Port{call: c, leg: leg, trunk: trunk, id: LegID(len(c.ports))}
	c.ports = append(c.ports, p)
	c.record(LegOpened{p.id, trunk.Name})
	return p
}

// handle acts on a leg's event. One that does not fit the phase, or comes from
// an attempt that was given up, is dropped.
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
	reached := c.hunt == nil // so the other leg is there to stay
	switch e := e.(type) {
	case Progress:
		if early && !c.noteAnnouncement(e) {
			c.hunt, c.hunted = nil, cmp.Or(c.hunt, c.hunted)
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
	r.Retry = from.trunk.failsOver(r, c.emergency) // by the cause as the trunk gave it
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
	c.vacate()
	cause := r.Cause()
	if by == Caller && c.announced != nil { // Most callers hang up once they have heard why the call fails.
		cause = c.announced.Cause()
	}
	c.record(Released{by, cause, r.Why})
	c.enter(Releasing)
	// Each in a step of its own: a leg that panics must not keep the other up.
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
	clear(c.room.watchers[:])
	c.watchers, c.tracer = nil, nil
	c.owner.forget(c) // last, so that Shutdown waits for the observers
}

var errPanic = &interwork.Refusal{Cause: isup.CauseTemporaryFailure, Status: 500, Why: "internal error"}

// panicked releases the call as well as its legs still can, and then closes it
// without waiting for them.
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
