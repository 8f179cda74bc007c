package metrics

import (
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/report/ledger"
)

// Follow is a [ledger.Follower].
func (m *Metrics) Follow(c *ledger.Call) func(call.Record) {
	return (&follower{metrics: m, call: c}).record
}

// follower counts one call: once on its incoming trunk, and once for each attempt on an outgoing trunk.
type follower struct {
	metrics      *Metrics
	call         *ledger.Call
	in, out      *callCounters // nil unless that side of the call is in progress
	lastFailed   *callCounters // the counters of the attempt that has just failed
	dialled      time.Duration // when the current attempt began, from the call's start
	delayCounted bool          // whether the set-up delay has been counted
}

func (f *follower) record(record call.Record) {
	c := f.call
	switch r := record.(type) {
	case call.LegOpened:
		if r.Leg == call.Incoming {
			f.in = f.metrics.trunk(r.Trunk).in.begin(&c.Summary)
		} else {
			f.attempt(r.Trunk)
		}
	case call.Identified:
		if r.Emergency && f.in != nil {
			f.in.emergencies.Add(1)
		}
	case call.Failed:
		if r.Emergency && f.in != nil {
			f.in.emergencies.Add(1)
		}
		f.failed(r)
	case call.Entered:
		f.entered(r.Phase)
	case call.Released:
		outcome := c.Outcome()
		for _, t := range [...]*callCounters{f.in, f.out} {
			if t != nil {
				t.end(&c.Summary, outcome)
			}
		}
		f.in, f.out = nil, nil
	}
}

func (f *follower) attempt(trunk string) {
	if f.lastFailed != nil {
		f.lastFailed.failovers.Add(1)
	}
	f.out, f.lastFailed, f.dialled = f.metrics.trunk(trunk).out.begin(&f.call.Summary), nil, time.Since(f.call.Started)
	if f.call.Identified.Emergency && !f.call.Resumed {
		f.out.emergencies.Add(1)
	}
}

// failed ends an attempt. A trunk that was skipped counts as attempted, because a trunk
// without a free circuit would otherwise look idle and healthy.
func (f *follower) failed(r call.Failed) {
	if f.out == nil {
		if r.Why == "" { // This is the peer's own release, which follows a redirect that the gateway refused.
			return
		}
		f.attempt(r.Trunk)
	}
	s := ledger.Summary{Identified: f.call.Identified, Release: call.Released{By: call.Gateway, Cause: r.Cause}}
	if r.Why == "" || r.Redirected {
		s.Release.By = call.Called
	}
	if r.Redirected {
		f.out.end(&s, redirected)
	} else {
		f.out.end(&s, s.Outcome())
		f.lastFailed = f.out
	}
	f.out = nil
}

func (f *follower) entered(phase call.Phase) {
	if f.in == nil || f.out == nil || phase == call.Releasing || f.call.Resumed {
		return
	}
	at := f.call.Alerted
	if phase == call.Answered {
		at = f.call.Answered
		f.in.answers.Add(1)
		f.out.answers.Add(1)
	}
	if !f.delayCounted {
		f.delayCounted = true
		delay := at.Sub(f.call.Started)
		f.in.setup.observe(&setupBounds, delay)
		f.out.setup.observe(&setupBounds, delay-f.dialled)
	}
}
