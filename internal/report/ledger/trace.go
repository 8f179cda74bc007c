package ledger

import (
	"go.opentelemetry.io/otel/trace"

	"github.com/isthmus/isthmus/call"
)

// Trace identifies a call's OpenTelemetry trace. Package telemetry keeps it up to date.
type Trace struct {
	// ID is the trace id, which the call's log lines carry too. If the call joins its caller's
	// trace, ID changes to that trace's before the call is routed.
	ID trace.TraceID
	// Exported is set if the spans go to a collector. For a failed call that was not sampled, it is set at the release.
	Exported bool
}

// SetTrace changes the summary's Trace. It runs on the call's queue.
func (c *Call) SetTrace(t Trace) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.Trace = t
}

// Tracer returns the tracer of a call in progress. It serves as [call.Config.Tracer].
func (l *Ledger) Tracer(id string) call.Tracer { return l.Find(id).Tracer }
