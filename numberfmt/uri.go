package numberfmt

import (
	"net/url"
	"strings"
	"unicode"

	"github.com/isthmus/isthmus/internal/lib/sipuri"
)

// parse reads a typed number or a URI for a caller in the country home, which
// may be unknown. It leaves the number's length for the plan to judge.
func parse(text, home, area string) (Number, Rule, error) {
	text = strings.TrimSpace(text)
	if service, ok := emergencyService(text); ok {
		return Number{Kind: Short, Digits: emergencyCode, Service: service}, ruleEmergencyURN, nil
	}
	user, params := splitURI(text)
	digits, plus, ok := scanDigits(user)
	switch {
	case plus && !ok:
		return refuse[Number](refuseCharacter)
	case plus:
		return global(digits), ruleGlobal, nil
	case !ok || digits == "":
		return refuse[Number](refuseName)
	}
	context, _ := sipuri.NumberParam(params, "phone-context")
	if prefix, plus, ok := scanDigits(context); plus && ok && prefix != "" {
		return dialInContext(digits, prefix, home, area)
	}
	n, rule := dial(digits, home, area)
	return n, rule, nil
}

// emergencyService returns "sos" or its sub-service if text is such a URN.
func emergencyService(text string) (service string, ok bool) {
	const sos = "sos"
	rest, ok := cutPrefixFold(text, "urn:service:"+sos)
	if !ok || rest != "" && rest[0] != '.' && rest[0] != ';' {
		return "", false
	}
	sub, _, _ := strings.Cut(strings.ToLower(rest), ";")
	if strings.HasSuffix(sub, ".") || !consistsOf(sub, "abcdefghijklmnopqrstuvwxyz-.") {
		return sos, true // A garbled sub-service is an emergency all the same.
	}
	return sos + sub, true
}

// splitURI returns the part of text that should be a number, and what follows.
func splitURI(text string) (user, params string) {
	ends := ";"
	if rest, ok := cutPrefixFold(text, "tel:"); ok {
		text = rest
	}
	for _, scheme := range [...]string{"sip:", "sips:"} {
		if rest, ok := cutPrefixFold(text, scheme); ok {
			if !strings.Contains(rest, "@") {
				return "", "" // The URI is a host alone, and an IP address is no number.
			}
			text, ends = rest, ";:@"
			break
		}
	}
	if i := strings.IndexAny(text, ends); i >= 0 {
		return text[:i], text[i:]
	}
	return text, ""
}

// scanDigits undoes escapes and drops separators. It reports whether text starts
// with a plus, and whether the rest is all keypad characters.
func scanDigits(text string) (digits string, plus, ok bool) {
	digits, plus = strings.CutPrefix(text, "+")
	if decimal(digits) {
		return digits, plus, true
	}
	text, err := url.PathUnescape(text)
	if err != nil {
		return "", plus, false
	}
	if before, after, found := strings.Cut(text, "(0)"); found && isPrintedTrunkPrefix(before) {
		text = before + after
	}
	digits, plus = strings.CutPrefix(dropSeparators(text), "+")
	return digits, plus, consistsOf(digits, keypadSymbols)
}

// isPrintedTrunkPrefix reports whether a "(0)" after this text is the national
// prefix that business cards show, as in +46 (0)8, and not part of the number.
func isPrintedTrunkPrefix(before string) bool {
	code, ok := readCountryCode(dropSeparators(before))
	country, _ := diallingIn(code)
	return ok && code != dropSeparators(before) && !country.leadingZero
}

// dropSeparators removes those of RFC 3966, and the spaces, dashes and direction
// marks that come along when a number is copied from a page.
func dropSeparators(text string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune("-.()/ \t", r) || r > unicode.MaxASCII && unicode.In(r, unicode.Zs, unicode.Pd, unicode.Cf) {
			return -1
		}
		return r
	}, text)
}

func cutPrefixFold(s, prefix string) (rest string, ok bool) {
	if len(s) < len(prefix) || !strings.EqualFold(s[:len(prefix)], prefix) {
		return s, false
	}
	return s[len(prefix):], true
}
