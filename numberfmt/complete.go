package numberfmt

import (
	"strings"

	"github.com/isthmus/isthmus/isup"
)

// Completeness is how far a called number has come in overlap signalling.
type Completeness uint8

// The degrees of completeness.
const (
	TooShort Completeness = iota // Only further digits can make it a number.
	Possible                     // It may be whole, or may go on.
	Complete                     // No further digit can belong to it.
)

// shortestGlobal is the length of the shortest E.164 numbers, such as Niue's.
const shortestGlobal = 7

// lengths gives the bounds of the national significant numbers in the plans' countries. The first row whose prefix fits
// counts. An uncertain bound is made wide, since a wide one costs only a wait, and a narrow one fails the call.
var lengths = []struct {
	country, prefixes string
	shortest, longest int
}{
	{swedenCode, "25 37 38 39 67 71 9", 6, MaxDigits}, // voice mail, routing numbers, machines, premium rate
	{swedenCode, "1 2 3 4 5 6 7 8", 6, maxSwedishGeographic},
	{"61", "2 3 4 7 8", 9, 9},
	{"43", "2 3 4 5 6 7 8", 4, MaxDigits},
}

// CompletenessOf says whether further digits may follow a Called Party Number.
// In doubt it says Possible, which neither holds a call back nor cuts it short.
func CompletenessOf(p Plan, a Address, s Settings) Completeness {
	n, _, err := p.Decode(a, s)
	switch {
	case len(a.Digits) >= MaxDigits:
		return Complete
	case err != nil && completable(p, a, s):
		return TooShort
	case n.Emergency() && OverlapOf(p, a, s).EmergencyMayGoOn():
		return Possible
	case n.Emergency():
		return Complete
	case err != nil, n.Kind != Global:
		return Possible
	case a.Nature == isup.InternationalNumber && len(n.Digits) == MaxE164Digits:
		return Complete
	}
	country, nsn := splitCountry(n.Digits)
	if _, plain := p.(e164); plain && len(nsn) >= len(emergencyCode) && strings.ContainsAny(nsn[:1], "019") {
		return Possible // It may be a short code, which this plan cannot tell.
	}
	for _, row := range lengths {
		for prefix := range strings.FieldsSeq(row.prefixes) {
			switch {
			case row.country != country || !strings.HasPrefix(nsn, prefix):
			case len(nsn) < row.shortest:
				return TooShort
			case len(nsn) >= row.longest:
				return Complete
			default:
				return Possible
			}
		}
	}
	if a.Nature == isup.InternationalNumber && len(n.Digits) < shortestGlobal {
		return TooShort
	}
	return Possible
}

// completable reports whether further digits would make the plan accept an address that it refuses. It tries each next
// digit, and the ends of 112 and of 1455 2 000.
func completable(p Plan, a Address, s Settings) bool {
	for next := range strings.FieldsSeq("5 0 1 2 3 4 6 7 8 9 12 112 52000 552000") {
		longer := a
		for longer.Digits += isup.Digits(next); len(longer.Digits) <= len(a.Digits)+MaxE164Digits; longer.Digits += "5" {
			if _, _, err := p.Decode(longer, s); err == nil {
				return true
			}
		}
	}
	return false
}
