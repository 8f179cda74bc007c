package table

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"unicode"
	"unicode/utf8"
)

// asText ends the message about a cell that a spreadsheet has taken for a quantity.
const asText = "format the column as text, and fill it again from the source"

var (
	scientific = regexp.MustCompile(`^[+-]?[0-9]+([.,][0-9]+)?[eE][+-]?[0-9]+$`)
	numeric    = regexp.MustCompile(`^[+(\x{2212}-]?[0-9][^\pL]*([eExX][^\pL]*)*$`)

	errNoNumber = errors.New("the number is missing")
)

// isNumeric reports whether a cell looks like a number, even a damaged one.
func isNumeric(cell []byte) bool { return numeric.Match(bytes.TrimPrefix(cell, []byte("tel:"))) }

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

func allDigits(text []byte) bool {
	for _, b := range text {
		if !isDigit(b) {
			return false
		}
	}
	return len(text) > 0
}

func hasPrefix(text []byte, prefix string) bool {
	return len(text) >= len(prefix) && string(text[:len(prefix)]) == prefix
}

// whole removes the empty decimals of 220.0 or 220,00, which a spreadsheet adds in a column
// of quantities. Three zeros stay, because they may follow a thousands separator.
func whole(cell []byte) []byte {
	n := len(bytes.TrimRight(cell, "0"))
	if zeros := len(cell) - n; n < 2 || zeros < 1 || zeros > 2 || cell[0] == '0' {
		return cell
	}
	notGrouped := func(c rune) bool { return !unicode.IsDigit(c) && !invisible(c) }
	if mark := cell[n-1]; (mark == '.' || mark == ',') && !bytes.ContainsFunc(cell[:n-1], notGrouped) {
		return cell[:n-1]
	}
	return cell
}

// appendDigits appends a telephone number's digits, and its plus. It drops what
// people put between digits, and the (0) of +46 (0)8.
func appendDigits(digits, cell []byte) ([]byte, error) {
	rest := whole(bytes.TrimPrefix(cell, []byte("tel:")))
	for len(rest) > 0 {
		c, size := utf8.DecodeRune(rest)
		switch {
		case isDigit(rest[0]), c == '+' && len(digits) == 0:
			digits = append(digits, rest[0])
		case hasPrefix(rest, "(0)") && len(digits) > 0:
			size = len("(0)")
		case c == '(', c == ')', invisible(c):
		case len(digits) > 0 && (c == '.' || c == '/' || c == '\u2212' || unicode.Is(unicode.Pd, c)):
		default:
			return nil, damage(cell, c)
		}
		rest = rest[size:]
	}
	if len(digits) == 0 {
		return nil, errNoNumber
	}
	return digits, nil
}

// damage explains a character that has no place in a number.
func damage(cell []byte, c rune) error {
	switch {
	case scientific.Match(cell):
		return rounded(cell)
	case cell[0] == '-', cell[0] == '=', cell[0] == '#':
		return fmt.Errorf("%s is no number, but what a spreadsheet has computed: %s", quote(cell), asText)
	default:
		return fmt.Errorf("%s is no number: it holds %q", quote(cell), c)
	}
}

func rounded(cell []byte) error {
	return fmt.Errorf("%s is a number that a spreadsheet has rounded: %s", quote(cell), asText)
}

// explainCode adds the likely cause to the error about a code of three digits.
func explainCode(err error, code []byte) error {
	switch {
	case err != nil && scientific.Match(code):
		return rounded(code)
	case err != nil && len(code) < 3 && allDigits(code):
		return fmt.Errorf("%w; if a leading zero was lost, %s", err, asText)
	default:
		return err
	}
}
