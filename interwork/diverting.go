package interwork

import (
	"slices"

	"github.com/isthmus/isthmus/internal/privacy"
	"github.com/isthmus/isthmus/isup"
)

// readDiverting adds what the headers of a 181 say to its ACM or CPG.
func (p Profile) readDiverting(s *Signal, lines Services) {
	h := p.readHistory(lines, lines.privacy(), &s.secrets)
	if len(h.diversions) == 0 {
		return
	}
	by := h.diversions[len(h.diversions)-1]
	if !p.Trusted {
		by, h.target = diversion{reason: by.reason, word: by.word, count: 1}, diversion{}
	}
	information := isup.CallDiversionInformation{Notification: isup.NotifyWithoutNumber, Reason: by.reason}
	if a, ok := p.partyAddress(h.target.number); ok {
		if !h.target.restricted {
			information.Notification = isup.NotifyWithNumber
		}
		s.ISUP.Set(isup.RedirectionNumber{Nature: a.Nature, Plan: h.target.plan, Digits: a.Digits})
		s.ISUP.Set(isup.RedirectionNumberRestriction{Presentation: presentationOf(h.target.restricted)})
	}
	s.ISUP.Set(information)
	s.ISUP.Set(isup.GenericNotificationIndicator{Notification: isup.NotificationCallDiverting})
	isup.Edit(s.ISUP, func(e *isup.EventInformation) {
		switch by.reason {
		case isup.RedirectionUserBusy:
			e.Event = isup.EventForwardedOnBusy
		case isup.RedirectionNoReply:
			e.Event = isup.EventForwardedOnNoReply
		default:
		}
	})
	e := s.editExtras()
	by.count, h.target.count = 1, 1
	e.diversions, e.divertedTo = []diversion{by}, h.target
}

// tellsOfDiversion reports whether the caller may learn from an ACM or a CPG
// that the call is being diverted, and why.
func tellsOfDiversion(m *isup.Message) (reason isup.RedirectionReason, tells bool) {
	event, _ := isup.Get[isup.EventInformation](m)
	information, tells := isup.Get[isup.CallDiversionInformation](m)
	if event.PresentationRestricted || information.Notification == isup.NotifyNotAllowed {
		return isup.RedirectionUnknown, false
	}
	if isForwarding(event.Event) && !tells {
		return isup.RedirectionUserBusy + isup.RedirectionReason(event.Event-isup.EventForwardedOnBusy), true
	}
	return information.Reason, tells || notifies(m, isup.NotificationCallDiverting)
}

func isForwarding(e isup.Event) bool {
	return isup.EventForwardedOnBusy <= e && e <= isup.EventForwardedUnconditional
}

func notifies(m *isup.Message, n isup.Notification) bool {
	if m.Has(isup.CodeGenericNotificationIndicator) {
		for given := range isup.All[isup.GenericNotificationIndicator](m) {
			if given.Notification == n {
				return true
			}
		}
	}
	return false
}

// diverting is a diversion whose redirection number awaits its restriction,
// which the new called side sends when it alerts or answers (Q.732).
type diverting struct {
	reason isup.RedirectionReason
	user   string
	// secret is the tail of the redirection number, unless something else restricts that number too.
	secret string
}

// consent makes a redirection number presentable once a later message allows it. It must run before the Bridge learns
// from that message.
func (b *Bridge) consent(s Signal) (allowed *diverting) {
	d := b.diverting
	if d == nil || b.barred {
		return nil
	}
	restricted := slices.Clone(s.secrets)
	restricted.Learn(s.ISUP)
	if slices.Contains(restricted, d.secret) {
		b.diverting = nil
		return nil
	}
	restriction, stated := isup.Get[isup.RedirectionNumberRestriction](s.ISUP)
	if !stated {
		return nil
	}
	b.diverting = nil
	if restriction.Presentation != isup.PresentationAllowed {
		return nil
	}
	b.secrets = slices.DeleteFunc(b.secrets, func(secret string) bool { return secret == d.secret })
	return d
}

// divertingToHeaders notes for the trunk's headers what a backward message says of a diversion. known holds the call's
// secrets from before that message.
func (b *Bridge) divertingToHeaders(s *Signal, to Profile, allowed *diverting, known privacy.Numbers) {
	if s.ISUP == nil || s.derived || s.ISUP.Type == isup.REL {
		return
	}
	reason, tells := tellsOfDiversion(s.ISUP)
	var target diversion
	switch {
	case tells && s.ISUP.Has(isup.CodeRedirectionNumber):
		target = to.partyIn(s.ISUP, isup.CodeRedirectionNumber)
		b.diverting = awaitingConsent(s.ISUP, diverting{reason: reason, user: target.user}, known)
	case allowed != nil:
		reason, target.user = allowed.reason, allowed.user
	case !tells:
		return
	}
	if to.diversionHeaders() != NoDiversionHeader {
		e := s.editExtras()
		target.count = 1
		e.diversions, e.divertedTo = []diversion{{reason: reason, count: 1}}, target
	}
}

// awaitingConsent returns d if only the lack of a restriction hides m's redirection number.
func awaitingConsent(m *isup.Message, d diverting, known privacy.Numbers) *diverting {
	if m.Has(isup.CodeRedirectionNumberRestriction) {
		return nil
	}
	number, _ := isup.Get[isup.RedirectionNumber](m)
	consenting, others := m.Clone(), slices.Clone(known)
	consenting.Set(isup.RedirectionNumberRestriction{Presentation: isup.PresentationAllowed})
	others.Learn(consenting)
	d.secret = privacy.Tail(string(number.Digits))
	if len(d.secret) < privacy.MinDigits || slices.Contains(others, d.secret) {
		return nil
	}
	return &d
}
