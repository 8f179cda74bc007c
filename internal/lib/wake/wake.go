// Package wake lets one goroutine wake another through a channel that has room for one value.
package wake

import (
	"context"
	"time"
)

// Signal wakes the goroutine that waits on c, and never blocks. Signals that come while that goroutine is busy count as one.
func Signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// Wait waits for a signal on c or for the timeout, either of which may be nil. It reports false if the context has ended.
func Wait(ctx context.Context, c <-chan struct{}, timeout <-chan time.Time) bool {
	select {
	case <-c:
	case <-timeout:
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}

// Sleep waits for d to pass. It reports false if the context has ended.
func Sleep(ctx context.Context, d time.Duration) bool { return Wait(ctx, nil, time.After(d)) }
