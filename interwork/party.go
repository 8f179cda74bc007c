package interwork

import (
	"slices"

	"github.com/isthmus/isthmus/internal/privacy"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

const (
	fieldCalling = "calling"
	fieldGeneric = "generic"
)

// Restricted returns the digits of every number in m that may not be presented.
func Restricted(m *isup.Message) []isup.Digits { return privacy.Restricted(m) }

// renumber rewrites the parties' numbers in m from one trunk's plan to another's. A number that the second plan refuses
// never fails the call: it stays as it is, or with strict it is left out.
func renumber(m *isup.Message, from, to Profile, settings numberfmt.Settings, strict bool) []Change {
	var changes []Change
	if to.ISUP {
		changes = conformPresentation(m, to.plan())
	}
	for i := 0; i < len(m.Parameters); i++ {
		raw := m.Parameters[i]
		p, ok := privacy.ReadParty(raw)
		if !ok || p.Plan != isup.PlanISDN || *p.Digits == "" {
			continue
		}
		before := numberfmt.Address{Nature: *p.Nature, Digits: withoutST(*p.Digits)}
		if raw.Code == isup.CodeCallingPartyNumber && isIncomplete(raw.Value) && from.plan() == to.plan() && to.plan() != e164 {
			continue // It may be an operator's id, which must not be converted (ITS 7, cases 3 and 4).
		}
		number, _, err := from.plan().DecodeParty(before, from.Numbers)
		if strict && number.Kind == numberfmt.Opaque { // The digits came from a header, and no exchange has checked them.
			number, _, err = e164.DecodeParty(before, numberfmt.Settings{})
		}
		if err != nil {
			continue
		}
		change := Change{Field: p.Field, Before: number.String(), Restricted: p.RestrictedIn(m, raw)}
		switch after, rule, err := to.plan().EncodeParty(number, settings); {
		case err == nil:
			change.After, change.Rule = after.String(), rule.String()
			if after != before {
				*p.Nature, *p.Digits = after.Nature, after.Digits
				m.Parameters[i] = p.Encode()
			}
		case strict:
			change.Rule, m.Parameters = err.Error(), slices.Delete(m.Parameters, i, i+1)
			i--
		default:
			change.After, change.Rule = before.String(), err.Error()
		}
		if to.ISUP {
			changes = append(changes, change)
		}
	}
	return changes
}

func isIncomplete(calling []byte) bool {
	n, _ := isup.Parse[isup.CallingPartyNumber](calling)
	return n.Incomplete
}
