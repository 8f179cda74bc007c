package telemetry

import (
	"net/netip"
	"time"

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
	unborn spanState = iota
	open
	ended // it waits for the call to be sampled, or to fail
	written
)

// span is a span less its events, which are in the journal.
type span struct {
	start, end time.Duration // since the call began
	events     int32         // so far, kept or not
	state      spanState
}

// leg is the span of a leg's set-up, and what the leg can be found by.
type leg struct {
	span
	trunk   string
	callID  string // as it was on the wire
	peer    netip.AddrPort
	circuit *call.Circuit
	failure *failure // why the attempt came to nothing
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
		if m.ISUP.Type == isup.IAM && m.Sent == (m.Leg != call.Incoming) { // not the far end's, in a dual seizure
			l.circuit = m.Circuit
		}
	case l.callID == "":
		l.callID, l.peer = m.CallID, m.Peer
	}
}

// failureOf judges an attempt as the call would be judged, had it ended there.
func failureOf(r call.Failed, c ledger.Summary) *failure {
	c.Release = call.Released{By: call.Called, Cause: r.Cause}
	if r.Why != "" {
		c.Release.By = call.Gateway
	}
	return &failure{r.Cause, r.Why, !r.Redirected && c.Outcome().IsError()}
}
