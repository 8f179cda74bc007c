package g500

import (
	"strings"

	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

const (
	countryCode  = "61"
	fieldCalling = "calling"

	ruleNationalForm  = "G549 6: G500:2000 carries a calling number in national format"
	ruleInternational = "G549 table 13-1: G500:2000 has no international calling number"
	ruleNotAvailable  = "G549 table 13-1: G500:2002 has no \"address not available\""
	ruleDummy         = "G549:2000 7: an ordinary customer has a full CLI, and this is a dummy"
)

// isForeign reports whether a message's calling number is of another country.
func isForeign(m *isup.Message) bool {
	n, _ := isup.Get[isup.CallingPartyNumber](m)
	return n.Nature == isup.InternationalNumber && n.Digits != "" && !strings.HasPrefix(string(n.Digits), countryCode)
}

// Caller gives the Calling Party Number a form that the edition To has. The
// settings are those of a special number, and the origin chooses its type.
func (c *Crossing) Caller(m *isup.Message, o Origin, s numberfmt.Settings) {
	if c.To == ITU {
		return
	}
	n, ok := isup.Get[isup.CallingPartyNumber](m)
	switch {
	case c.To == Y2002 && n.Presentation == isup.AddressNotAvailable:
		c.makeAvailable(m, n, o, s)
	case c.To == Y2000 && isForeign(m):
		c.replaceForeign(m, n, o, s)
	case c.To == Y2000 && n.Nature == isup.InternationalNumber && n.Digits != "":
		c.setCaller(m, n, withNumber(n, isup.NationalNumber, n.Digits[len(countryCode):]), ruleNationalForm)
	case c.From == ITU && m.Type == isup.IAM && n.Digits == "" && (ok || !m.Has(isup.CodeCallingPartyNumber)):
		c.supply(m, n, o, s)
	}
}

// makeAvailable replaces a calling number that is not available with the Redirecting Number, or else with a special
// number. G500:2002 requires digits in the parameter (6).
func (c *Crossing) makeAvailable(m *isup.Message, was isup.CallingPartyNumber, o Origin, s numberfmt.Settings) {
	n, rule := was, ruleNotAvailable
	if redirecting, _ := isup.Get[isup.RedirectingNumber](m); redirecting.Digits != "" {
		n = isup.CallingPartyNumber{Nature: redirecting.Nature, Plan: redirecting.Plan, Screening: isup.NetworkProvided, Digits: redirecting.Digits}
		rule += "; the redirecting number stands in"
	} else if n.Digits == "" {
		special, by, err := specialFor(o).Build(s)
		if err != nil {
			m.Remove(isup.CodeCallingPartyNumber)
			c.note(fieldCalling, was.Presentation, "", rule+"; "+err.Error())
			return
		}
		n, rule = special, rule+"; "+by.String()
	}
	n.Presentation = isup.PresentationRestrictedByNetwork
	c.setCaller(m, was, n, rule)
}

// replaceForeign replaces a foreign calling number with a special one. It never fails the call: without the settings for
// a special number, the address becomes "not available".
func (c *Crossing) replaceForeign(m *isup.Message, was isup.CallingPartyNumber, o Origin, s numberfmt.Settings) {
	special, by, err := specialFor(o).Build(s)
	if err != nil {
		none := isup.CallingPartyNumber{Presentation: isup.AddressNotAvailable, Screening: isup.NetworkProvided}
		c.setCaller(m, was, none, ruleInternational+"; "+err.Error())
		return
	}
	c.setCaller(m, was, special, ruleInternational+"; "+by.String())
}

// supply gives a special number to a call that enters the interconnect without
// any (6.1), if the settings allow.
func (c *Crossing) supply(iam *isup.Message, was isup.CallingPartyNumber, o Origin, s numberfmt.Settings) {
	special, by, err := specialFor(o).Build(s)
	if err != nil {
		return
	}
	c.setCaller(iam, was, special, by.String())
	isup.Edit(iam, func(value *category) {
		if c.To == Y2000 && *value == ordinaryCustomer {
			set(c, "category", value, dummyNumber, ruleDummy)
		}
	})
}

func specialFor(o Origin) numberfmt.SpecialCaller {
	switch nearest(o.Category) {
	case isup.CategoryNationalOperator:
		return numberfmt.NationalOperator
	case isup.CategoryOperatorEnglish:
		return numberfmt.InternationalOperator
	default:
		return numberfmt.InternationalCustomer
	}
}

func withNumber(n isup.CallingPartyNumber, nature isup.NatureOfAddress, digits isup.Digits) isup.CallingPartyNumber {
	n.Nature, n.Digits, n.Residue = nature, digits, isup.Residue{}
	return n
}

func (c *Crossing) setCaller(m *isup.Message, was, n isup.CallingPartyNumber, rule string) {
	m.Set(n)
	c.Changes = append(c.Changes, Change{
		Field: fieldCalling, Before: describe(was), After: describe(n), Rule: rule,
		Restricted: was.Digits != "" && was.Presentation != isup.PresentationAllowed || n.Presentation == isup.PresentationRestrictedByNetwork,
	})
}

func describe(n isup.CallingPartyNumber) string {
	if n.Digits == "" {
		return "not available"
	}
	return numberfmt.Address{Nature: n.Nature, Digits: n.Digits}.String() + ", " + n.Presentation.String()
}
