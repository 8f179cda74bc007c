package interwork

import (
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

// unasserted returns a message from an untrusted trunk without its claims to
// have verified anybody, or nil if it is not made of parameters and so cannot
// be checked.
func (p Profile) unasserted(m *isup.Message) *isup.Message {
	if m.Body() != nil {
		return nil
	}
	m = m.Clone()
	claimed, _ := isup.Get[isup.CallingPartyNumber](m)
	m.Remove(isup.CodeCallingPartyNumber)
	m.Remove(isup.CodeConnectedNumber)
	// These have no screening indicator, and may decide who pays.
	m.Remove(isup.CodeRedirectionNumber)
	m.Remove(isup.CodeOriginalCalledNumber)
	redirecting, ok := isup.Get[isup.RedirectingNumber](m)
	if m.Has(isup.CodeRedirectingNumber) {
		m.Remove(isup.CodeRedirectingNumber)
		if a, known := p.partyAddress(p.Caller); known && ok {
			m.Add(isup.RedirectingNumber{Nature: a.Nature, Plan: isup.PlanISDN, Presentation: redirecting.Presentation, Digits: a.Digits})
		}
	}
	if additionalCaller(m) == (partyNumber{}) && m.Type == isup.IAM && claimed.Digits != "" && len(claimed.Digits) <= numberfmt.MaxDigits {
		m.Add(isup.GenericNumber{
			Qualifier: isup.AdditionalCallingPartyNumber, Nature: claimed.Nature, Incomplete: claimed.Incomplete,
			Plan: claimed.Plan, Presentation: claimed.Presentation, Digits: claimed.Digits,
		})
	}
	const unverified = isup.UserProvidedNotVerified
	isup.Edit(m, func(n *isup.GenericNumber) { n.Screening = unverified })
	isup.Edit(m, func(n *isup.CallTransferNumber) { n.Screening = unverified })
	isup.Edit(m, func(n *isup.LocationNumber) { n.Screening = unverified })
	isup.Edit(m, func(l *isup.CallingGeodeticLocation) { l.Screening = unverified })
	isup.Edit(m, func(c *isup.CallingPartyCategory) { *c = isup.CategoryOrdinary })
	return m
}
