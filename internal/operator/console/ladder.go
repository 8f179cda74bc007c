package console

import (
	"encoding/hex"
	"fmt"
	"net/http"
	"strings"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/operator/admin"
	"github.com/isthmus/isthmus/internal/privacy/mask"
	"github.com/isthmus/isthmus/internal/privacy/redact"
	"github.com/isthmus/isthmus/internal/report/history"
	"github.com/isthmus/isthmus/isup"
)

// ladder is the response of /api/history/{id}.
type ladder struct {
	summary
	Verdict  verdict `json:"verdict"`
	TraceID  string  `json:"trace_id"`
	TraceURL string  `json:"trace_url,omitempty"`
	// Whole is false if some or all of the steps are no longer kept.
	Whole bool   `json:"whole"`
	Steps []step `json:"steps"`
}

// step is one event of a call. Only the fields of its kind are set.
type step struct {
	Kind string     `json:"kind"` // "message", "change", "leg", "failed", "redirected", "released" or "fault"
	At   float64    `json:"at"`   // seconds since the call began
	Leg  call.LegID `json:"leg"`

	Sent      bool     `json:"sent,omitempty"`
	Name      string   `json:"name,omitempty"`
	Transport string   `json:"transport,omitempty"`
	Local     string   `json:"local,omitempty"`
	Peer      string   `json:"peer,omitempty"`
	Circuit   *circuit `json:"circuit,omitempty"`
	SIP       string   `json:"sip,omitempty"`
	ISUP      *decoded `json:"isup,omitempty"`
	Problem   string   `json:"problem,omitempty"`

	Field  string `json:"field,omitempty"`
	Before string `json:"before,omitempty"`
	After  string `json:"after,omitempty"`
	Rule   string `json:"rule,omitempty"`

	Trunk string `json:"trunk,omitempty"`
	By    string `json:"by,omitempty"`
	Cause *cause `json:"cause,omitempty"`
	Why   string `json:"why,omitempty"`
}

type circuit struct {
	OPC uint32   `json:"opc"`
	DPC uint32   `json:"dpc"`
	CIC isup.CIC `json:"cic"`
}

// decoded is an ISUP message.
type decoded struct {
	Type       string      `json:"type"`
	Parameters []parameter `json:"parameters"`
	Hex        string      `json:"hex,omitempty"`
}

type parameter struct {
	Name   string `json:"name"`
	Fields string `json:"fields"`
}

func decodedOf(messageType string, parameters []mask.Parameter, octets []byte) *decoded {
	d := &decoded{Type: messageType, Parameters: []parameter{}, Hex: hex.EncodeToString(octets)}
	for _, p := range parameters {
		d.Parameters = append(d.Parameters, parameter(p))
	}
	return d
}

// redactedCall is a call from which restricted numbers and credentials have been removed.
type redactedCall struct {
	history.Entry
	whole bool
	steps []redact.Step
}

// withCall finds and redacts the call that a request names. It is the only way by which the history's records reach a client.
func (c Console) withCall(serve func(http.ResponseWriter, *redactedCall)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		found := c.History.Find(r.PathValue("id"))
		if found == nil {
			admin.WriteError(w, http.StatusNotFound, fmt.Sprintf("there is no call %.40q, or it is no longer kept", r.PathValue("id")))
			return
		}
		steps := make([]redact.Step, len(found.Steps))
		for i, s := range found.Steps {
			steps[i] = redact.Step{At: s.At, Record: s.Record}
		}
		serve(w, &redactedCall{found.Entry, found.Whole, redact.Steps(steps, found.Whole, c.Reveal)})
	}
}

func (c Console) describe(w http.ResponseWriter, shown *redactedCall) {
	l := ladder{summary: summaryOf(&shown.Entry), Verdict: verdictOf(shown), TraceID: shown.Trace.ID.String(), Whole: shown.whole, Steps: []step{}}
	if ui := c.Config().Tracing.UI; ui != "" && shown.Trace.Exported {
		l.TraceURL = ui + "/trace/" + l.TraceID
	}
	for _, s := range shown.steps {
		l.Steps = append(l.Steps, stepOf(s))
	}
	admin.WriteJSON(w, l)
}

func stepOf(from redact.Step) (s step) {
	switch r := from.Record.(type) {
	case call.Message:
		s = step{Kind: "message", Leg: r.Leg, Sent: r.Sent, Name: r.Name, SIP: strings.TrimRight(from.SIP, "\n"), Problem: r.Problem}
		s.Circuit = (*circuit)(r.Circuit)
		if r.Circuit == nil {
			s.Peer = r.Peer.String()
			if r.Local.IsValid() {
				s.Transport, s.Local = r.Transport, r.Local.String()
			}
		}
		if m := from.ISUP; m != nil {
			s.ISUP = decodedOf(m.Type, m.Parameters, m.Octets)
		}
	case call.Changed:
		s = step{Kind: "change", Leg: r.Leg, Field: r.Field, Before: r.Before, After: r.After, Rule: r.Rule}
	case call.LegOpened:
		s = step{Kind: "leg", Leg: r.Leg, Trunk: r.Trunk}
	case call.Failed:
		s = step{Kind: "failed", Trunk: r.Trunk, Cause: causeOf(r.Cause), Why: r.Why}
		if r.Redirected {
			s.Kind = "redirected"
		}
	case call.Released:
		s = step{Kind: "released", By: r.By.String(), Cause: causeOf(r.Cause), Why: r.Why}
	case call.Panicked:
		s = step{Kind: "fault"}
	}
	s.At = from.At.Seconds()
	return s
}
