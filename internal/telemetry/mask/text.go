package mask

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/isthmus/isthmus/interwork"
)

// maxText is the most bytes that are kept of a text.
const maxText = 512

// written matches digits with what people and RFC 3966 put between them.
var written = regexp.MustCompile(`\+?[0-9](?:[-. ()/]*[0-9])*`)

// Text masks free text, such as a Call-ID or the reason for a refusal.
func (m *Mask) Text(text string) string {
	if m.mayBeIn(text) {
		text = written.ReplaceAllStringFunc(text, func(run string) string {
			// Three digits or fewer are more likely a status than an extension.
			if len(run) > 3 && m.hides(run) {
				return Hidden
			}
			return run
		})
	}
	return printable(text)
}

// mayBeIn spares most texts the regular expression.
func (m *Mask) mayBeIn(text string) bool {
	if len(m.secrets) == 0 {
		return false
	}
	digits := 0
	for _, c := range []byte(text) {
		if '0' <= c && c <= '9' {
			digits++
		}
	}
	return m.overflow || digits >= minTail || slices.ContainsFunc(m.secrets, func(secret string) bool { return strings.Contains(text, secret) })
}

// Number masks a field that holds one number or name.
func (m *Mask) Number(number string) string {
	if m.hides(number) {
		return Hidden
	}
	return printable(number)
}

// Change masks a number before and after a rule, and keeps its nature of address.
func (m *Mask) Change(c interwork.Change) interwork.Change {
	hide := !m.Reveal && c.Restricted || m.hides(numberOf(c.Before)) || m.hides(numberOf(c.After))
	for _, side := range []*string{&c.Before, &c.After} {
		if number := numberOf(*side); hide && number != "" {
			*side = Hidden + m.Text((*side)[len(number):])
		}
		*side = printable(*side)
	}
	c.Rule = m.Text(c.Rule)
	return c
}

// numberOf returns the number of a text such as "846500412 (NoA 3)".
func numberOf(side string) string {
	number, _, _ := strings.Cut(side, " (NoA ")
	return number
}

// printable keeps a peer's text from steering a terminal, and from spoiling a
// batch of spans: OTLP refuses a string that is not UTF-8.
func printable(text string) string {
	if len(text) > maxText {
		text = text[:maxText] + "…"
	}
	if isPlain(text) {
		return text
	}
	return strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

func isPlain(text string) bool {
	for _, c := range []byte(text) {
		if c < ' ' || c > '~' {
			return false
		}
	}
	return true
}
