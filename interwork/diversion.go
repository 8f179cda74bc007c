package interwork

import (
	"cmp"
	"net/url"
	"slices"

	"github.com/isthmus/isthmus/internal/lib/sipuri"
	"github.com/isthmus/isthmus/internal/privacy"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

// This file handles the diversions that happened before the call reached the gateway. diverting.go handles those that
// happen after it, which the caller is told of.

const (
	fieldRedirecting = "redirecting"
	ruleDiverted     = "RFC 5806, RFC 7044: the party has diverted the call"
	// maxListed bounds the parties that are passed on, and with it the headers' size.
	maxListed = 10
)

// readDiversions puts the headers' diversions into an IAM that has none.
func (s *Setup) readDiversions(inv Invite) (changes []Change) {
	p, lines := s.profile, inv.Services
	if target, ok := sipuri.Param(inv.RequestURI, "target"); ok && lines.list(headerDiversion) == nil && lines.list(headerHistory) == nil {
		// A voicemail URI says what one Diversion would (RFC 4458).
		cause, _ := sipuri.Param(inv.RequestURI, "cause")
		if target, err := url.PathUnescape(target); err == nil && cause != "" {
			lines = with(nil, headerDiversion, "<"+target+">;reason="+cause)
		}
	}
	h := p.readHistory(lines, inv.Privacy, &s.secrets)
	if isDiverted(s.ISUP) {
		return s.restrictDiversions(h)
	}
	if len(h.diversions) == 0 {
		return nil
	}
	for i, d := range h.diversions {
		change := Change{Field: fieldRedirecting, Before: d.user, After: d.user, Rule: ruleDiverted, Restricted: d.restricted}
		if !p.Trusted {
			h.diversions[i].user, h.diversions[i].display, h.diversions[i].number = "", "", numberfmt.Number{}
			change.After, change.Rule = "", ruleUntrusted
		}
		if d.user != "" && len(changes) < maxListed {
			changes = append(changes, change)
		}
	}
	last := &h.diversions[len(h.diversions)-1]
	if !p.Trusted {
		last.user, last.number, last.plan = p.Caller.String(), p.Caller, isup.PlanISDN
		if last.restricted {
			s.secrets.Add(last.user)
		}
	}
	s.putDiversions(h.diversions)
	s.editExtras().diversions = shortened(h.diversions)
	return changes
}

func isDiverted(iam *isup.Message) bool {
	return iam.Has(isup.CodeRedirectionInformation) || iam.Has(isup.CodeRedirectingNumber) || iam.Has(isup.CodeOriginalCalledNumber)
}

// shortened cuts a long list of diversions down to the first party and the latest ones.
func shortened(diversions []diversion) []diversion {
	if extra := len(diversions) - maxListed; extra > 0 {
		return slices.Concat(diversions[:1], diversions[1+extra:])
	}
	return diversions
}

// restrictDiversions applies the headers' privacy to the IAM's own numbers.
func (s *Setup) restrictDiversions(h history) (changes []Change) {
	restrict := func(field string, presentation *isup.Presentation, digits isup.Digits) {
		named := slices.ContainsFunc(h.diversions, func(d diversion) bool { return d.restricted && privacy.Tail(d.user) == privacy.Tail(string(digits)) })
		if *presentation == isup.PresentationAllowed && (h.private || named) {
			*presentation = isup.PresentationRestricted
			changes = append(changes, Change{Field: field, Before: string(digits), After: string(digits), Rule: rulePrivacy, Restricted: true})
		}
	}
	isup.Edit(s.ISUP, func(n *isup.RedirectingNumber) { restrict(fieldRedirecting, &n.Presentation, n.Digits) })
	isup.Edit(s.ISUP, func(n *isup.OriginalCalledNumber) { restrict("original called", &n.Presentation, n.Digits) })
	return changes
}

// putDiversions writes the first and the last party into the IAM, and the count.
func (s *Setup) putDiversions(diversions []diversion) {
	first, last := diversions[0], diversions[len(diversions)-1]
	numberOf := func(d diversion) (isup.OriginalCalledNumber, bool) {
		a, ok := s.profile.partyAddress(d.number)
		return isup.OriginalCalledNumber{Nature: a.Nature, Plan: d.plan, Presentation: presentationOf(d.restricted), Digits: a.Digits}, ok
	}
	information := isup.RedirectionInformation{Indicator: isup.CallDiverted, Counter: uint8(min(countOf(diversions), maxDiversions)), Reason: last.reason}
	if first.restricted && last.restricted {
		information.Indicator = isup.CallDivertedAllRestricted
	}
	if first.count == 1 { // Otherwise, unknown diversions came before it.
		information.OriginalReason = originalReason(first.reason)
		if n, ok := numberOf(first); ok {
			s.ISUP.Set(n)
		}
	}
	if n, ok := numberOf(last); ok {
		s.ISUP.Set(isup.RedirectingNumber(n))
	}
	s.ISUP.Set(information)
}

// originalReason narrows a reason to the four that the first diversion can have (Q.763).
func originalReason(r isup.RedirectionReason) isup.RedirectionReason {
	if r > isup.RedirectionUnconditional {
		return isup.RedirectionUnknown
	}
	return r
}

// diversionsToHeaders notes the IAM's diversions for the trunk's headers. It runs before the screening, so that a
// restricted party can be told from an unknown one.
func (s *Setup) diversionsToHeaders() {
	p, iam := s.profile, s.ISUP
	if p.diversionHeaders() == NoDiversionHeader || !isDiverted(iam) || s.readExtras().diversions != nil {
		return
	}
	information, _ := isup.Get[isup.RedirectionInformation](iam)
	first, last := p.partyIn(iam, isup.CodeOriginalCalledNumber), p.partyIn(iam, isup.CodeRedirectingNumber)
	first.reason, last.reason = information.OriginalReason, information.Reason
	switch count := int(information.Counter); {
	case count > 1 || first.user != "" && last.user != "" && first.user != last.user:
		last.count = max(count-1, 1)
		s.editExtras().diversions = []diversion{first, last}
	default:
		if last.user == "" {
			last.user, last.params = first.user, first.params
		}
		last.reason = cmp.Or(last.reason, first.reason)
		last.restricted = last.restricted || first.restricted
		s.editExtras().diversions = []diversion{last}
	}
}

// partyIn returns the party of one of m's numbers, which may be absent.
func (p Profile) partyIn(m *isup.Message, code isup.ParameterCode) diversion {
	raw := isup.RawParameter{Code: code}
	if i := slices.IndexFunc(m.Parameters, func(raw isup.RawParameter) bool { return raw.Code == code }); i >= 0 {
		raw = m.Parameters[i]
	}
	n, ok := privacy.ReadParty(raw)
	d := diversion{count: 1, restricted: n.RestrictedIn(m, raw)}
	if ok {
		d.user, d.params = p.writeParty(partyNumber{Address: numberfmt.Address{Nature: *n.Nature, Digits: withoutST(*n.Digits)}, plan: n.Plan})
	}
	return d
}
