package ladder

import (
	"strings"

	"github.com/isthmus/isthmus/call"
)

// TwoParty draws the messages of a call that starts or ends in this program, and so has only two lifelines.
func (c Call) TwoParty(caller, called string) string {
	d := drawing{lanes: [2]int{bothLanes + 1, 0}}
	for _, step := range c.Steps {
		if m, ok := step.Record.(call.Message); ok {
			m.Leg, m.Sent = call.Incoming, m.Sent == (m.Leg == call.Incoming)
			d.message(step, m)
		}
	}
	heading := pad("", margin-2) + caller
	// The third lifeline is removed.
	return pad(heading, Width-length(called)) + called + "\n" + strings.ReplaceAll(d.String(), "│\n", "\n")
}
