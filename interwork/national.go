package interwork

import (
	"strconv"

	"github.com/isthmus/isthmus/interwork/internal/g500"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

// conformPresentation changes the presentation indicators of m's numbers to values that the plan has.
func conformPresentation(m *isup.Message, plan numberfmt.Plan) (changes []Change) {
	if _, rule := plan.Presentation(isup.PresentationRestrictedByNetwork); rule == "" {
		return nil
	}
	conform := func(field string, presentation *isup.Presentation) {
		if allowed, rule := plan.Presentation(*presentation); rule != "" {
			changes = append(changes, Change{
				Field: field + " presentation", Before: strconv.Itoa(int(*presentation)), After: strconv.Itoa(int(allowed)), Rule: rule.String(),
			})
			*presentation = allowed
		}
	}
	number := func(field string, presentation *isup.Presentation, digits isup.Digits) {
		if digits != "" {
			conform(field, presentation)
		}
	}
	isup.Edit(m, func(n *isup.CallingPartyNumber) { number(fieldCalling, &n.Presentation, n.Digits) })
	isup.Edit(m, func(n *isup.OriginalCalledNumber) { number("original called", &n.Presentation, n.Digits) })
	isup.Edit(m, func(n *isup.RedirectingNumber) { number("redirecting", &n.Presentation, n.Digits) })
	isup.Edit(m, func(r *isup.RedirectionNumberRestriction) { conform("redirection", &r.Presentation) })
	return changes
}

// substituteCaller gives an IAM without a calling number the one that the outgoing plan prescribes, such as an
// Australian special calling party number. The editions of G500 have their own rules for that, which have been applied
// before.
func (s *Setup) substituteCaller(settings numberfmt.Settings) []Change {
	if calling, _ := isup.Get[isup.CallingPartyNumber](s.ISUP); calling.Digits != "" || !s.profile.ISUP || s.profile.edition() != g500.ITU {
		return nil
	}
	category, _ := isup.Get[isup.CallingPartyCategory](s.ISUP)
	forward, _ := isup.Get[isup.ForwardCallIndicators](s.ISUP)
	calling, rule := s.profile.plan().StandIn(category, forward.International, settings)
	if rule == "" {
		return nil
	}
	s.ISUP.Set(calling)
	s.caller.withheld = true // The headers must show no more than the IAM does.
	return []Change{{Field: fieldCalling, After: string(calling.Digits), Rule: rule.String()}}
}
