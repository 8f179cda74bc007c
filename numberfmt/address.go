package numberfmt

import (
	"strconv"
	"strings"

	"github.com/isthmus/isthmus/isup"
)

// An Address is a number as ISUP signals it. It is comparable.
type Address struct {
	Nature isup.NatureOfAddress
	Digits isup.Digits // without the end-of-pulsing signal ST

	// TNS is the Transit Network Selection that goes with a Called Party Number.
	// Its zero value is none.
	TNS isup.TransitNetworkSelection
}

// String returns the address in the form "846500412 (NoA 3)" or
// "15550123 (NoA 3, TNS 23)".
func (a Address) String() string {
	tns := ""
	if a.TNS.Digits != "" {
		tns = ", TNS " + string(a.TNS.Digits)
	}
	return string(a.Digits) + " (NoA " + strconv.Itoa(int(a.Nature)) + tns + ")"
}

func address(nature isup.NatureOfAddress, digits string) Address {
	return Address{Nature: nature, Digits: isup.Digits(digits)}
}

func (a Address) followedBy(digits string) Address {
	a.Digits += isup.Digits(digits)
	return a
}

// opaque returns an Opaque number, which every plan writes back as the same address.
func (a Address) opaque() Number {
	return Number{Kind: Opaque, Nature: a.Nature, Digits: string(a.Digits)}
}

// orOpaque returns the results of a [Plan] method that has read a as n. If n is no valid number, the address is relayed
// as it is, since the far end may know it.
func (a Address) orOpaque(n Number, rule Rule) (Number, Rule, error) {
	if n.fault() != "" {
		return checked(a.opaque(), ruleOpaque)
	}
	return n, rule, nil
}

const (
	keypadSymbols = "*#"
	hexSignals    = "ABCDEF"
)

// By custom the address signals "code 11" and "code 12" stand for * and #.
var (
	keypadToSignals = strings.NewReplacer("*", "B", "#", "C")
	signalsToKeypad = strings.NewReplacer("B", "*", "C", "#")
)

// consistsOf reports whether s holds only 0 to 9 and the characters of extra.
func consistsOf(s, extra string) bool {
	for i := range len(s) {
		if (s[i] < '0' || s[i] > '9') && strings.IndexByte(extra, s[i]) < 0 {
			return false
		}
	}
	return true
}

func decimal(s string) bool { return consistsOf(s, "") }
