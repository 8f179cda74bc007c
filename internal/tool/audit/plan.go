package audit

import (
	"fmt"
	"strings"

	"github.com/isthmus/isthmus/internal/privacy/mask"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

const (
	endOfPulsing = "F"

	fieldCalled  = "called number"
	fieldCalling = "calling number"

	// These classify called numbers that match no rule of a plan.
	classBroken    numberfmt.Rule = "breaks the plan"
	classPartial   numberfmt.Rule = "released while being dialled"
	classMalformed numberfmt.Rule = "malformed"
	classNoIAM     numberfmt.Rule = "INVITE without a usable IAM"
)

// breach is a kind of finding. Its rule starts with the clause and a colon.
type breach struct {
	field string
	rule  numberfmt.Rule
}

func (b breach) String() string { return fmt.Sprintf("%s (%s)", b.rule, b.field) }

// clauses holds the clauses of a plan's specification that the audit checks. The plans themselves
// accept many of these breaches in a live call. A clause that is empty is not checked.
type clauses struct {
	// called is cited when the plan rejects a called number without naming a clause.
	called string
	// exact is set if the specification allows only one form for each called number.
	exact bool

	numberingPlan, origin, emergencyCaller numberfmt.Rule

	// These are the clauses for the calling, original called and redirecting numbers.
	calling, original, redirecting string
	// twoPresentations is set if presentation must be either allowed or restricted.
	twoPresentations bool
	// ownNational is set if a caller within the country must have the national format.
	ownNational bool
}

var clausesOf = map[string]clauses{
	"se": {
		called: "ITS 5", exact: true,
		numberingPlan:   "ITS 5: the numbering plan is 1, E.164",
		origin:          "ITS 6.2.1: an emergency number is sent as 379, 112 and an origin code of three digits",
		emergencyCaller: "ITS 7: an emergency call carries a calling party number",
		calling:         "ITS 7", original: "ITS 8", redirecting: "ITS 9", twoPresentations: true,
	},
	"au":   {called: "G549 5", exact: true, calling: "G549 6", ownNational: true},
	"at":   {called: "TNS 6"},
	"e164": {called: "E.164"},
}

// peerSettings returns those of a trunk's settings that bind its peer too. The others are
// the gateway's own routing, and its choices among forms that are all allowed.
func peerSettings(trunk numberfmt.Settings) (s numberfmt.Settings) {
	for _, key := range []string{"country_code", "edition", "relay_codes", "carrier_codes"} {
		if value := trunk.Get(key); value != "" {
			_ = s.Set(key, value) // The trunk's settings have accepted this value already.
		}
	}
	return s
}

// addFinding records a breach. c is its call, or nil. The value must already be masked.
func (a *auditor) addFinding(c *callState, frame int, b breach, value string) {
	r := &a.report
	r.FindingCount++
	if seen := a.breaches.Add(b, frame); len(r.Findings) >= a.List && seen > examples {
		a.limits.Add(a.findingsUnlisted, frame)
		return
	}
	f := Finding{Frame: frame, Field: b.field, Value: new(mask.Mask).Text(value)}
	f.Clause, f.Rule, _ = strings.Cut(string(b.rule), ": ")
	if c != nil {
		f.Call = c.Number
	}
	r.Findings = append(r.Findings, f)
}

func calledIn(iam *isup.Message) (numberfmt.Address, isup.NumberingPlan, bool) {
	called, ok := isup.Get[isup.CalledPartyNumber](iam)
	var tns isup.TransitNetworkSelection
	if iam.Has(isup.CodeTransitNetworkSelection) {
		tns, _ = isup.Get[isup.TransitNetworkSelection](iam)
		if tns.Digits == "" {
			tns.Type = isup.NetworkIdentificationNational // The zero value would mean that there is no TNS.
		}
	}
	return numberfmt.Address{Nature: called.Nature, Digits: isup.Digits(strings.TrimSuffix(string(called.Digits), endOfPulsing)), TNS: tns}, called.Plan, ok
}

func (a *auditor) checkCalled(c *callState, s *setup) {
	plan, settings := a.profile.Plan, a.profile.Numbers
	want := &a.clauses
	address, numberingPlan := s.called, s.numberingPlan
	if !s.hasCalled {
		a.called.Add(classMalformed, c.Frame)
		return
	}
	if c.overlap && c.Outcome == Abandoned && numberfmt.CompletenessOf(plan, address, settings) == numberfmt.TooShort {
		a.called.Add(classPartial, c.Frame)
		return
	}
	report := func(rule numberfmt.Rule, remark string) {
		if !strings.Contains(string(rule), ": ") {
			rule = numberfmt.Rule(want.called+": ") + rule
		}
		a.addFinding(c, c.Frame, breach{fieldCalled, rule}, a.maskOf(s).Text(address.String()+remark))
	}
	if want.numberingPlan != "" && numberingPlan != isup.PlanISDN {
		report(want.numberingPlan, fmt.Sprintf(", with numbering plan %d", numberingPlan))
	}
	n, class, err := plan.Decode(address, settings)
	// A live call passes such a number on unchecked.
	if err == nil && n.Kind == numberfmt.Opaque && n.Nature == isup.InternationalNumber {
		_, class, err = plan.Parse("+"+n.Digits, settings)
	}
	switch {
	case err != nil:
		report(class, "")
		class = classBroken
	case n.Emergency() && want.origin != "" && !hasOrigin(n):
		report(want.origin, "")
	case want.exact && !isPlain(n, address):
		// A plan reads forms that it would not write, so writing the number again shows whether it had the required form.
		written, rule, err := plan.Encode(n, n.Settings.Or(settings))
		if err != nil {
			report(rule, "")
		} else if written.Nature != address.Nature || written.Digits != address.Digits || plan.UsesTNS() && written.TNS.Digits != address.TNS.Digits {
			report(rule+", in another form than the clause gives", ", in place of "+written.String())
		}
	}
	a.called.Add(class, c.Frame)
	if want.emergencyCaller != "" && s.calling.Digits == "" && n.Emergency() {
		a.addFinding(c, c.Frame, breach{fieldCalling, want.emergencyCaller}, "")
	}
}

// isPlain reports whether an address is just a number in the national format, as most are.
// Such a number has no other form to be compared with.
func isPlain(n numberfmt.Number, a numberfmt.Address) bool {
	return a.Nature == isup.NationalNumber && n.Kind == numberfmt.Global && n.Settings == numberfmt.Settings{} && strings.HasSuffix(n.Digits, string(a.Digits))
}

// hasOrigin reports whether a Swedish emergency number came with a valid origin code.
func hasOrigin(n numberfmt.Number) bool {
	return new(numberfmt.Settings).Set("origin", n.Settings.Get("origin")) == nil && n.Settings.Get("origin") != ""
}
