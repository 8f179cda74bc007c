// Package cdr writes one record for each call, as JSON lines.
// docs/monitoring.md has the format.
package cdr

import (
	"net/netip"
	"time"

	"github.com/isthmus/isthmus/internal/report/ledger"
	"github.com/isthmus/isthmus/isup"
)

// version is the format's. A new field or type of line does not change it.
const version = 1

// head starts every line.
type head struct {
	Version int    `json:"version"`
	Type    string `json:"type"`
	Node    string `json:"node"`
}

// Record is the line of one call. It is masked already.
type Record struct {
	head
	ID      string `json:"id"`
	TraceID string `json:"trace_id"`

	Resumed bool `json:"resumed,omitempty"` // another node answered the call

	Started  Time  `json:"started_at"`
	Alerted  Time  `json:"alerted_at,omitzero"`
	Answered Time  `json:"answered_at,omitzero"`
	Released Time  `json:"released_at"`
	Duration int64 `json:"duration_ms"`

	Calling      string       `json:"calling"`
	Called       string       `json:"called"`
	Presentation Presentation `json:"presentation"`
	Emergency    bool         `json:"emergency"`
	User         string       `json:"user,omitempty"`

	Outcome    ledger.Outcome `json:"outcome"`
	Cause      Cause          `json:"cause"`
	ReleasedBy string         `json:"released_by"`
	Reason     string         `json:"reason,omitempty"`

	In       Leg       `json:"in"`
	Out      *Leg      `json:"out,omitempty"`
	Attempts []Attempt `json:"attempts"`

	held *Held // if it is pending
}

// Cause is a value of Q.850, which a record has as a number.
type Cause uint8

// Presentation says whether the calling number may be shown.
type Presentation string

const (
	allowed     Presentation = "allowed"
	restricted  Presentation = "restricted"
	unavailable Presentation = "unavailable"
	unknown     Presentation = "unknown" // the call was refused before that was read
)

// Leg is one side of a call, with its numbers as they were on the wire.
type Leg struct {
	Trunk   string         `json:"trunk"`
	Peer    netip.AddrPort `json:"peer,omitzero"`
	CallID  string         `json:"call_id,omitempty"`
	Circuit *Circuit       `json:"circuit,omitempty"`
	Calling Number         `json:"calling,omitzero"`
	Called  Number         `json:"called,omitzero"`
	Status  int            `json:"status,omitempty"` // the final one of the first INVITE
}

// Circuit has the point codes as in the leg's IAM.
type Circuit struct {
	OPC uint32   `json:"opc"`
	DPC uint32   `json:"dpc"`
	CIC isup.CIC `json:"cic"`
}

// Number is the address signals of an ISUP number, or the user of a URI.
type Number struct {
	Number string `json:"number"`
	NoA    *uint8 `json:"noa,omitempty"`
}

// Attempt is a try of one way to the called party, or a trunk passed over.
type Attempt struct {
	Leg
	Started Time   `json:"started_at,omitzero"`
	Cause   Cause  `json:"cause"`
	Reason  string `json:"reason,omitempty"`
}

// loss is the line that stands for records that were not written.
type loss struct {
	head
	Count  uint64 `json:"count"`
	First  Time   `json:"first_at"`
	Last   Time   `json:"last_at"`
	Reason string `json:"reason"`
}

// Time is written in UTC with three decimals, so that its text sorts.
type Time struct{ time.Time }

// MarshalJSON implements [json.Marshaler].
func (t Time) MarshalJSON() ([]byte, error) {
	return t.UTC().AppendFormat(make([]byte, 0, 26), `"2006-01-02T15:04:05.000Z"`), nil
}
