package numberfmt

import (
	"slices"
	"strconv"
	"strings"

	"github.com/isthmus/isthmus/isup"
)

// Limits on the length of a number.
const (
	MaxDigits     = 32 // any number
	MaxE164Digits = 15 // a [Global] one, with its country code; a Swedish correlation number may have more
)

const (
	// emergencyCode calls the emergency service under every plan.
	emergencyCode = "112"
	// maxEmergency is the length of the longest emergency number with its country code, which is +46 90000.
	maxEmergency = 7
	// eCallService, with "automatic" or "manual", is the service of an eCall (RFC 8147).
	eCallService = "sos.ecall."
)

// A Kind says how much is known about a number's digits.
type Kind uint8

// The kinds of number.
const (
	None     Kind = iota // no number
	Global               // E.164, from the country code on
	National             // a national significant number, country unknown
	Short                // a short code such as 112
	Dialled              // as dialled, and not placed yet; may hold * and #
	Opaque               // address signals that no rule explains; may hold A to F
)

var kindNames = [...]string{"none", "global", "national", "short", "dialled", "opaque"}

// String returns the kind's name in lower case.
func (k Kind) String() string {
	if int(k) < len(kindNames) {
		return kindNames[k]
	}
	return "kind " + strconv.Itoa(int(k))
}

// A Number is a telephone number apart from any plan. It is comparable, and its
// zero value is no number.
type Number struct {
	Kind   Kind
	Nature isup.NatureOfAddress // This is set only for an Opaque number.
	Digits string

	// Service is the RFC 5031 service that a short code stands for, such as
	// "sos.police", where the call named one.
	Service string

	// Settings are what the call itself carried, such as the origin in 379112274.
	Settings Settings

	// CarrierCountry is the code of the country whose carrier Settings name, if
	// they name one. In any other country that carrier is ignored.
	CarrierCountry string
}

// String returns the form that routes match: "+46846500412" for a Global
// number, the plain digits for any other. In a URI, a "#" must be escaped.
func (n Number) String() string {
	if n.Kind == Global {
		return "+" + n.Digits
	}
	return n.Digits
}

// Emergency reports whether the number calls an emergency service. Plans read
// urn:service:sos and its sub-services as 112, in Australia as 000, and in Austria
// as the number of the service.
func (n Number) Emergency() bool {
	if len(n.Digits) > maxEmergency {
		return swedishEmergency(n)
	}
	for _, c := range countries {
		f := c.facts()
		if n.Kind == Short && slices.Contains(f.emergencies, n.Digits) {
			return true
		}
		if rest, ok := strings.CutPrefix(n.Digits, f.code); ok && n.Kind == Global && f.emergency(rest) != "" {
			return true
		}
	}
	return n.Kind != Global && n.Digits == emergencyCode || swedishEmergency(n)
}

// Dial returns the text to give Parse, and the settings to give the number, so that the plan which decoded n encodes it
// as it came.
func (n Number) Dial() (string, Settings) {
	s := n.Settings
	if kind, ok := strings.CutPrefix(n.Service, eCallService); ok {
		s = s.with(keyECall, kind)
	}
	switch n.Kind {
	case National:
		s = s.with(keyNature, strconv.Itoa(int(isup.NationalNumber)))
	case Opaque:
		s = s.with(keyNature, strconv.Itoa(int(n.Nature)))
	default:
	}
	return n.String(), s
}

// fault returns the rule that n breaks whatever the plan, or "".
func (n Number) fault() Rule {
	switch {
	case n.Kind == None || n.Digits == "":
		return refuseEmpty
	case !consistsOf(n.Digits, n.Kind.extraDigits()):
		return refuseCharacter
	case n.Kind == Global && len(n.Digits) > MaxE164Digits && !strings.HasPrefix(n.Digits, swedenCode+premiumRouting):
		return refuseE164Length
	case n.Kind == Global && n.Digits[0] == '0':
		return refuseCountryCode
	case len(n.Digits) > MaxDigits:
		return refuseTooLong
	}
	return ""
}

// extraDigits returns what a number of this kind may hold beside 0 to 9.
func (k Kind) extraDigits() string {
	switch k {
	case Dialled:
		return keypadSymbols
	case Opaque:
		return hexSignals
	default:
		return ""
	}
}

// checked returns the results of a [Plan] method that has read n by the rule.
func checked(n Number, rule Rule) (Number, Rule, error) {
	if broken := n.fault(); broken != "" {
		return refuse[Number](broken)
	}
	return n, rule, nil
}

func global(digits string) Number { return Number{Kind: Global, Digits: digits} }

func short(code string) Number { return Number{Kind: Short, Digits: code} }

func dialled(digits string) Number { return Number{Kind: Dialled, Digits: digits} }
