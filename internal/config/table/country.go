package table

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/isthmus/isthmus/numberfmt"
)

// A country is what a table must know of a numbering plan to tell a whole number
// from a damaged one. A numberfmt.Plan is more lenient, because a doubtful call is still worth trying.
type country struct {
	code, exit string
	plan       string
	// national reports whether digits can be a national significant number.
	national func(digits []byte) bool
	// service reports whether digits are a number that is dialled without the 0.
	service func(digits []byte) bool

	// These fields describe a portability table: the setting that its column fills, the
	// column's names, the code's length, and the further settings that a row implies.
	portedTo    string
	portedNames []string
	codeLength  int
	implied     map[string]string

	// callersGive is the setting that the second column holds in a table of callers without a header.
	callersGive string
}

// maxSubscriber is the length of the longest number that may merely lack its area code.
const maxSubscriber = 8

var countries = []*country{
	{
		code: "46", exit: "00", plan: "se",
		national: func(d []byte) bool {
			// Only numbers for voice mail, machines and premium rates are longer than nine digits.
			return len(d) >= 7 && d[0] != '0' &&
				(len(d) <= 9 || len(d) <= 13 && startsWithAny(d, "25", "378", "67", "71", "900", "939", "944", "99"))
		},
		service: func(d []byte) bool {
			return len(d) == 6 && hasPrefix(d, "116") || len(d) == 5 && hasPrefix(d, "90")
		},
		portedTo: "rn", portedNames: []string{"rn", "routing number", "routing", "zxy", "dirigeringsnummer", "routingnummer"}, codeLength: 3,
		callersGive: "origin",
	},
	{
		code: "61", exit: "0011", plan: "au",
		national: func(d []byte) bool { return len(d) == 9 && d[0] > '1' },
		service:  func(d []byte) bool { return 6 <= len(d) && len(d) <= 10 && startsWithAny(d, "13", "18", "19") },
		portedTo: "cac", portedNames: []string{"cac", "carrier access code"}, codeLength: 4,
		implied:     map[string]string{"porting": "ported"},
		callersGive: "moli",
	},
}

// countryOf returns the country with that code, or nil.
func countryOf(code string) *country {
	if i := slices.IndexFunc(countries, func(c *country) bool { return c.code == code }); i >= 0 {
		return countries[i]
	}
	return nil
}

func startsWithAny(digits []byte, prefixes ...string) bool {
	return slices.ContainsFunc(prefixes, func(prefix string) bool { return hasPrefix(digits, prefix) })
}

// place returns a number's digits without a country code or a trunk prefix. It
// puts back a lost + or 0 only where nothing else can have been meant.
func (c *country) place(digits, cell []byte) ([]byte, error) {
	abroad, marked := bytes.CutPrefix(digits, []byte("+"))
	if !marked {
		abroad, marked = bytes.CutPrefix(digits, []byte(c.exit))
	}
	if !marked && hasPrefix(digits, "00"+c.code) { // Most of the world writes the exit prefix as 00.
		abroad, marked = digits[2:], true
	}
	if !marked && hasPrefix(digits, c.exit[2:]+c.code) { // The exit prefix has lost its zeros.
		abroad = digits[len(c.exit)-2:]
	}
	rest, home := bytes.CutPrefix(abroad, []byte(c.code))
	international := home && (c.national(rest) || c.service(rest))

	switch {
	case marked && !home:
		return nil, fmt.Errorf("%s is not a number of country +%s", quote(cell), c.code)
	case marked && international:
		return rest, nil
	case marked && hasPrefix(rest, "0"):
		return nil, fmt.Errorf("%s has a 0 after its country code: remove one or the other", quote(cell))
	case marked:
	case digits[0] == '0' && c.national(digits[1:]):
		return digits[1:], nil
	case c.service(digits):
		return digits, nil
	case international && c.national(digits):
		return nil, fmt.Errorf("%s has lost its start, and may be 0%s or +%s: %s", quote(cell), digits, digits, asText)
	case international && len(digits) > maxSubscriber:
		return rest, nil
	case c.national(digits) && len(digits) > maxSubscriber:
		return digits, nil
	case c.national(digits):
		return nil, fmt.Errorf("%s may be 0%s without its 0, or a number without its area code: %s", quote(cell), digits, asText)
	}
	return nil, fmt.Errorf("%s is not a whole number of country +%s: it has too few or too many digits", quote(cell), c.code)
}

// A key is a number as an integer, so that the numbers of a range are adjacent.
// No first digit is 0, so the value also tells the length.
type key uint64

const (
	notGlobal key = 1 << 50 // This bit puts a key above that of every E.164 number.
	keyBits       = 51
)

func extend[T string | []byte](k key, digits T) key {
	for i := range len(digits) {
		k = k*10 + key(digits[i]-'0')
	}
	return k
}

// keyOf returns the key of a number, if it is one that a table can hold.
func keyOf(n numberfmt.Number) (key, bool) {
	if n.Digits == "" || len(n.Digits) > numberfmt.MaxE164Digits || n.Digits[0] == '0' {
		return 0, false
	}
	for i := range len(n.Digits) {
		if !isDigit(n.Digits[i]) {
			return 0, false
		}
	}
	switch n.Kind {
	case numberfmt.Global:
		return extend(0, n.Digits), true
	case numberfmt.Short:
		return notGlobal | extend(0, n.Digits), true
	default:
		return 0, false
	}
}

// String returns the number as routes match it.
func (k key) String() string {
	if k&notGlobal != 0 {
		return fmt.Sprint(uint64(k &^ notGlobal))
	}
	return fmt.Sprint("+", uint64(k))
}
