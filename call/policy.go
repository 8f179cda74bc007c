package call

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// Policy is what a switch does for a trunk of any protocol. Its zero value
// limits nothing.
type Policy struct {
	// MaxCalls and CallsPerSecond limit the calls to and from the trunk together. Emergency calls count toward both
	// limits, but neither limit refuses them.
	MaxCalls, CallsPerSecond int
	// FailOver lists the causes on which a call that this trunk releases tries its next way. A release that a leg marks
	// with Retry fails over whatever its cause.
	FailOver []isup.Cause
	// Relay sends the media of the trunk's calls through [Config.Relay].
	Relay bool
}

// failsOver reports whether another way may be tried after a trunk's release. An emergency call fails over on every
// cause but busy.
func (p Policy) failsOver(r Release, emergency bool) bool {
	busy := r.Cause() == isup.CauseUserBusy || r.Status == 486 || r.Status == 600
	return r.Retry || !busy && (emergency || slices.Contains(p.FailOver, r.Cause()))
}

// load is what a trunk has used of its limits, and whether it drains. It belongs
// to the trunk's name, and so outlasts a change of the configuration.
type load struct {
	draining atomic.Bool

	mu    sync.Mutex
	calls int
	due   time.Time // This is the theoretical arrival time of a leaky bucket (GCRA) for the rate limit.
}

var (
	errTrunkFull   = &interwork.Refusal{Cause: isup.CauseNoCircuitAvailable, Why: "the trunk is at its limit of calls"}
	errTrunkRate   = &interwork.Refusal{Cause: isup.CauseSwitchingEquipmentCongestion, Why: "the trunk is at its limit of calls per second"}
	errTrunkDrains = &interwork.Refusal{Cause: isup.CauseNoCircuitAvailable, Why: "the trunk is draining"}
)

// admit counts a call on the trunk, or returns why it is refused. The rate limit allows a burst of one second's calls.
func (t *Trunk) admit(emergency bool) error {
	l := t.load
	l.mu.Lock()
	defer l.mu.Unlock()
	switch {
	case emergency:
	case l.draining.Load():
		return errTrunkDrains
	case t.MaxCalls > 0 && l.calls >= t.MaxCalls:
		return errTrunkFull
	}
	if t.CallsPerSecond > 0 {
		now := time.Now()
		ahead := max(l.due.Sub(now), 0) + time.Second/time.Duration(t.CallsPerSecond)
		if ahead > time.Second && !emergency {
			return errTrunkRate
		}
		l.due = now.Add(min(ahead, time.Second))
	}
	l.calls++
	return nil
}

func (l *load) uncount() {
	if l != nil {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.calls--
	}
}

func (l *load) idle() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.calls == 0
}

// resources are what a call gives back when it is released.
type resources struct {
	admitted bool  // The switch and the incoming trunk count the call.
	awaited  bool  // The switch counts an emergency call that its leg has not passed on yet.
	out      *load // This is the load of the trunk that is being tried.
	anchor   Anchor
}

func (c *call) admit() error {
	if err := c.owner.admit(c.routing.maxCalls, c.emergency); err != nil {
		return err
	}
	if err := c.in.trunk.admit(c.emergency); err != nil {
		c.owner.uncount(c.emergency)
		return err
	}
	c.held.admitted = true
	c.stopAwaiting()
	return nil
}

func (c *call) leaveTrunk() {
	c.held.out.uncount()
	c.held.out = nil
}

func (c *call) freeResources() {
	c.stopAwaiting()
	c.leaveTrunk()
	if c.held.admitted {
		c.in.trunk.load.uncount()
		c.owner.uncount(c.emergency)
	}
	c.queue.run(c.closeAnchor)
}
