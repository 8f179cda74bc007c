package telemetry

import (
	"crypto/sha256"
	"encoding/binary"
	"net/netip"
	"time"

	"go.opentelemetry.io/otel/trace"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/report/ledger"
	"github.com/isthmus/isthmus/isup"
)

// spanIndex numbers a call's spans: the root, the phases, and then the legs.
type spanIndex uint16

const (
	rootSpan spanIndex = 0
	firstLeg           = spanIndex(call.Releasing) + 2
)

func phaseSpan(p call.Phase) spanIndex { return 1 + spanIndex(p) }
func legSpan(leg call.LegID) spanIndex { return firstLeg + spanIndex(leg) }

type spanState uint8

const (
	notStarted spanState = iota
	open
	ended // ended, but not exported unless the call is sampled or fails
	written
)

// span is a span without its events, which are in the journal.
type span struct {
	start, end time.Duration // times since the call began
	events     int32         // the number of events so far, including dropped ones
	state      spanState
}

// leg is the span of a leg's set-up, with the attributes by which the leg can be searched for.
type leg struct {
	span
	trunk   string
	callID  string // the Call-ID, unmasked
	peer    netip.AddrPort
	circuit *call.Circuit
	failure *failure // nil unless the attempt failed
}

type failure struct {
	cause   isup.Cause
	why     string
	isError bool
}

// note takes the leg's far end from its first message, and its circuit from its
// last IAM, since a repeat attempt has another.
func (l *leg) note(m *call.Message) {
	switch {
	case m.Circuit != nil:
		if m.ISUP.Type == isup.IAM && m.Sent == (m.Leg != call.Incoming) { // In a dual seizure, the far end's IAM is ignored.
			l.circuit = m.Circuit
		}
	case l.callID == "":
		l.callID, l.peer = m.CallID, m.Peer
	}
}

// failureOf classifies a failed attempt by the outcome that the call would have had if it had ended there.
func failureOf(r call.Failed, c ledger.Summary) *failure {
	c.Release = call.Released{By: call.Called, Cause: r.Cause}
	if r.Why != "" {
		c.Release.By = call.Gateway
	}
	return &failure{r.Cause, r.Why, !r.Redirected && c.Outcome().IsError()}
}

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
