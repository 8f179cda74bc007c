package ledger

import (
	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/isup"
)

// Outcome classifies how a call ended. The share of calls that are Answered is the answer-seizure ratio (ASR).
type Outcome string

// The outcomes.
const (
	Answered  Outcome = "answered"
	Busy      Outcome = "busy"
	NoAnswer  Outcome = "no_answer"
	Cancelled Outcome = "cancelled"
	Declined  Outcome = "declined"
	Failed    Outcome = "failed"
	Dropped   Outcome = "dropped"
	Moved     Outcome = "moved" // Another node has taken the call over, and reports its end.
)

// IsError reports whether the outcome is a fault. A busy or absent party is not one.
func (o Outcome) IsError() bool { return o == Failed || o == Dropped }

// Outcome classifies a call that has been released.
func (s *Summary) Outcome() Outcome {
	by, cause := s.Release.By, s.Release.Cause
	if s.Moved {
		return Moved
	}
	if !s.Answered.IsZero() {
		// Causes up to 31 are Q.850's "normal event" class.
		if s.Panicked || by == call.Gateway || cause > isup.CauseNormalUnspecified || cause == isup.CauseDestinationOutOfOrder {
			return Dropped
		}
		return Answered
	}
	switch {
	case s.Panicked:
		return Failed
	case by == call.Caller:
		return Cancelled
	case cause == isup.CauseUserBusy:
		return Busy
	case cause == isup.CauseNoAnswer, cause == isup.CauseSubscriberAbsent:
		return NoAnswer
	case by == call.Gateway: // Cause 18 from the gateway itself means that a trunk did not respond.
		return Failed
	case cause == isup.CauseNoUserResponding:
		return NoAnswer
	case !s.Alerted.IsZero() && (cause == isup.CauseCallRejected || cause == isup.CauseNormalClearing || cause == isup.CauseNormalUnspecified):
		return Declined
	default:
		return Failed
	}
}
