package ledger

import (
	"go.opentelemetry.io/otel/trace"

	"github.com/isthmus/isthmus/call"
)

// Trace says where a call's spans are. The telemetry's follower keeps it up to date.
type Trace struct {
	// ID is in the call's log lines too. It is the caller's if the call has
	// joined a trace, which is known before the call is routed.
	ID trace.TraceID
	// Exported says that the spans go to a collector. For a failed call that was
	// not sampled, it turns true at the release.
	Exported bool
}

// SetTrace changes the summary's Trace. It runs on the call's queue.
func (c *Call) SetTrace(t Trace) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.Trace = t
}

// Tracer returns that of a call in progress, for [call.Config].
func (l *Ledger) Tracer(id string) call.Tracer { return l.Find(id).Tracer }
