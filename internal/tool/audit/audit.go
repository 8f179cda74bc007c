// Package audit tells an operator what a capture of an interconnect holds: its
// kinds of call, what breaks the national plan, and what the gateway would make
// of each call.
package audit

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"slices"

	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/internal/lib/bounded"
	"github.com/isthmus/isthmus/internal/tool/capture"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

// These limit the audit's memory. The manual states them.
const (
	// DefaultList is how many findings and how many calls a report lists by default.
	DefaultList = 10_000
	// examples is how many findings of each kind are listed even when the list is full.
	examples = 3

	maxCalls    = 100_000 // calls in progress, on circuits and in SIP each
	maxRetrying = 4096    // failed SIP calls that may still be retried
)

// Options say what a capture is checked against.
type Options struct {
	// Plan is the number plan to check against. If it is nil, the trunk's plan is used, or else e164.
	Plan numberfmt.Plan
	// Config, unless nil, routes each call as if it came in on the trunk From.
	Config *config.Config
	From   string
	// Sender, unless empty, limits routing to the calls of one point code or IP address.
	Sender string
	// List is the greatest number of findings, and of calls, to list.
	List int
	// Reveal leaves restricted numbers in the clear.
	Reveal bool
}

type auditor struct {
	Options
	profile interwork.Profile // the profile with which calls are checked
	clauses clauses
	router  *router // nil without a configuration
	report  Report

	circuits          *bounded.Table[circuit, *callState]
	dialogs, retrying *bounded.Table[dialogID, *callState]

	spare     []*callState // the states of finished calls, for reuse
	spareIAMs []*isup.Message

	common    map[string]*decoded // a cache of decoded messages, by their octets
	latest    [256]*decoded       // the last message of each type found in common
	lastREL   *isup.Message
	lastCause isup.Cause

	// These are the texts that report when the two lists are full.
	callsUnlisted, findingsUnlisted string

	encapsulations bounded.Tally[capture.Encapsulation]
	messageTypes   bounded.Tally[isup.MessageType]
	parameters     bounded.Tally[parameterUse]
	relations      bounded.Tally[relation]
	called         bounded.Tally[numberfmt.Rule]
	calling        bounded.Tally[callerKind]
	bearers        bounded.Tally[bearer]
	categories     bounded.Tally[category]
	outcomes       bounded.Tally[Outcome]
	causes         bounded.Tally[cause]
	breaches       bounded.Tally[breach]
	limits         bounded.Tally[string]
}

// Run audits a capture. It returns an error only for invalid options, and for input that is not a capture.
func Run(in io.Reader, o Options) (*Report, error) {
	a := &auditor{Options: o, profile: interwork.Profile{ISUP: true, Trusted: true}, common: map[string]*decoded{}}
	const unlisted = "%d %s listed: the others are only counted (see --list)"
	a.callsUnlisted, a.findingsUnlisted = fmt.Sprintf(unlisted, o.List, "calls"), fmt.Sprintf(unlisted, o.List, "findings")
	a.report.Findings, a.report.CallList = []Finding{}, []*Call{}
	if o.Config != nil {
		var err error
		if a.router, err = newRouter(o.Config, o.From); err != nil {
			return nil, err
		}
		trunk := a.router.trunk.Profile
		a.profile.Plan, a.profile.Numbers = trunk.Plan, peerSettings(trunk.Numbers)
	}
	e164, _ := numberfmt.Lookup("e164")
	a.profile.Plan = cmp.Or(o.Plan, a.profile.Plan, e164)
	a.clauses = clausesOf[a.profile.Plan.Name()]

	evicted := func(c *callState) {
		a.limits.Add(fmt.Sprintf("%d calls in progress: the quietest was closed as unfinished", maxCalls), c.Frame)
		a.finish(c)
	}
	a.circuits = bounded.NewTable[circuit](maxCalls, evicted)
	a.dialogs = bounded.NewTable[dialogID](maxCalls, evicted)
	a.retrying = bounded.NewTable[dialogID](maxRetrying, a.finish)

	var err error
	if a.report.Summary, err = capture.Read(in, a.message); err != nil {
		return nil, err
	}
	a.circuits.Drain(a.finish)
	a.dialogs.Drain(a.finish)
	a.retrying.Drain(a.finish)
	return a.conclude(), nil
}

func (a *auditor) message(m *capture.Message) {
	if m.SIP != nil {
		a.sip(m)
		return
	}
	cic := isup.CIC(binary.LittleEndian.Uint16(m.MTP.Data)) & isup.MaxCIC
	a.onCircuit(m, cic, m.MTP.Data[2:])
}

func (a *auditor) conclude() *Report {
	r := &a.report
	r.Plan = a.profile.Plan.Name()
	r.Seen = Seen{
		Encapsulations: a.encapsulations.Counts(), Messages: a.messageTypes.Counts(), Parameters: a.parameters.Counts(),
		Relations: a.relations.Counts(), Called: a.called.Counts(), Calling: a.calling.Counts(),
		Bearers: a.bearers.Counts(), Categories: a.categories.Counts(), Outcomes: a.outcomes.Counts(), Causes: a.causes.Counts(),
	}
	r.Breaches, r.Limits = a.breaches.Counts(), append(r.Limits, a.limits.Counts()...)
	// A call is checked once its number is complete, which may be after later calls have been checked.
	slices.SortStableFunc(r.Findings, func(x, y Finding) int { return x.Frame - y.Frame })
	if a.router != nil {
		r.Routing = &Routing{From: a.From, Sender: a.Sender, Routes: a.router.routes.Counts(), Parameters: a.router.parameters.Counts(), Rules: a.router.rules.Counts()}
	}
	return r
}
