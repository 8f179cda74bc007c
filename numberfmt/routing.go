package numberfmt

import (
	"cmp"
	"net/url"
	"strings"

	"github.com/isthmus/isthmus/internal/lib/sipuri"
)

const (
	refuseRN  Rule = "RFC 4694: rn is no routing number of its country"
	refuseCIC Rule = "RFC 4694: cic is no carrier code of its country"
)

// routing holds the parameters rn and cic of RFC 4694, without their context.
type routing struct{ rn, cic string }

// withRouting returns the results of Parse for a number that was read from text
// in the country home, with what the parameters npdi, rn and cic say. Codes of a
// country without a plan are ignored, and an emergency call heeds none.
func withRouting(n Number, rule Rule, text, home string) (Number, Rule, error) {
	_, params := splitURI(strings.TrimSpace(text))
	if params == "" || n.Emergency() {
		return checked(n, rule)
	}
	if home == "" && n.Kind == Global {
		home, _ = splitCountry(n.Digits)
	}
	if _, ok := sipuri.NumberParam(params, "npdi"); ok {
		n.Settings = n.Settings.with(keyNPDI, yes)
	}
	// A carrier that was dialled beats cic, and cic beats rn.
	for _, name := range [...]string{"cic", "rn"} {
		code, value := routingParameter(params, name, home)
		c, r := countryOf(code), routing{rn: value}
		if name == "cic" {
			r = routing{cic: value}
		}
		if c == nil || value == "" {
			continue
		}
		s, broken := c.fromURI(n, r)
		if broken != "" {
			return refuse[Number](broken)
		}
		if n.Settings.get(keyCarrier) == "" && s.get(keyCarrier) != "" {
			n.CarrierCountry = code
		}
		if n.Settings.get(keyCAC) == "" || s.get(keyCAC) == "" {
			n.Settings = n.Settings.Or(s)
		}
	}
	return checked(n, rule)
}

// routingParameter returns the country and the rest of a parameter that is either
// global, as rn=+46220, or local, as rn=220;rn-context=+46 (RFC 4694 4).
func routingParameter(params, name, home string) (country, value string) {
	value, ok := sipuri.NumberParam(params, name)
	if !ok {
		return "", ""
	}
	value = unescaped(value)
	context, _ := sipuri.NumberParam(params, name+"-context")
	if digits, global := strings.CutPrefix(value, "+"); global {
		return splitCountry(digits)
	}
	if digits, global := strings.CutPrefix(unescaped(context), "+"); global {
		home, _ = splitCountry(digits)
	}
	return home, value
}

func unescaped(text string) string {
	plain, _ := url.PathUnescape(text)
	return dropSeparators(cmp.Or(plain, text))
}

// URIParameters returns the parameters of RFC 4694 that stand for the number's
// routing prefixes, such as ";npdi;rn=220;rn-context=+46". home is the country
// code of the network that they are for, or "" to go by the number.
func (n Number) URIParameters(home string) string {
	if n.Settings == (Settings{}) || n.Kind != Global && n.Kind != Short || n.Emergency() {
		return ""
	}
	if home = cmp.Or(n.CarrierCountry, home); countryOf(home) == nil && n.Kind == Global {
		home, _ = splitCountry(n.Digits)
	}
	var r routing
	if c := countryOf(home); c != nil {
		r = c.toURI(n.Settings)
	}
	var params string
	if r.rn != "" || n.Settings.get(keyNPDI) == yes {
		params = ";npdi"
	}
	if r.rn != "" {
		params += ";rn=" + r.rn + ";rn-context=+" + home
	}
	if r.cic != "" {
		params += ";cic=" + r.cic + ";cic-context=+" + home
	}
	return params
}

// SelectsCarrier reports whether the settings hand a call to a carrier of the
// caller's choice, which then finds out where the number belongs.
func (s Settings) SelectsCarrier() bool {
	access := s.get(keyAccess)
	return s.get(keyCarrier) != "" || access == accessOverride || access == accessPreselect
}

// Routed reports whether the call already says which network has the number, or
// which is to find out, so that a portability table has nothing to add.
func (n Number) Routed() bool {
	s := n.Settings
	return s.get(keyNPDI) == yes || s.get(keyRoutingNumber) != "" || s.get(keyRelay) != "" || s.SelectsCarrier() ||
		s.get(keyCAC) != "" && s.get(keyPorting) != portingUndetermined
}

// Ported returns the number with the answer of a portability table, which is the
// zero value if the table does not have it.
func (n Number) Ported(answer Settings) Number {
	if answer.get(keyCAC) != "" && answer.get(keyPorting) == "" {
		answer = answer.with(keyPorting, portingPorted)
	}
	n.Settings = answer.Or(n.Settings.with(keyPorting, "")).with(keyNPDI, yes)
	return n
}

// Dialable returns the number with only the routing that a subscriber can dial. That is a carrier, but no origin,
// routing number, location or service digit.
func (n Number) Dialable() Number {
	override := n.Settings.get(keyAccess) == accessOverride
	n.Settings = n.Settings.only(func(k key) bool {
		return k == keyCarrier || k == keyExitCode || k == keyECall || override && (k == keyCAC || k == keyAccess)
	})
	return n
}

// Arrived returns the number as the network that received it passes it on under
// the settings: a transit carrier does not send the service digit 9 (G549 table 5-1).
func (n Number) Arrived(s Settings) (Number, Rule) {
	if n.Settings.get(keyTransit) != yes || s.get(keyTransit) == transitKeep {
		return n, ""
	}
	n.Settings = n.Settings.with(keyTransit, "")
	return n, auTransitDone
}
