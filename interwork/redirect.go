package interwork

import (
	"cmp"
	"errors"
	"slices"

	"github.com/isthmus/isthmus/internal/lib/sipuri"
	"github.com/isthmus/isthmus/internal/privacy"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/mime"
)

// Redirect is a called party's request that its call go to another party, as in a 302.
type Redirect struct {
	URI    string // This is the URI of the new party.
	Reason isup.RedirectionReason
	// Restricted is set if the other party may not learn who diverted the call.
	Restricted bool
}

const (
	maxDiversions = 5 // This is the highest value of the redirection counter.
	// inhibitDiversion is a category of G500:2000 (G549:2000 7).
	inhibitDiversion isup.CallingPartyCategory = 239
	ruleRedirected                             = "RFC 3261 8.1.3.4: the called party redirects the call"
)

var (
	errInhibited  = &Refusal{Cause: isup.CauseCallRejected, Why: "the caller's category inhibits diversion"}
	errDiversions = &Refusal{Cause: isup.CauseExchangeRoutingError, Why: "the call has been diverted too often"}
)

// Divert returns the setup for the new party of a redirect. The receiver is the setup as it came in, and by is the
// profile of the trunk that redirects. The new IAM records the diversion.
func (s Setup) Divert(r Redirect, by Profile) (Setup, []Change, error) {
	if category, _ := isup.Get[isup.CallingPartyCategory](s.ISUP); category == inhibitDiversion && !s.Emergency() {
		return Setup{}, nil, errInhibited
	}
	information, again := isup.Get[isup.RedirectionInformation](s.ISUP)
	if again && information.FirstOctetOnly {
		information.Counter = 1
	}
	if information.Counter >= maxDiversions {
		return Setup{}, nil, errDiversions
	}
	to := Setup{profile: by}
	if _, err := to.readCalled(r.URI); err != nil {
		return Setup{}, nil, err
	}

	// What an earlier diversion has restricted stays so.
	indicator, presentation := isup.CallDiverted, isup.PresentationAllowed
	if r.Restricted || privacy.RestrictsDiversions(s.ISUP) {
		indicator, presentation = isup.CallDivertedAllRestricted, isup.PresentationRestricted
	}
	s.ISUP = s.ISUP.Clone()
	s.ISUP.Remove(isup.CodeRedirectingNumber)
	s.ISUP.Remove(isup.CodeTransitNetworkSelection) // The selection applied to the former called party.
	if a, ok := s.profile.partyAddress(s.Called); ok {
		former := isup.OriginalCalledNumber{Nature: a.Nature, Plan: isup.PlanISDN, Presentation: presentation, Digits: a.Digits}
		if errors.Is(s.arrival.broken, errNotE164) {
			_, former.Plan, _ = calledIn(s.ISUP)
		}
		s.ISUP.Add(isup.RedirectingNumber(former))
		if !again {
			s.ISUP.Set(former)
		}
	}
	removeElement(s.ISUP, calledSubaddress)
	putSubaddress(s.ISUP, calledSubaddress, r.URI)
	if before := s.readExtras().diversions; before != nil || !again {
		former := diversion{user: s.User + s.Called.String(), reason: r.Reason, count: 1, restricted: indicator != isup.CallDiverted}
		s.editExtras().diversions = append(slices.Clip(before), former)
	}
	s.ISUP.Set(isup.RedirectionInformation{
		Indicator: indicator, OriginalReason: information.OriginalReason, Counter: information.Counter + 1, Reason: r.Reason,
	})
	change := Change{Field: fieldCalled, Before: s.User + s.Called.String(), After: to.User + to.Called.String(), Rule: ruleRedirected}
	changes := append([]Change{change}, to.applyRouting()...) // The call is routed as if the diverting party had dialled it.
	s.emergency = s.Emergency() || to.emergency
	s.Called, s.User, s.arrival = to.Called, to.User, to.arrival
	return s, changes, nil
}

// Told returns the redirect with the reason and the privacy that the headers of
// its response give.
func (r Redirect) Told(response Message) Redirect {
	header := response.Services.privacy()
	h := Profile{}.readHistory(response.Services, header, new(privacy.Numbers))
	r.Restricted = r.Restricted || h.private || withholdsParty(response.Services) || hidesDiverter(response.Body)
	// An entry that records no diversion may still be that of the party who redirects.
	for _, e := range entriesOf(response.Services.list(headerHistory)) {
		r.Restricted = r.Restricted || e.private() && userOf(e.URI) != userOf(r.URI)
	}
	if n := len(h.diversions); n > 0 {
		r.Reason, r.Restricted = cmp.Or(h.diversions[n-1].reason, r.Reason), r.Restricted || h.diversions[n-1].restricted
	}
	cause, _ := sipuri.Param(r.URI, "cause") // RFC 4458
	if reason, given := reasonOf(cause); given {
		r.Reason = reason
	}
	return r
}

// hidesDiverter reports whether the ISUP of a 3xx restricts the party who redirects, or cannot be read.
func hidesDiverter(body mime.Body) bool {
	if body.ISUP == nil {
		return slices.ContainsFunc(body.Other, mayHoldISUP)
	}
	m, err := isup.Decode(body.ISUP.Message)
	redirecting, _ := isup.Get[isup.RedirectingNumber](m)
	return err != nil || privacy.RestrictsDiversions(m) || redirecting.Presentation != isup.PresentationAllowed
}

// Continue adapts a progress or an answer to those that the caller has already had, which may have come from a party
// that then diverted the call.
func (r *Responses) Continue(s Signal) Signal {
	switch {
	case s.ISUP == nil:
	case !r.addressComplete:
		r.addressComplete = s.ISUP.Type == isup.ACM
	case s.ISUP.Type == isup.ACM:
		s.ISUP = asCPG(s.ISUP)
	case s.ISUP.Type == isup.CON:
		s.ISUP = retyped(s.ISUP, isup.ANM)
	}
	return s
}
