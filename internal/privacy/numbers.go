package privacy

import (
	"encoding/hex"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/isup"
)

const (
	// TailLength is the count of last digits by which a number is recognised. They
	// are the same in its national and international formats.
	TailLength = 7
	// MinDigits is the shortest number that is searched for. A shorter one would be found
	// in port numbers and clock rates, so it is hidden only in the fields meant for it.
	MinDigits = 6
	// MaxNumbers is the most restricted numbers that are kept for one call.
	MaxNumbers = 32
)

// Numbers holds the tails of a call's restricted numbers, with the caller's first.
type Numbers []string

// Learn adds the numbers that an ISUP message restricts. The message may be nil.
func (s *Numbers) Learn(m *isup.Message) {
	for _, digits := range Restricted(m) {
		s.Add(string(digits))
	}
}

// Add adds a number in any format, unless it is too short or the list is full.
func (s *Numbers) Add(number string) {
	if tail := Tail(number); len(tail) >= MinDigits && len(*s) < MaxNumbers && !slices.Contains(*s, tail) {
		*s = append(*s, tail)
	}
}

// InRun reports whether one of the numbers stands in text with nothing between its digits.
func (s Numbers) InRun(text string) bool {
	return slices.ContainsFunc(s, func(tail string) bool { return len(tail) >= MinDigits && strings.Contains(text, tail) })
}

// InText reports whether text holds one of the numbers, with anything but letters between its digits.
func (s Numbers) InText(text string) bool {
	return len(s) > 0 && s.InRun(only(text, func(r rune) bool { return isDigit(r) || 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' }))
}

// InOctets reports whether octets hold one of the numbers as text, or as BCD with
// either half of an octet first.
func (s Numbers) InOctets(octets []byte) bool {
	return len(s) > 0 && (s.InText(string(octets)) || s.InRun(Signals(octets)) || s.InRun(hex.EncodeToString(octets)))
}

// Tail returns the last digits of a number in any format.
func Tail(number string) string {
	digits := Digits(number)
	return digits[max(len(digits)-TailLength, 0):]
}

// Digits returns the decimal digits of a text.
func Digits(text string) string { return only(text, isDigit) }

// Signals returns octets in hex with the low half of each first, as ISUP packs address signals (Q.763 3.9).
func Signals(octets []byte) string {
	swapped := make([]byte, len(octets))
	for i, octet := range octets {
		swapped[i] = octet<<4 | octet>>4
	}
	return hex.EncodeToString(swapped)
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func only(text string, keep func(rune) bool) string {
	return strings.Map(func(r rune) rune {
		if !keep(r) {
			return -1
		}
		return r
	}, text)
}
