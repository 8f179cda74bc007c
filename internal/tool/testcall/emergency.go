package testcall

import (
	"regexp"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

// foreignEmergency matches emergency numbers that none of our plans has, but that a peer may
// know. A country code may precede them.
var foreignEmergency = regexp.MustCompile(`^(\+\d{1,3})?(110|111|119|911|999)$`)

var (
	separators = strings.NewReplacer(" ", "", "-", "", ".", "", "(", "", ")", "")
	digitRun   = regexp.MustCompile(`\+?\d+`)
)

// mayBeEmergency reports whether what is dialled could reach an emergency service. It also checks each
// run of digits alone, because a peer may drop a service code, a closing # or the other parts of a URI.
func mayBeEmergency(dialled string, own interwork.Profile) bool {
	return slices.ContainsFunc(append(digitRun.FindAllString(separators.Replace(dialled), -1), dialled),
		func(text string) bool { return isEmergency(text, own) })
}

// isEmergency checks a number against every plan, because the network behind the trunk may use another
// plan than the trunk. It also reads the number as the digits of an IAM, which may have a routing prefix.
func isEmergency(number string, own interwork.Profile) bool {
	for _, name := range numberfmt.Names() {
		own.Plan, _ = numberfmt.Lookup(name) // Every name from Names can be looked up.
		national := strings.TrimPrefix(number, "+"+own.Plan.CountryCode(own.Numbers))
		for _, text := range []string{number, national, strings.TrimPrefix(national, "0")} {
			parsed, _ := own.Parse(text)
			decoded, _, _ := own.Plan.Decode(numberfmt.Address{Nature: isup.NationalNumber, Digits: isup.Digits(text)}, own.Numbers)
			if parsed.Emergency() || decoded.Emergency() || foreignEmergency.MatchString(text) {
				return true
			}
		}
	}
	return false
}
