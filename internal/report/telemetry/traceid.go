package telemetry

import (
	"crypto/sha256"
	"encoding/binary"

	"go.opentelemetry.io/otel/trace"
)

// spanIDs numbers a call's spans from a random start, so that a span has an id
// before it is known whether it will be written.
type spanIDs uint64

func idsOf(callID string) (trace.TraceID, spanIDs) {
	sum := sha256.Sum256([]byte(callID))
	return trace.TraceID(sum[:]), spanIDs(binary.BigEndian.Uint64(sum[16:])>>1 + 1) // A span id of zero is invalid.
}

func (first spanIDs) of(i spanIndex) (id trace.SpanID) {
	binary.BigEndian.PutUint64(id[:], uint64(first)+uint64(i))
	return id
}
