package cdr

import (
	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/privacy/mask"
	"github.com/isthmus/isthmus/internal/report/ledger"
)

// NewRecord builds the record of a released call from its summary. It lacks the attempts,
// and the statuses and numbers that were on the wire.
func NewRecord(s *ledger.Summary, m *mask.Mask) *Record {
	r := &Record{
		ID: s.ID, TraceID: s.Trace.ID.String(), Resumed: s.Resumed,
		Started: Time{s.Started}, Alerted: Time{s.Alerted}, Answered: Time{s.Answered}, Released: Time{s.Released},
		Duration: s.Talked().Milliseconds(),
		Calling:  showCaller(s.Identified.Calling, s, m), Called: m.Number(s.Identified.Called),
		Presentation: presentationOf(s.Identified), Emergency: s.Identified.Emergency, User: showCaller(s.Identified.Account, s, m),
		Outcome: s.Outcome(), Cause: Cause(s.Release.Cause), ReleasedBy: s.Release.By.String(), Reason: m.Text(s.Release.Why),
		In: legOf(s.In, m), Attempts: []Attempt{},
	}
	if s.Out.Trunk != "" {
		r.Out = new(legOf(s.Out, m))
	}
	return r
}

func legOf(l ledger.Leg, m *mask.Mask) Leg {
	return Leg{Trunk: l.Trunk, Peer: l.Peer, CallID: m.Text(l.CallID), Circuit: (*Circuit)(l.Circuit)}
}

func presentationOf(id call.Identified) Presentation {
	switch {
	case id == call.Identified{}:
		return unknown
	case id.Restricted:
		return restricted
	case id.Calling == "":
		return unavailable
	default:
		return allowed
	}
}

// showCaller masks any name of a caller who is, or may be, restricted. An extension or a
// user name identifies the caller as well as the number that the mask knows.
func showCaller(name string, s *ledger.Summary, m *mask.Mask) string {
	if p := presentationOf(s.Identified); name != "" && !m.Reveal && (p == restricted || p == unknown) {
		return mask.Hidden
	}
	return m.Number(name)
}
