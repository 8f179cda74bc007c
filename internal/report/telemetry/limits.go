package telemetry

import (
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/isthmus/isthmus/isup"
)

// These limit what is spent on unsampled calls, whose traces are exported only if they fail.
const (
	failureRate  = 100      // traces a second for each cause
	failureBurst = 1000     // traces at once for each cause
	maxReserved  = 32 << 20 // bytes of set-up events kept for answered calls
)

// failureLimiter limits the rate of traces of failed calls, with a token bucket for each
// cause, so that the refusals of an overload do not hide other faults.
type failureLimiter struct {
	skipped losses

	mu     sync.Mutex
	fullAt [128]time.Time // for each cause, when its bucket will be full again
}

func (f *failureLimiter) admit(cause isup.Cause, now time.Time) bool {
	const cost = time.Second / failureRate
	f.mu.Lock()
	fullAt := &f.fullAt[int(cause)%len(f.fullAt)]
	debt := max(fullAt.Sub(now), 0) + cost
	admitted := debt <= failureBurst*cost
	if admitted {
		*fullAt = now.Add(debt)
	}
	f.mu.Unlock()
	if !admitted {
		f.skipped.add(1, rateLimitError(cause))
	}
	return admitted
}

// rateLimitError says why a failed call has no trace.
type rateLimitError isup.Cause

func (s rateLimitError) Error() string {
	return fmt.Sprintf("more than %d calls a second fail with cause %d", failureRate, uint8(s))
}

// memoryBudget counts the bytes that all calls together have reserved, up to maxReserved.
type memoryBudget struct{ used atomic.Int64 }

func (r *memoryBudget) take(bytes int) bool {
	if r.used.Add(int64(bytes)) > maxReserved {
		r.give(bytes)
		return false
	}
	return true
}

func (r *memoryBudget) give(bytes int) { r.used.Add(-int64(bytes)) }
