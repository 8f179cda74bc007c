package interwork

import (
	"slices"

	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

const (
	fieldCalling = "calling"
	fieldGeneric = "generic"
)

// partyFields points into a parameter that holds a party's number.
type partyFields struct {
	nature       *isup.NatureOfAddress
	digits       *isup.Digits
	plan         isup.NumberingPlan
	presentation *isup.Presentation
}

// party is such a parameter, whatever its type.
type party struct {
	partyFields
	field  string
	encode func() isup.RawParameter
}

// parties reads each parameter that holds a party's number.
var parties = map[isup.ParameterCode]func([]byte) (party, error){
	isup.CodeCallingPartyNumber: partyIn(fieldCalling, func(n *isup.CallingPartyNumber) partyFields {
		return partyFields{&n.Nature, &n.Digits, n.Plan, &n.Presentation}
	}),
	isup.CodeGenericNumber: partyIn(fieldGeneric, func(n *isup.GenericNumber) partyFields {
		return partyFields{&n.Nature, &n.Digits, n.Plan, &n.Presentation}
	}),
	isup.CodeOriginalCalledNumber: partyIn("original called", func(n *isup.OriginalCalledNumber) partyFields {
		return partyFields{&n.Nature, &n.Digits, n.Plan, &n.Presentation}
	}),
	isup.CodeRedirectingNumber: partyIn("redirecting", func(n *isup.RedirectingNumber) partyFields {
		return partyFields{&n.Nature, &n.Digits, n.Plan, &n.Presentation}
	}),
	isup.CodeRedirectionNumber: partyIn("redirection", func(n *isup.RedirectionNumber) partyFields {
		return partyFields{&n.Nature, &n.Digits, n.Plan, new(isup.PresentationAllowed)}
	}),
	isup.CodeConnectedNumber: partyIn("connected", func(n *isup.ConnectedNumber) partyFields {
		return partyFields{&n.Nature, &n.Digits, n.Plan, &n.Presentation}
	}),
	isup.CodeLocationNumber: partyIn("location", func(n *isup.LocationNumber) partyFields {
		return partyFields{&n.Nature, &n.Digits, n.Plan, &n.Presentation}
	}),
	isup.CodeCallTransferNumber: partyIn("call transfer", func(n *isup.CallTransferNumber) partyFields {
		return partyFields{&n.Nature, &n.Digits, n.Plan, &n.Presentation}
	}),
	isup.CodeCalledINNumber: partyIn("called IN", func(n *isup.CalledINNumber) partyFields {
		return partyFields{&n.Nature, &n.Digits, n.Plan, &n.Presentation}
	}),
	isup.CodeOriginalCalledINNumber: partyIn("original called IN", func(n *isup.OriginalCalledINNumber) partyFields {
		return partyFields{&n.Nature, &n.Digits, n.Plan, &n.Presentation}
	}),
}

func partyIn[P isup.Parameter](field string, fields func(*P) partyFields) func([]byte) (party, error) {
	return func(value []byte) (party, error) {
		parameter, err := isup.Parse[P](value)
		return party{fields(&parameter), field, func() isup.RawParameter { return isup.Raw(parameter) }}, err
	}
}

func isRestricted(p isup.Presentation) bool {
	return p == isup.PresentationRestricted || p == isup.PresentationRestrictedByNetwork
}

// restrictedIn reports whether the party, given by a parameter of m, may not be
// presented. For a diversion, other parameters have a say (Q.732).
func (p party) restrictedIn(m *isup.Message, raw isup.RawParameter) bool {
	var qualifier isup.NumberQualifier
	if raw.Code == isup.CodeGenericNumber && len(raw.Value) > 0 {
		qualifier = isup.NumberQualifier(raw.Value[0])
	}
	switch {
	case raw.Code == isup.CodeRedirectionNumber:
		return restrictsRedirectionNumber(m)
	case qualifier == isup.AdditionalRedirectionNumber && restrictsRedirectionNumber(m):
		return true
	case raw.Code == isup.CodeRedirectingNumber, raw.Code == isup.CodeOriginalCalledNumber,
		qualifier == isup.AdditionalRedirectingNumber, qualifier == isup.AdditionalOriginalCalledNumber:
		if restrictsDiversions(m) {
			return true
		}
	}
	// Digits that are "not available" are no more for showing than restricted ones.
	return isRestricted(*p.presentation) || *p.presentation == isup.AddressNotAvailable && *p.digits != ""
}

// restrictsDiversions reports whether m's Redirection Information restricts the
// parties that have diverted the call. A spare indicator does (Q.763 table A.1).
func restrictsDiversions(m *isup.Message) bool {
	return !allAllow(m, func(information isup.RedirectionInformation) bool {
		i := information.Indicator
		return i != isup.CallReroutedAllRestricted && i != isup.CallDivertedAllRestricted && i <= isup.CallDivertedNumberRestricted
	})
}

// restrictsRedirectionNumber reports whether the party that a call is diverted to
// may not be presented. The restriction may come as late as the ANM, so silence is no consent.
func restrictsRedirectionNumber(m *isup.Message) bool {
	return !m.Has(isup.CodeRedirectionNumberRestriction) ||
		!allAllow(m, func(r isup.RedirectionNumberRestriction) bool { return r.Presentation == isup.PresentationAllowed }) ||
		barsRedirectionNumber(m) ||
		!allAllow(m, func(r isup.RedirectionInformation) bool {
			return r.Indicator == isup.NoRedirection || r.Indicator == isup.CallRerouted || r.Indicator == isup.CallDiverted
		})
}

// barsRedirectionNumber reports whether m's Call Diversion Information forbids that
// the caller learn the number to which the call is diverted.
func barsRedirectionNumber(m *isup.Message) bool {
	return !allAllow(m, func(d isup.CallDiversionInformation) bool {
		return d.Notification == isup.NotifyUnknown || d.Notification == isup.NotifyWithNumber
	})
}

// allAllow reports whether every parameter of type P in m can be read, and allows presentation.
func allAllow[P isup.Parameter](m *isup.Message, allows func(P) bool) bool {
	var zero P
	return !slices.ContainsFunc(m.Parameters, func(raw isup.RawParameter) bool {
		if raw.Code != zero.Code() {
			return false
		}
		p, err := isup.Parse[P](raw.Value)
		return err != nil || !allows(p)
	})
}

// Restricted returns the digits of every number in m that may not be presented.
func Restricted(m *isup.Message) []isup.Digits {
	if m == nil {
		return nil
	}
	var numbers []isup.Digits
	for _, raw := range m.Parameters {
		if read := parties[raw.Code]; read != nil {
			if p, err := read(raw.Value); err == nil && *p.digits != "" && p.restrictedIn(m, raw) {
				numbers = append(numbers, *p.digits)
			}
		}
	}
	return numbers
}

// renumber rewrites the parties' numbers in m, which it edits, from one
// trunk's plan to another's. A number that the second plan refuses never costs
// the call: it stays as it is, or with strict it is left out.
func renumber(m *isup.Message, from, to Profile, settings numberfmt.Settings, strict bool) []Change {
	var changes []Change
	if to.ISUP {
		changes = conformPresentation(m, to.plan())
	}
	for i := 0; i < len(m.Parameters); i++ {
		raw := m.Parameters[i]
		read := parties[raw.Code]
		if read == nil {
			continue
		}
		p, err := read(raw.Value)
		if err != nil || p.plan != isup.PlanISDN || *p.digits == "" {
			continue
		}
		before := numberfmt.Address{Nature: *p.nature, Digits: withoutST(*p.digits)}
		if raw.Code == isup.CodeCallingPartyNumber && isIncomplete(raw.Value) && from.plan() == to.plan() && to.plan() != e164 {
			continue // perhaps an operator's id, which is no number to convert (ITS 7, cases 3 and 4)
		}
		number, _, err := from.plan().DecodeParty(before, from.Numbers)
		if strict && number.Kind == numberfmt.Opaque { // a header's digits, which no exchange has vouched for
			number, _, err = e164.DecodeParty(before, numberfmt.Settings{})
		}
		if err != nil {
			continue
		}
		change := Change{Field: p.field, Before: number.String(), Restricted: p.restrictedIn(m, raw)}
		switch after, rule, err := to.plan().EncodeParty(number, settings); {
		case err == nil:
			change.After, change.Rule = after.String(), rule.String()
			if after != before {
				*p.nature, *p.digits = after.Nature, after.Digits
				m.Parameters[i] = p.encode()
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
