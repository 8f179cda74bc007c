package console

import (
	"fmt"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/report/history"
	"github.com/isthmus/isthmus/internal/report/ledger"
)

// verdict says what became of a call, and why.
type verdict struct {
	Title  string `json:"title"`
	Detail string `json:"detail"`
	// Step is the index of the message with which a party ended the call.
	Step *int `json:"step,omitempty"`
}

var titles = map[ledger.Outcome]string{
	ledger.Busy:      "The called party was busy",
	ledger.NoAnswer:  "Nobody answered",
	ledger.Cancelled: "The caller gave up before an answer",
	ledger.Declined:  "The called party declined",
}

func verdictOf(c *redactedCall) verdict {
	if c.Outcome == history.Live {
		return liveVerdict(c)
	}
	if c.Outcome == ledger.Moved {
		return verdict{Title: "Moved to another node", Detail: "That node knows how the call ends."}
	}
	by, trunk := c.Release.By, c.In.Trunk
	if by == call.Called {
		trunk = c.Out.Trunk
	}
	v := verdict{Title: titles[c.Outcome], Step: c.releasingMessage()}
	switch {
	case c.Outcome == ledger.Answered && by == call.Caller:
		v.Title = "Answered, and the caller hung up"
	case c.Outcome == ledger.Answered:
		v.Title = "Answered, and the called party hung up"
	case c.Outcome == ledger.Dropped:
		v.Title = "Cut off after the answer"
	case c.Outcome == ledger.Failed && by == call.Gateway && c.Out.Trunk == "":
		v.Title = "The gateway refused the call"
	case c.Outcome == ledger.Failed && by == call.Gateway:
		v.Title = "The gateway gave the call up"
	case c.Outcome == ledger.Failed:
		v.Title = "Trunk " + trunk + " refused the call"
	}

	cause := fmt.Sprintf("cause %d, %s", uint8(c.Release.Cause), c.Release.Cause)
	switch {
	case by == call.Gateway:
		v.Detail = fmt.Sprintf("The gateway released it with %s: %s.", cause, c.why())
	case v.Step != nil:
		v.Detail = fmt.Sprintf("Trunk %s sent %s: %s.", trunk, c.steps[*v.Step].Record.(call.Message).Name, cause)
	default:
		v.Detail = fmt.Sprintf("Trunk %s released it with %s.", trunk, cause)
	}
	v.Detail += c.failures()
	return v
}

func liveVerdict(c *redactedCall) verdict {
	switch {
	case c.Out.Trunk == "":
		return verdict{Title: "Setting up", Detail: "The call has not been routed yet."}
	case c.Phase == call.Answered:
		return verdict{Title: "In conversation", Detail: "Trunk " + c.Out.Trunk + " has answered." + c.failures()}
	case c.Phase == call.Alerting:
		return verdict{Title: "Ringing", Detail: "Trunk " + c.Out.Trunk + " is alerting the called party." + c.failures()}
	default:
		return verdict{Title: "Setting up", Detail: "Trunk " + c.Out.Trunk + " has been offered the call." + c.failures()}
	}
}

// releasingMessage returns the index of the last message that the releasing party sent before the release, or nil.
func (c *redactedCall) releasingMessage() (last *int) {
	for i, s := range c.steps {
		switch r := s.Record.(type) {
		case call.Message:
			if !r.Sent && c.Release.By != call.Gateway && (r.Leg == call.Incoming) == (c.Release.By == call.Caller) {
				last = &i
			}
		case call.Released:
			return last
		}
	}
	return nil
}

// why returns the reason for the release. It prefers the step's text to the summary's,
// because it may be masked more thoroughly.
func (c *redactedCall) why() string {
	for _, s := range c.steps {
		if r, ok := s.Record.(call.Released); ok {
			return r.Why
		}
	}
	return c.Release.Why
}

// failures lists the failed attempts before the call's last one.
func (c *redactedCall) failures() string {
	var failed []string
	tried := 0 // the number of failures before the last leg
	for _, s := range c.steps {
		switch r := s.Record.(type) {
		case call.Failed:
			if !r.Redirected {
				failed = append(failed, fmt.Sprintf("%s (cause %d)", r.Trunk, uint8(r.Cause)))
			}
		case call.LegOpened:
			tried = len(failed)
		}
	}
	if tried == 0 {
		return ""
	}
	return " Tried first: " + strings.Join(slices.Compact(failed[:tried]), ", ") + "."
}
