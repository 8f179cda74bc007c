package privacy

import (
	"slices"
	"strings"

	"github.com/isthmus/isthmus/isup"
)

// AsksFor reports whether a SIP Privacy header has one of the values (RFC 3323 4.2).
func AsksFor(header string, values ...string) bool {
	for given := range strings.FieldsFuncSeq(strings.ToLower(header), func(r rune) bool { return r < 'a' || r > 'z' }) {
		if slices.Contains(values, given) {
			return true
		}
	}
	return false
}

// Restricts reports whether a presentation indicator forbids showing its number.
func Restricts(p isup.Presentation) bool {
	return p == isup.PresentationRestricted || p == isup.PresentationRestrictedByNetwork
}

// RestrictedIn reports whether the party, given by a parameter of m, may not be
// presented. For a diversion, other parameters have a say (Q.732).
func (p Party) RestrictedIn(m *isup.Message, raw isup.RawParameter) bool {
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
		if RestrictsDiversions(m) {
			return true
		}
	}
	// Digits that are "not available" are no more for showing than restricted ones.
	return Restricts(*p.Presentation) || *p.Presentation == isup.AddressNotAvailable && *p.Digits != ""
}

// RestrictsDiversions reports whether m's Redirection Information restricts the
// parties that have diverted the call. A spare indicator does (Q.763 table A.1).
func RestrictsDiversions(m *isup.Message) bool {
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
		BarsRedirectionNumber(m) ||
		!allAllow(m, func(r isup.RedirectionInformation) bool {
			return r.Indicator == isup.NoRedirection || r.Indicator == isup.CallRerouted || r.Indicator == isup.CallDiverted
		})
}

// BarsRedirectionNumber reports whether m's Call Diversion Information forbids that
// the caller learn the number to which the call is diverted.
func BarsRedirectionNumber(m *isup.Message) bool {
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
		if p, ok := ReadParty(raw); ok && *p.Digits != "" && p.RestrictedIn(m, raw) {
			numbers = append(numbers, *p.Digits)
		}
	}
	return numbers
}
