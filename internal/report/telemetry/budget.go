package telemetry

import (
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/isthmus/isthmus/isup"
)

// What may be spent on calls that were not sampled, in case they fail.
const (
	failureRate  = 100      // traces a second for one cause,
	failureBurst = 1000     // after so many at once
	maxReserved  = 32 << 20 // bytes of answered calls' set-up
)

// failures rations the traces of failed calls. Each cause has a ration of its
// own, so that the refusals of an overload hide no other fault.
type failures struct {
	skipped losses

	mu   sync.Mutex
	paid [128]time.Time // by cause: when its traces so far will have been made up for
}

func (f *failures) admit(cause isup.Cause, now time.Time) bool {
	const cost = time.Second / failureRate
	f.mu.Lock()
	paid := &f.paid[int(cause)%len(f.paid)]
	debt := max(paid.Sub(now), 0) + cost
	admitted := debt <= failureBurst*cost
	if admitted {
		*paid = now.Add(debt)
	}
	f.mu.Unlock()
	if !admitted {
		f.skipped.add(1, storm(cause))
	}
	return admitted
}

// storm is why a failed call has no trace.
type storm isup.Cause

func (s storm) Error() string {
	return fmt.Sprintf("more than %d calls a second fail with cause %d", failureRate, uint8(s))
}

// reserve is memory that calls share.
type reserve struct{ used atomic.Int64 }

func (r *reserve) take(bytes int) bool {
	if r.used.Add(int64(bytes)) > maxReserved {
		r.give(bytes)
		return false
	}
	return true
}

func (r *reserve) give(bytes int) { r.used.Add(-int64(bytes)) }
