package admin

import (
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/privacy/mask"
	"github.com/isthmus/isthmus/internal/report/ledger"
	"github.com/isthmus/isthmus/isup"
)

// masked replaces a number whose presentation is restricted (CLIR).
const masked = "restricted"

// Call is an element of /api/calls.
type Call struct {
	ID         string     `json:"id"`
	From       string     `json:"from_trunk"`
	To         string     `json:"to_trunk"`
	FromCIC    *isup.CIC  `json:"from_cic,omitempty"`
	ToCIC      *isup.CIC  `json:"to_cic,omitempty"`
	Calling    string     `json:"calling"`
	Restricted bool       `json:"calling_restricted"`
	Called     string     `json:"called"`
	Emergency  bool       `json:"emergency"`
	Phase      string     `json:"phase"`
	Started    time.Time  `json:"started_at"`
	Answered   *time.Time `json:"answered_at"`
}

func statusOf(s ledger.Summary) Call {
	status := Call{
		ID: s.ID, From: s.In.Trunk, To: s.Out.Trunk, FromCIC: cicOf(s.In), ToCIC: cicOf(s.Out),
		Calling: displayNumber(s.Calling), Restricted: s.Identified.Restricted, Called: displayNumber(s.Called), Emergency: s.Identified.Emergency,
		Phase: s.Phase.String(), Started: s.Started.UTC(),
	}
	if status.Restricted {
		status.Calling = masked
	}
	if !s.Answered.IsZero() {
		status.Answered = new(s.Answered.UTC())
	}
	return status
}

func cicOf(leg ledger.Leg) *isup.CIC {
	if leg.Circuit == nil {
		return nil
	}
	return &leg.Circuit.CIC
}

// displayNumber labels a masked number in either field, since a restricted caller may dial their own number.
func displayNumber(number string) string {
	if number == mask.Hidden {
		return masked
	}
	return number
}

// callsByTrunk counts the calls that use each trunk.
func (s Sources) callsByTrunk() map[string]int {
	counts := map[string]int{}
	for c := range s.Calls.Live() {
		counts[c.In.Trunk]++
		if c.Out.Trunk != c.In.Trunk {
			counts[c.Out.Trunk]++
		}
	}
	return counts
}

// callsByCircuit returns the id of the call on each of a trunk's circuits. A call
// that is being released may have left its circuit to another already.
func (s Sources) callsByCircuit(trunk string) map[isup.CIC]string {
	ids := map[isup.CIC]string{}
	for c := range s.Calls.Live() {
		for _, leg := range []ledger.Leg{c.In, c.Out} {
			if leg.Trunk == trunk && leg.Circuit != nil && c.Phase != call.Releasing {
				ids[leg.Circuit.CIC] = c.ID
			}
		}
	}
	return ids
}
