package numberfmt

import (
	"strconv"
	"strings"

	"github.com/isthmus/isthmus/isup"
)

const (
	ruleInternational Rule = "Q.1912.5: international number"
	ruleOwnCountry    Rule = "Q.1912.5: national number of the own country"
	ruleNational      Rule = "Q.1912.5: national number"
	ruleUnknown       Rule = "Q.763 3.9: digits as dialled, nature unknown"
	ruleSetNature     Rule = "Q.763 3.9: digits as dialled, with the nature that is set"
)

// e164 is the plan of a network with no national rules. Without a country code
// it writes every address exactly as it read it.
type e164 struct{}

func (e164) sealed() {}

func (e164) Name() string { return "e164" }

func (e164) CountryCode(s Settings) string { return s.get(keyCountryCode) }

func (e164) UsesTNS() bool { return false }

func (p e164) Parse(text string, s Settings) (Number, Rule, error) {
	home := p.CountryCode(s)
	n, rule, err := parse(text, home, s.get(keyAreaCode))
	if err != nil {
		return n, rule, err
	}
	if n.Kind == Global {
		// Some phones put the country code before whatever is dialled.
		country, rest := splitCountry(n.Digits)
		if code := emergencyIn(country, rest); code != "" && country != "" && (home == "" || home == country) {
			n, rule = short(code), ruleEmergency
		}
	}
	return withRouting(forServiceIn(home, n), rule, text, home)
}

// forServiceIn gives an emergency call its service's number in a country that has a plan.
func forServiceIn(country string, n Number) Number {
	if c := countryOf(country); c != nil {
		return c.facts().forService(n)
	}
	return n
}

func (p e164) Place(n Number, s Settings) (Number, Rule, error) {
	if n.Kind == Dialled && n.fault() == "" {
		placed, rule := dial(n.Digits, p.CountryCode(s), terms{n.Settings, s}.get(keyAreaCode))
		if placed.Kind != Dialled && placed.fault() == "" {
			placed.Settings, placed.CarrierCountry = placed.Settings.Or(n.Settings), n.CarrierCountry
			return placed, rule, nil
		}
	}
	return checked(forServiceIn(p.CountryCode(s), n), "")
}

func (p e164) Decode(a Address, s Settings) (Number, Rule, error) {
	digits, home, area := string(a.Digits), p.CountryCode(s), s.get(keyAreaCode)
	switch a.Nature {
	case isup.InternationalNumber:
		return a.orOpaque(global(digits), ruleInternational)
	case isup.NationalNumber:
		if home == "" || digits == "" || digits == emergencyCode {
			return a.orOpaque(Number{Kind: National, Digits: digits}, ruleNational)
		}
		return a.orOpaque(global(home+digits), ruleOwnCountry)
	case isup.SubscriberNumber:
		if n, rule := dial(digits, home, area); n.Kind == Global {
			return a.orOpaque(n, rule)
		}
	case isup.UnknownNumber:
		if consistsOf(digits, hexSignals) {
			return a.orOpaque(dial(signalsToKeypad.Replace(digits), home, area))
		}
	default:
	}
	return checked(a.opaque(), ruleOpaque)
}

func (p e164) Encode(n Number, s Settings) (Address, Rule, error) {
	n, rule, err := p.Place(n, s)
	if err != nil {
		return Address{}, rule, err
	}
	home := p.CountryCode(s)
	switch n.Kind {
	case Global:
		if nsn, ok := strings.CutPrefix(n.Digits, home); ok && home != "" && nsn != "" && !(terms{trunk: s}).international() {
			return address(isup.NationalNumber, nsn), ruleOwnCountry, nil
		}
		return address(isup.InternationalNumber, n.Digits), ruleInternational, nil
	case National:
		return address(isup.NationalNumber, n.Digits), ruleNational, nil
	case Opaque:
		return address(n.Nature, n.Digits), ruleOpaque, nil
	default:
		digits := keypadToSignals.Replace(n.Digits)
		if text := s.get(keyNature); text != "" {
			nature, _ := strconv.ParseUint(text, 10, 8) // Set has checked the value.
			return address(isup.NatureOfAddress(nature), digits), ruleSetNature, nil
		}
		return address(isup.UnknownNumber, digits), ruleUnknown, nil
	}
}

func (p e164) DecodeParty(a Address, s Settings) (Number, Rule, error) {
	if kind, _, ok := ReadSpecialCaller(a); ok && p.CountryCode(s) == australiaCode {
		return a.opaque(), specialCallers[kind], nil
	}
	return p.Decode(a, s)
}

func (p e164) EncodeParty(n Number, s Settings) (Address, Rule, error) { return p.Encode(n, s) }

func (e164) StandIn(isup.CallingPartyCategory, bool, Settings) (isup.CallingPartyNumber, Rule) {
	return isup.CallingPartyNumber{}, ""
}

func (e164) Presentation(p isup.Presentation) (isup.Presentation, Rule) { return p, "" }
