package sip

import (
	"strings"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// These are the headers of W3C Trace Context, which are the same in SIP as in HTTP.
const (
	traceParent = "traceparent"
	traceState  = "tracestate"
)

// joinTrace makes the call a part of the trace that its INVITE names.
func (l *incoming) joinTrace(invite *wire.Message) {
	if !l.port.Traced() {
		return
	}
	if parents := invite.Lines(traceParent); len(parents) == 1 { // If there are several, none is to be believed.
		l.port.JoinTrace(call.TraceContext{Parent: parents[0], State: strings.Join(invite.Lines(traceState), ",")})
	}
}

// appendTrace adds the headers by which the peer can join the call's trace.
func (l *outgoing) appendTrace(headers []wire.Header) []wire.Header {
	c := l.port.TraceContext()
	if c.Parent != "" {
		headers = append(headers, wire.Header{Name: traceParent, Value: c.Parent})
	}
	if c.State != "" {
		headers = append(headers, wire.Header{Name: traceState, Value: c.State})
	}
	return headers
}
