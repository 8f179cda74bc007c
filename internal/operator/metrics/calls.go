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

// follower counts one call: once on its incoming trunk, and once for each try
// of an outgoing one.
type follower struct {
	metrics *Metrics
	call    *ledger.Call
	in, out *tally        // nil unless in progress
	left    *tally        // of the try that has just failed
	dialled time.Duration // when out began, from the call's start
	reached bool          // the set-up delay is counted
}

func (f *follower) record(record call.Record) {
	c := f.call
	switch r := record.(type) {
	case call.LegOpened:
		if r.Leg == call.Incoming {
			f.in = f.metrics.trunk(r.Trunk).in.begin(&c.Summary)
		} else {
			f.try(r.Trunk)
		}
	case call.Identified:
		if r.Emergency && f.in != nil {
			f.in.emergencies.Add(1)
		}
	case call.Failed:
		f.failed(r)
	case call.Entered:
		f.entered(r.Phase)
	case call.Released:
		outcome := c.Outcome()
		for _, t := range [...]*tally{f.in, f.out} {
			if t != nil {
				t.end(&c.Summary, outcome)
			}
		}
		f.in, f.out = nil, nil
	}
}

func (f *follower) try(trunk string) {
	if f.left != nil {
		f.left.failovers.Add(1)
	}
	f.out, f.left, f.dialled = f.metrics.trunk(trunk).out.begin(&f.call.Summary), nil, time.Since(f.call.Started)
	if f.call.Identified.Emergency && !f.call.Resumed {
		f.out.emergencies.Add(1)
	}
}

// failed ends a try. A trunk that was passed over counts as tried, or one
// without a free circuit would look idle and well.
func (f *follower) failed(r call.Failed) {
	if f.out == nil {
		if r.Why == "" { // the peer's own word, after the gateway has refused its redirect
			return
		}
		f.try(r.Trunk)
	}
	s := ledger.Summary{Identified: f.call.Identified, Release: call.Released{By: call.Gateway, Cause: r.Cause}}
	if r.Why == "" || r.Redirected {
		s.Release.By = call.Called
	}
	if r.Redirected {
		f.out.end(&s, redirected)
	} else {
		f.out.end(&s, s.Outcome())
		f.left = f.out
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
	if !f.reached {
		f.reached = true
		delay := at.Sub(f.call.Started)
		f.in.setup.observe(&setupBounds, delay)
		f.out.setup.observe(&setupBounds, delay-f.dialled)
	}
}
