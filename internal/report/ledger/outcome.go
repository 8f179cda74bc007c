package ledger

import (
	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/isup"
)

// Outcome is the verdict on a call.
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
	Moved     Outcome = "moved" // to another node, which judges it
)

// IsError reports whether something went wrong, as it has not if a party is busy or away.
func (o Outcome) IsError() bool { return o == Failed || o == Dropped }

// Outcome judges a call that has been released.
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
	case by == call.Gateway: // its own cause 18 means a silent trunk
		return Failed
	case cause == isup.CauseNoUserResponding:
		return NoAnswer
	case !s.Alerted.IsZero() && (cause == isup.CauseCallRejected || cause == isup.CauseNormalClearing || cause == isup.CauseNormalUnspecified):
		return Declined
	default:
		return Failed
	}
}
