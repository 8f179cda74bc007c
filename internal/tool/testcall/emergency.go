package testcall

import (
	"regexp"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

// elsewhere are emergency numbers that a peer may know, though no plan here does.
// A country code may stand before them.
var elsewhere = regexp.MustCompile(`^(\+\d{1,3})?(110|111|119|911|999)$`)

var (
	separators = strings.NewReplacer(" ", "", "-", "", ".", "", "(", "", ")", "")
	digitRun   = regexp.MustCompile(`\+?\d+`)
)

// mayBeEmergency judges each run of digits too, since a peer may drop what is
// around it: a service code, a closing # or a URI's parts.
func mayBeEmergency(dialled string, own interwork.Profile) bool {
	return slices.ContainsFunc(append(digitRun.FindAllString(separators.Replace(dialled), -1), dialled),
		func(text string) bool { return isEmergency(text, own) })
}

// isEmergency asks every plan, since the trunk's may not be that of the network
// behind it. It also reads the digits as an IAM's, which have routing prefixes.
func isEmergency(number string, own interwork.Profile) bool {
	for _, name := range numberfmt.Names() {
		own.Plan, _ = numberfmt.Lookup(name) // it has each of its names
		national := strings.TrimPrefix(number, "+"+own.Plan.CountryCode(own.Numbers))
		for _, text := range []string{number, national, strings.TrimPrefix(national, "0")} {
			parsed, _ := own.Parse(text)
			decoded, _, _ := own.Plan.Decode(numberfmt.Address{Nature: isup.NationalNumber, Digits: isup.Digits(text)}, own.Numbers)
			if parsed.Emergency() || decoded.Emergency() || elsewhere.MatchString(text) {
				return true
			}
		}
	}
	return false
}
