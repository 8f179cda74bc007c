package audit

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/internal/lib/bounded"
	"github.com/isthmus/isthmus/internal/privacy/mask"
	"github.com/isthmus/isthmus/internal/tool/explain"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// router routes the captured calls with the same code as live calls, through package explain.
type router struct {
	trunk                     *config.Trunk
	explainer                 *explain.Explainer
	routes, parameters, rules bounded.Tally[string]
}

func newRouter(cfg *config.Config, from string) (*router, error) {
	explainer, err := explain.New(cfg)
	if err != nil {
		return nil, err
	}
	trunk, err := explainer.Trunk(from)
	return &router{trunk: trunk, explainer: explainer}, err
}

func (r *router) route(frame int, s setup, m *mask.Mask) *Route {
	route := new(Route)
	defer func() { r.routes.Add(route.Verdict, frame) }()
	if s.iam == nil && r.trunk.SS7 != nil {
		route.Verdict = fmt.Sprintf("not routed: trunk %s is of type %s, and the call has no IAM", r.trunk.Name, r.trunk.Type)
		return route
	}
	result, err := r.explainer.Explain(explain.Query{From: r.trunk.Name, IAM: s.iam, Invite: s.invite})
	if err != nil {
		route.Verdict = "not routed: " + m.Text(err.Error())
		return route
	}
	m.Learn(call.Identified{Calling: result.Calling, Restricted: result.Restricted})
	route.Changes = r.changes(frame, "in on "+r.trunk.Name, result.Changes, m)
	var trunks []string
	for _, attempt := range result.Attempts {
		route.Attempts = append(route.Attempts, r.attempt(frame, s, attempt, m))
		if attempt.Leaves != nil {
			trunks = append(trunks, attempt.Trunk)
		}
	}
	if result.Refusal != nil {
		route.Verdict = "refused with " + m.Text(result.Refusal.Error())
	} else {
		route.Routed, route.Verdict = true, "to "+strings.Join(trunks, ", then ")
	}
	return route
}

func (r *router) attempt(frame int, s setup, from explain.Attempt, m *mask.Mask) Attempt {
	a := Attempt{Trunk: from.Trunk, Changes: r.changes(frame, "out on "+from.Trunk, from.Changes, m)}
	if from.Leaves == nil {
		a.Refusal = m.Text(from.Refusal.Error())
		r.rules.Add(fmt.Sprintf("not on %s: %s", a.Trunk, a.Refusal), frame)
		return a
	}
	a.Called = m.Text(from.Leaves.RequestURI)
	if address, _, ok := calledIn(from.Leaves.ISUP); ok {
		a.Called = m.Text(address.String())
	}
	switch iam := s.iam; {
	case iam == nil:
	case from.Leaves.ISUP != nil:
		a.compare(iam, from.Leaves.ISUP)
	case s.invite == nil:
		a.Lost = r.lostInSIP(iam, a.Trunk, from.Leaves)
	default: // The IAM's own INVITE may have affected the result, so the IAM is routed again alone.
		a.Lost = r.lostInSIP(iam, a.Trunk, r.invite(iam, a.Trunk))
	}
	for fate, names := range map[string][]string{"changed": a.Changed, "lost": a.Lost, "added": a.Added} {
		for _, name := range names {
			r.parameters.Add(fmt.Sprintf("%s on %s: %s", fate, a.Trunk, name), frame)
		}
	}
	return a
}

// changes counts and masks what the rules do on one trunk.
func (r *router) changes(frame int, where string, changes []explain.Change, m *mask.Mask) (masked []explain.Change) {
	for _, change := range changes {
		m.Learn(call.Changed{Change: interwork.Change(change)})
	}
	for _, change := range changes {
		shown := m.Change(interwork.Change(change))
		shown.Before, shown.After = m.Text(shown.Before), m.Text(shown.After) // A URI may hold the number too.
		masked = append(masked, explain.Change(shown))
		r.rules.Add(fmt.Sprintf("%s, %s: %s", where, shown.Field, shown.Rule), frame)
	}
	return masked
}

func (a *Attempt) compare(in, out *isup.Message) {
	for _, code := range codesOf(slices.Concat(in.Parameters, out.Parameters)) {
		switch before, after := valuesOf(in, code), valuesOf(out, code); {
		case len(before) == 0:
			a.Added = append(a.Added, code.String())
		case len(after) < len(before):
			a.Lost = append(a.Lost, code.String())
		case !slices.EqualFunc(before, after, bytes.Equal):
			a.Changed = append(a.Changed, code.String())
		}
	}
}

// neverLost lists the mandatory parameters of an IAM, and those that become SDP or
// Max-Forwards, which an explanation does not show. lostInSIP does not test them.
var neverLost = []isup.ParameterCode{
	isup.CodeNatureOfConnectionIndicators, isup.CodeForwardCallIndicators, isup.CodeCallingPartyCategory,
	isup.CodeTransmissionMediumRequirement, isup.CodeCalledPartyNumber,
	isup.CodeUserServiceInformation, isup.CodeHopCounter,
}

// lostInSIP returns the parameters that are lost on a plain SIP trunk. It finds them by removing each
// in turn and comparing the INVITEs, so there is no list of mappings that could fall out of date.
func (r *router) lostInSIP(iam *isup.Message, trunk string, whole *explain.Message) (lost []string) {
	needless := func(code isup.ParameterCode) bool {
		without := iam.Clone()
		without.Remove(code)
		invite := r.invite(without, trunk)
		return invite != nil && invite.RequestURI == whole.RequestURI && slices.Equal(invite.Headers, whole.Headers)
	}
	for _, code := range codesOf(iam.Parameters) {
		if !slices.Contains(neverLost, code) && (!r.trunk.Profile.ISUP || whole != nil && needless(code)) {
			lost = append(lost, code.String())
		}
	}
	return lost
}

// invite returns what an IAM alone would become on a trunk, or nil.
func (r *router) invite(iam *isup.Message, trunk string) *explain.Message {
	if result, err := r.explainer.Explain(explain.Query{From: r.trunk.Name, IAM: iam}); err == nil {
		for _, a := range result.Attempts {
			if a.Trunk == trunk && a.Leaves != nil {
				return a.Leaves
			}
		}
	}
	return nil
}

func codesOf(parameters []isup.RawParameter) (codes []isup.ParameterCode) {
	for _, p := range parameters {
		if !slices.Contains(codes, p.Code) {
			codes = append(codes, p.Code)
		}
	}
	return codes
}

func valuesOf(m *isup.Message, code isup.ParameterCode) (values [][]byte) {
	for _, p := range m.Parameters {
		if p.Code == code {
			values = append(values, p.Value)
		}
	}
	return values
}
