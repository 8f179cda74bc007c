package telemetry

import (
	"context"
	"encoding/hex"
	"strings"

	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/report/ledger"
)

// maxState is the longest tracestate that is passed on (W3C Trace Context 3.3.1.5).
const maxState = 512

// parent is the caller's span, in a trace that the call has joined.
type parent struct {
	id      trace.SpanID // zero if the call has no parent
	sampled bool
	state   string // the tracestate, kept until the answer
}

// Join implements [call.Tracer]. It ignores a malformed traceparent, and a
// malformed tracestate beside a good one.
func (t *callTrace) Join(c call.TraceContext) {
	if len(c.State) > maxState {
		c.State = ""
	}
	headers := propagation.MapCarrier{"traceparent": c.Parent, "tracestate": c.State}
	remote := trace.SpanContextFromContext(propagation.TraceContext{}.Extract(context.Background(), headers))
	if remote.IsValid() {
		t.parent = parent{remote.SpanID(), remote.IsSampled(), strings.Clone(remote.TraceState().String())}
		t.call.SetTrace(ledger.Trace{ID: remote.TraceID()})
	}
}

// Context implements [call.Tracer]. An unsampled call passes on a context too, so that the
// spans of both gateways join in one trace if the call fails.
func (t *callTrace) Context(leg call.LegID) call.TraceContext {
	id, flags := t.ids.of(legSpan(leg)), "-00"
	if t.call.Trace.Exported {
		flags = "-01"
	}
	b := append(make([]byte, 0, 55), "00-"...)
	b = append(hex.AppendEncode(b, t.call.Trace.ID[:]), '-')
	b = append(hex.AppendEncode(b, id[:]), flags...)
	return call.TraceContext{Parent: string(b), State: t.parent.state}
}
