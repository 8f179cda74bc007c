package call

// TraceContext is a place in a distributed trace, as the two fields of W3C Trace
// Context spell it. A leg carries it and does not read it.
type TraceContext struct {
	Parent string // This is traceparent, and is empty if there is no context.
	State  string // This is tracestate.
}

// Tracer ties one call to the traces of its neighbours. Its methods run on the
// call's queue.
type Tracer interface {
	// Join receives the context that the caller sent, unchecked, before the call is routed.
	Join(TraceContext)
	// Context returns what an outgoing leg is to send.
	Context(LegID) TraceContext
}

// Traced reports whether the call has a [Tracer] and the leg's trunk is trusted.
// If not, no context passes either way.
func (p *Port) Traced() bool { return p.call.tracer != nil && p.trunk.Profile.Trusted }

// JoinTrace passes on the context that came with the call.
func (p *Port) JoinTrace(c TraceContext) {
	if p.Traced() {
		p.call.tracer.Join(c)
	}
}

// TraceContext returns the context for an outgoing leg's first message, if any.
func (p *Port) TraceContext() TraceContext {
	if !p.Traced() {
		return TraceContext{}
	}
	return p.call.tracer.Context(p.id)
}
