package audit

import (
	"time"

	"github.com/isthmus/isthmus/internal/lib/bounded"
	"github.com/isthmus/isthmus/internal/tool/capture"
	"github.com/isthmus/isthmus/internal/tool/explain"
	"github.com/isthmus/isthmus/isup"
)

// Report is the result of an audit. Its text is printable, and restricted
// numbers are masked unless [Options.Reveal] was set.
type Report struct {
	// Messages counts ISUP messages, malformed ones included.
	Messages int `json:"messages"`
	// Calls counts the calls whose IAM or INVITE is in the capture.
	Calls int `json:"calls"`
	// FindingCount counts every finding, and Findings lists the first ones by frame.
	FindingCount int       `json:"finding_count"`
	Findings     []Finding `json:"findings"`
	// Breaches counts every finding by its field and rule.
	Breaches []bounded.Count `json:"breaches"`
	Plan     string          `json:"plan"`
	capture.Summary
	Seen    Seen     `json:"seen"`
	Routing *Routing `json:"routing,omitempty"`
	// CallList holds the first calls, in the order in which they began.
	CallList []*Call `json:"call_list"`
}

// Finding is one breach of the plan, or of a protocol's format.
type Finding struct {
	Frame  int    `json:"frame"`
	Clause string `json:"clause"`
	Rule   string `json:"rule"`
	Field  string `json:"field"`
	Value  string `json:"value,omitempty"`
	// Call is the number of its call, or 0 if it has none.
	Call int `json:"call,omitempty"`
}

// Seen counts what the capture holds. The first three count messages, and the others calls.
type Seen struct {
	Encapsulations []bounded.Count `json:"encapsulations"`
	Messages       []bounded.Count `json:"message_types"`
	Parameters     []bounded.Count `json:"parameters"`
	Relations      []bounded.Count `json:"relations"`
	Called         []bounded.Count `json:"called"`
	Calling        []bounded.Count `json:"calling"`
	Bearers        []bounded.Count `json:"bearers"`
	Categories     []bounded.Count `json:"categories"`
	Outcomes       []bounded.Count `json:"outcomes"`
	Causes         []bounded.Count `json:"causes"`
}

// Routing counts what the gateway would do with the calls.
type Routing struct {
	From   string          `json:"from"`
	Sender string          `json:"sender,omitempty"`
	Routes []bounded.Count `json:"routes"`
	// Parameters counts the parameters that would be changed, lost or added, by trunk.
	Parameters []bounded.Count `json:"parameters"`
	Rules      []bounded.Count `json:"rules"`
}

// Outcome is what became of a call.
type Outcome string

// The outcomes. All but the first are of a call that was not answered.
const (
	Answered    Outcome = "answered"
	Busy        Outcome = "busy"
	NoAnswer    Outcome = "no answer"
	Abandoned   Outcome = "abandoned" // The calling side released the call.
	Failed      Outcome = "failed"
	Reset       Outcome = "reset"
	DualSeizure Outcome = "dual seizure"
	Unfinished  Outcome = "unfinished" // The capture lacks the call's answer or release.
)

// Call is one call of the capture.
type Call struct {
	// Number counts the calls from 1, and Frame is the frame of the IAM or INVITE.
	Number int       `json:"call"`
	Frame  int       `json:"frame"`
	Time   time.Time `json:"time,omitzero"`
	// From and To are point codes or IP addresses.
	From    string      `json:"from"`
	To      string      `json:"to"`
	CIC     *isup.CIC   `json:"cic,omitempty"`
	CallID  string      `json:"call_id,omitempty"`
	Called  string      `json:"called"`
	Calling string      `json:"calling"`
	Outcome Outcome     `json:"outcome"`
	Cause   *isup.Cause `json:"cause,omitempty"`
	Route   *Route      `json:"route,omitempty"`
}

// Route is what the gateway would do with a call.
type Route struct {
	// Routed is set if a trunk would be offered the call.
	Routed bool `json:"routed"`
	// Verdict names the trunks in order, or says why there are none.
	Verdict string `json:"verdict"`
	// Changes are made by the rules of the incoming trunk.
	Changes  []explain.Change `json:"changes,omitempty"`
	Attempts []Attempt        `json:"attempts,omitempty"`
}

// Attempt is what would happen on one trunk of a route.
type Attempt struct {
	Trunk string `json:"trunk"`
	// Called is the number or Request-URI that would leave, unless Refusal is set.
	Called  string           `json:"called,omitempty"`
	Refusal string           `json:"refusal,omitempty"`
	Changes []explain.Change `json:"changes,omitempty"`
	// These name the IAM's parameters by what happens to them.
	Changed []string `json:"changed,omitempty"`
	Lost    []string `json:"lost,omitempty"`
	Added   []string `json:"added,omitempty"`
}
