package metrics

import (
	"slices"
	"sync/atomic"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/report/ledger"
)

// redirected is an outcome that only an attempt can have, never a whole call.
const redirected ledger.Outcome = "redirected"

var outcomes = [...]ledger.Outcome{
	ledger.Answered, ledger.Busy, ledger.NoAnswer, ledger.Cancelled, ledger.Declined, ledger.Failed, ledger.Dropped, ledger.Moved, redirected,
}

// trunk holds a trunk's counters. They survive reloads for as long as the trunk keeps its name.
type trunk struct{ in, out callCounters }

func (m *Metrics) trunk(name string) *trunk {
	t, ok := m.trunks.Load(name)
	if !ok {
		t, _ = m.trunks.LoadOrStore(name, new(trunk))
	}
	return t.(*trunk)
}

// callCounters counts the calls of one trunk in one direction.
type callCounters struct {
	attempts, answers, failovers   atomic.Int64
	emergencies, emergencyFailures atomic.Int64
	inProgress                     atomic.Int64

	outcomes        [len(outcomes)]atomic.Int64
	releases        [call.Called + 1][128]atomic.Int64 // indexed by releasing party and Q.850 cause
	setup, duration histogram
}

// begin counts an attempt, unless the node that answered the call has done so.
func (t *callCounters) begin(s *ledger.Summary) *callCounters {
	if !s.Resumed {
		t.attempts.Add(1)
	}
	t.inProgress.Add(1)
	return t
}

func (t *callCounters) end(s *ledger.Summary, outcome ledger.Outcome) {
	t.inProgress.Add(-1)
	t.outcomes[slices.Index(outcomes[:], outcome)].Add(1)
	if s.Moved {
		return
	}
	t.releases[s.Release.By][s.Release.Cause&0x7f].Add(1)
	if s.Identified.Emergency && outcome.IsError() {
		t.emergencyFailures.Add(1)
	}
	if !s.Answered.IsZero() {
		t.duration.observe(&durationBounds, s.Talked())
	}
}

// bounds are the upper ends of a histogram's buckets, in seconds.
type bounds [11]float64

var (
	setupBounds    = bounds{0.05, 0.1, 0.25, 0.5, 1, 2, 3, 5, 8, 15, 30}
	durationBounds = bounds{1, 3, 10, 30, 60, 120, 300, 600, 1800, 3600, 14400}
)

type histogram struct {
	buckets [len(bounds{}) + 1]atomic.Uint64
	// The sum is in microseconds, because nanoseconds would overflow within a day at 100,000 concurrent calls.
	microseconds atomic.Int64
}

func (h *histogram) observe(b *bounds, d time.Duration) {
	i, _ := slices.BinarySearch(b[:], d.Seconds())
	h.buckets[i].Add(1)
	h.microseconds.Add(d.Microseconds())
}
