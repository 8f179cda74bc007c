package audit

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

// party holds the fields that the calling, original called and redirecting numbers have in common.
type party struct {
	field, clause string
	numberfmt.Address
	plan         isup.NumberingPlan
	presentation isup.Presentation
	incomplete   bool
}

func (a *auditor) checkParties(c *callState, s *setup) {
	want := &a.clauses
	check := func(p party) {
		if p.clause == "" {
			return
		}
		if fault := a.faultOf(p, s.iam); fault != "" {
			value := fmt.Sprintf("%s (NoA %d, numbering plan %d, presentation %d)", cmp.Or(a.maskOf(s).Number(string(p.Digits)), "no digits"), p.Nature, p.plan, p.presentation)
			a.addFinding(c, c.Frame, breach{p.field, numberfmt.Rule(p.clause + ": " + fault)}, value)
		}
	}
	n := s.calling
	if s.hasCalling {
		check(party{fieldCalling, want.calling, numberfmt.Address{Nature: n.Nature, Digits: n.Digits}, n.Plan, n.Presentation, n.Incomplete})
	}
	if n, ok := isup.Get[isup.OriginalCalledNumber](s.iam); ok {
		check(party{"original called number", want.original, numberfmt.Address{Nature: n.Nature, Digits: n.Digits}, n.Plan, n.Presentation, false})
	}
	if n, ok := isup.Get[isup.RedirectingNumber](s.iam); ok {
		check(party{"redirecting number", want.redirecting, numberfmt.Address{Nature: n.Nature, Digits: n.Digits}, n.Plan, n.Presentation, false})
	}
}

func (a *auditor) faultOf(p party, iam *isup.Message) string {
	switch want := &a.clauses; {
	case want.twoPresentations && p.presentation > isup.PresentationRestricted:
		return "presentation is allowed or restricted"
	case p.presentation == isup.AddressNotAvailable && a.profile.Numbers.Get("edition") == "2000":
		return ""
	case p.presentation == isup.AddressNotAvailable:
		return "presentation is never \"address not available\""
	case p.Nature != isup.NationalNumber && p.Nature != isup.InternationalNumber:
		return "the nature of address is 3, national, or 4, international"
	case want.numberingPlan != "" && p.plan != isup.PlanISDN:
		return "the numbering plan is 1, E.164"
	case p.Digits == "":
		return "the number has at least one digit"
	case want.ownNational && p.Nature == isup.InternationalNumber && !fromAbroad(iam) &&
		strings.HasPrefix(string(p.Digits), a.profile.Plan.CountryCode(a.profile.Numbers)):
		return "a number of the national plan has the national format"
	case p.incomplete:
		return ""
	}
	if n, _, err := a.profile.Plan.DecodeParty(p.Address, a.profile.Numbers); err != nil || n.Kind == numberfmt.Opaque {
		return "the digits are a national significant number, or a country code and one, without a prefix"
	}
	return ""
}

func fromAbroad(iam *isup.Message) bool {
	forward, _ := isup.Get[isup.ForwardCallIndicators](iam)
	return forward.International
}
