package testcall

import (
	"strings"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

// elsewhere are emergency numbers that a peer may know, though no plan here does.
var elsewhere = map[string]bool{"110": true, "111": true, "119": true, "911": true, "999": true}

// mayBeEmergency asks every plan, since the trunk's may not be that of the network
// behind it. It also reads the digits as an IAM's, which have routing prefixes.
func mayBeEmergency(dialled string, own interwork.Profile) bool {
	digits := strings.Map(func(r rune) rune {
		if strings.ContainsRune(" -.()", r) {
			return -1
		}
		return r
	}, dialled)
	for _, name := range numberfmt.Names() {
		own.Plan, _ = numberfmt.Lookup(name) // it has each of its names
		national := strings.TrimPrefix(digits, "+"+own.Plan.CountryCode(own.Numbers))
		for _, text := range []string{dialled, national, strings.TrimPrefix(national, "0")} {
			parsed, _ := own.Parse(text)
			decoded, _, _ := own.Plan.Decode(numberfmt.Address{Nature: isup.NationalNumber, Digits: isup.Digits(text)}, own.Numbers)
			if parsed.Emergency() || decoded.Emergency() || elsewhere[text] {
				return true
			}
		}
	}
	return false
}
