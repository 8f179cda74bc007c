// Package cdr writes a call detail record (CDR) for each call, as a line of JSON. The manual describes the format.
package cdr

import (
	"net/netip"
	"time"

	"github.com/isthmus/isthmus/internal/report/ledger"
	"github.com/isthmus/isthmus/isup"
)

// version is the version of the record format. Adding a field or a type of line does not change it.
const version = 1

// lineHeader holds the fields that start every line.
type lineHeader struct {
	Version int    `json:"version"`
	Type    string `json:"type"`
	Node    string `json:"node"`
}

// Record is the CDR of one call. Restricted numbers in it are already masked.
type Record struct {
	lineHeader
	ID      string `json:"id"`
	TraceID string `json:"trace_id"`

	Resumed bool `json:"resumed,omitempty"` // whether another node answered the call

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

	held *Held // nil unless the record is pending
}

// Cause is a Q.850 cause value. Unlike [isup.Cause], it is written as a number.
type Cause uint8

// Presentation says whether the calling number (CLI, or A-number) may be shown, or is restricted (CLIR).
type Presentation string

const (
	allowed     Presentation = "allowed"
	restricted  Presentation = "restricted"
	unavailable Presentation = "unavailable"
	unknown     Presentation = "unknown" // The call was refused before its calling number was read.
)

// Leg is one side of a call, with its numbers as they were on the wire.
type Leg struct {
	Trunk   string         `json:"trunk"`
	Peer    netip.AddrPort `json:"peer,omitzero"`
	CallID  string         `json:"call_id,omitempty"`
	Circuit *Circuit       `json:"circuit,omitempty"`
	Calling Number         `json:"calling,omitzero"`
	Called  Number         `json:"called,omitzero"`
	Status  int            `json:"status,omitempty"` // the final status of the leg's first INVITE
}

// Circuit identifies a leg's circuit, with the point codes as they were in its IAM.
type Circuit struct {
	OPC uint32   `json:"opc"`
	DPC uint32   `json:"dpc"`
	CIC isup.CIC `json:"cic"`
}

// Number holds the address signals and nature of address (NoA) of an ISUP number, or the user part of a URI.
type Number struct {
	Number string `json:"number"`
	NoA    *uint8 `json:"noa,omitempty"`
}

// Attempt is one attempt to reach the called party, or a trunk that was skipped.
type Attempt struct {
	Leg
	Started Time   `json:"started_at,omitzero"`
	Cause   Cause  `json:"cause"`
	Reason  string `json:"reason,omitempty"`
}

// lossMarker is the line that stands for records that were not written.
type lossMarker struct {
	lineHeader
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
