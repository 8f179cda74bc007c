package numberfmt

import "strings"

//go:generate go test -run TestCountryTable -update

// dialling is how one country dials. A prefix is empty where the country has
// none, or where cutting it off could change the number.
type dialling struct {
	exit        string // international prefix
	trunk       string // national prefix
	leadingZero bool   // National significant numbers may start with 0, as in Italy.
}

// These are the prefixes that E.164 recommends.
const (
	trunkPrefix = "0"
	exitPrefix  = "00"
)

// Outside these lengths, digits are more likely a short code or an extension than a public number.
const (
	minSubscriber = 5
	maxSubscriber = 8
	minNational   = 7
)

// splitCountry splits an E.164 number after its country code, which is "" if it
// starts with none that is assigned.
func splitCountry(digits string) (code, rest string) {
	for n := 1; n <= min(3, len(digits)); n++ {
		if _, assigned := diallingIn(digits[:n]); assigned {
			return digits[:n], digits[n:]
		}
	}
	return "", digits
}

// emergencyIn returns the emergency number that digits call in a country, or "".
func emergencyIn(country, digits string) string {
	if c := countryOf(country); c != nil {
		return c.facts().emergency(digits)
	}
	if digits == emergencyCode {
		return digits
	}
	return ""
}

// dial reads digits as they are dialled in a country and area, either of which
// may be unknown.
func dial(digits, country, area string) (Number, Rule) {
	switch c := countryOf(country); {
	case digits == "" || !decimal(digits):
		return dialled(digits), ruleDialled
	case c != nil:
		return c.dial(digits, area)
	case digits == emergencyCode:
		return short(emergencyCode), ruleEmergency
	}
	d, _ := diallingIn(country)
	if rest, ok := cutAccessPrefix(digits, d.exit); ok && len(rest) >= minSubscriber {
		return global(rest), ruleExitPrefix
	}
	if nsn, ok := cutAccessPrefix(digits, d.trunk); ok && len(nsn) >= minNational {
		return global(country + nsn), ruleTrunkPrefix
	}
	// Most countries keep the first digit 1 for services.
	if area != "" && d.trunk != "" && fitsSubscriber(digits) && digits[0] > '1' {
		return global(country + area + digits), ruleSubscriber
	}
	return dialled(digits), ruleDialled
}

// cutAccessPrefix cuts a national or international prefix, which no 0 can follow.
func cutAccessPrefix(digits, prefix string) (rest string, ok bool) {
	rest, ok = strings.CutPrefix(digits, prefix)
	return rest, ok && prefix != "" && rest != "" && rest[0] != '0'
}

func fitsSubscriber(digits string) bool {
	return minSubscriber <= len(digits) && len(digits) <= maxSubscriber
}

// dialInContext reads a local number whose phone-context is the global prefix.
// The digits are first read as dialled there, and only then as the rest of an
// E.164 number.
func dialInContext(digits, prefix, home, area string) (Number, Rule, error) {
	country, place := splitCountry(prefix)
	atHome := country == home && home != ""
	if place != "" || !atHome {
		area = ""
	}
	n, rule := dial(digits, country, area)
	if n.Kind == Short && !atHome && !n.Emergency() {
		return global(country + digits), ruleContext, nil // Without the context it would mean something else here.
	}
	if n.Kind != Dialled || !decimal(digits) {
		return n, rule, nil
	}

	d, _ := diallingIn(country)
	prefixed := digits[0] == '0' && !d.leadingZero || country == swedenCode && reservedInSweden(digits) != ""
	local := len(digits) < minNational || d.trunk != "" && fitsSubscriber(digits)
	switch {
	case place != "" && len(digits) < minSubscriber: // This is an extension of a switchboard.
	case atHome && (prefixed || place == "" && local):
		return n, rule, nil // An area code may still come from the route.
	case prefixed:
		return refuse[Number](refuseContext) // As a Dialled number it would be read as another country's.
	}
	return global(prefix + digits), ruleContext, nil
}
