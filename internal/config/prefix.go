package config

import (
	"regexp"
	"strings"
	"unicode"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

// A route matches the called number as the incoming trunk's plan has read it,
// so under plan se no call starts with 08. To learn what a plan makes of a
// prefix, we complete the prefix to a number and let the plan read that.

// A prefix is completed to one of these lengths.
const (
	subscriberLength = 7
	nationalLength   = 11
)

// anyNational is a national number in every plan.
const anyNational = "0255501234"

var (
	digitsPrefix = regexp.MustCompile(`^(\+[0-9]*|[0-9*#]+)$`)
	namePrefix   = regexp.MustCompile(`^([\pN_][\pN_.+-]*)?\pL[\pL\pM\pN_.+-]*$`)
	// wildcard is a pattern of other dial plans, such as 08XX, _9. or +468*.
	wildcard = regexp.MustCompile(`^([*.]|\+?[0-9]+([xXNZ]+\.?|[*.])|_[0-9XNZ.]+)$`)
)

// readPrefix returns a route's prefix in the form in which calls from the trunk are matched,
// and whether that form is known. The trunk is nil if the route names an unknown one.
func readPrefix(v value, from *trunk) (string, bool) {
	text, ok := v.Text()
	digits := dropSeparators(text)
	switch {
	case !ok || v.Raw == "":
		return "", ok
	case digitsPrefix.MatchString(digits) && !wildcard.MatchString(text):
		if from == nil || !from.planKnown {
			return digits, false
		}
		return numberPrefix(v, digits, from.Profile)
	case strings.HasPrefix(strings.ToLower(text), "urn:service:sos"):
		routed := "112"
		if from != nil {
			n, _ := from.Profile.Parse(routed)
			routed = n.String()
		}
		v.Fail(`%q never matches: emergency calls are routed as %q`, text, routed)
	case wildcard.MatchString(text) || !namePrefix.MatchString(text):
		v.Fail(`%q never matches: want the first digits of a number, such as "+468", or the start of a name; `+
			`there are no wildcards, and a route without a prefix takes every call`, text)
	default:
		return text, true
	}
	return "", false
}

// dropSeparators removes what people put between digits, and the (0) of +46 (0)8.
func dropSeparators(text string) string {
	if strings.HasPrefix(text, "+") {
		text = strings.Replace(text, "(0)", "", 1)
	}
	return strings.Map(func(c rune) rune {
		if strings.ContainsRune(".()/", c) || unicode.In(c, unicode.White_Space, unicode.Pd, unicode.Cf) {
			return -1
		}
		return c
	}, text)
}

func numberPrefix(v value, digits string, p interwork.Profile) (string, bool) {
	whole, _ := p.Parse(digits)
	long, err := completed(digits, "", nationalLength, p.Parse)
	selected, _ := p.Parse(digits + anyNational)
	withAccessPrefix := digits[0] == '0' || digits[0] == '+'
	asReceived, _ := received(p)(digits)

	routed := whole // This is how the digits are routed if they are an emergency number.
	if !routed.Emergency() {
		routed = asReceived
	}
	switch emergency := routed.Emergency() && routed.Kind != numberfmt.Global; {
	case err != nil:
		v.Fail("%q never matches: %v", digits, err)
	case emergency && digits == routed.String():
		return digits, true
	case emergency && digits == "112": // In Australia, 112 stands for 000.
		return routed.String(), true
	case emergency && long != "" && long[0] == '+' && withAccessPrefix: // The digits are an area code too.
		v.Warn(`%q matches an area's numbers: emergency calls are routed as %q`, digits, routed)
		return long, true
	case emergency:
		v.Fail(`%q never matches: emergency calls are routed as %q`, digits, routed)
	case !withAccessPrefix && whole.Kind != numberfmt.Global && selected.Settings.SelectsCarrier():
		v.Warn("%q matches no public number: one that is dialled with a carrier's code is routed without it", digits)
		return digits, true
	case withAccessPrefix:
		return accessPrefix(v, digits, long, p)
	case whole.Kind == numberfmt.Global:
		v.Fail("%q never matches: such a number is routed with its country and area code, so write %q", digits, whole)
	default:
		if meant := likelyMeant(digits, p); meant != "" {
			v.Warn("%q matches no public number, since those are routed in international form: did you mean %q?", digits, meant)
		}
		return digits, true
	}
	return "", false
}

// accessPrefix returns what a prefix that starts with 0 or + stands for, unless
// that depends on the next digit, as with a lone 0.
func accessPrefix(v value, digits, long string, p interwork.Profile) (string, bool) {
	if long == "" || long == digits {
		return digits, true
	}
	if other, _ := completed(digits, "0", nationalLength, p.Parse); strings.HasPrefix(other, "+") && !strings.HasPrefix(other, long) {
		v.Fail(`%q never matches: write %q for national numbers, or "+" for international ones too`, digits, long)
		return "", false
	}
	return long, true
}

// likelyMeant returns the international form of digits that lack a plus, or a
// country or area code. Such digits are no error, because they may start an extension's number.
func likelyMeant(digits string, p interwork.Profile) string {
	home := p.Plan.CountryCode(p.Numbers)
	read, length := p.Parse, subscriberLength
	switch {
	case home == "" || digits[0] == '1' || strings.ContainsAny(digits, "*#"): // In most countries these are service codes.
		return ""
	case strings.HasPrefix(digits, home+p.Numbers.Get("area_code")):
		return "+" + digits
	case p.ISUP:
		read, length = received(p), nationalLength
	case len(digits) < 3:
		return ""
	}
	if meant, _ := completed(digits, "", length, read); strings.HasPrefix(meant, "+") {
		return meant
	}
	return ""
}

// received returns the function by which the trunk reads a national number in an IAM.
func received(p interwork.Profile) func(string) (numberfmt.Number, error) {
	return func(digits string) (numberfmt.Number, error) {
		n, _, err := p.Plan.Decode(numberfmt.Address{Nature: isup.NationalNumber, Digits: isup.Digits(digits)}, p.Numbers)
		return n, err
	}
}

// completed reads prefix and next, filled up to a length, and returns the
// result without the filling. It returns "" if the filling did not survive.
func completed(prefix, next string, length int, read func(string) (numberfmt.Number, error)) (string, error) {
	filling := strings.Repeat("5", max(length-len(prefix), 0))
	n, err := read(prefix + next + filling)
	if start, ok := strings.CutSuffix(n.String(), filling); ok {
		return start, err
	}
	return "", err
}
