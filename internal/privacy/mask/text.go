package mask

import (
	"net/url"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/isthmus/isthmus/internal/privacy"
	"github.com/isthmus/isthmus/interwork"
)

// maxText is the most bytes that are kept of a text.
const maxText = 512

// MinName is the shortest name that is looked for in free text.
const MinName = 3

var (
	// Written matches digits with what people and RFC 3966 put between them.
	Written = regexp.MustCompile(`\+?[0-9](?:[-. ()/]*[0-9])*`)
	// scattered matches digits with anything but letters between them, and their percent-escapes.
	scattered = regexp.MustCompile(`%?[0-9](?:(?:%2[A-Fa-f]|[^0-9A-Za-z])*[0-9])*`)
)

// Text masks free text, such as a Call-ID or the reason for a refusal.
func (m *Mask) Text(text string) string {
	if m.mayBeIn(text) {
		text = Written.ReplaceAllStringFunc(text, func(run string) string {
			// Three digits or fewer are more likely a status than an extension.
			if len(run) > 3 && m.hides(run) {
				return Hidden
			}
			return run
		})
		if m.scatteredIn(text) {
			text = scattered.ReplaceAllStringFunc(text, func(run string) string {
				if m.scatteredIn(run) {
					return Hidden
				}
				return run
			})
		}
	}
	for _, secret := range m.secrets {
		if len(secret) >= MinName && strings.ContainsFunc(secret, unicode.IsLetter) && !strings.EqualFold(secret, "anonymous") {
			text = withoutName(text, secret)
		}
	}
	return printable(text)
}

func (m *Mask) scatteredIn(text string) bool {
	if plain, err := url.PathUnescape(text); err == nil && plain != text && m.within(privacy.Digits(plain)) {
		return true
	}
	digits := privacy.Digits(text)
	return len(digits) >= privacy.MinDigits && m.within(digits)
}

// withoutName masks a name in any letter case, unless it is part of a longer word.
func withoutName(text, name string) string {
	isLetter := func(i int) bool { return 0 <= i && i < len(text) && 'a' <= text[i]|0x20 && text[i]|0x20 <= 'z' }
	for i := 0; i+len(name) <= len(text) && i < maxText; i++ { // The rest of the text will be cut off.
		if strings.EqualFold(text[i:i+len(name)], name) && !isLetter(i-1) && !isLetter(i+len(name)) {
			text = text[:i] + Hidden + text[i+len(name):]
			i += len(Hidden) - 1
		}
	}
	return text
}

// mayBeIn is a quick test that spares most texts the regular expression.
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
	return m.overflow || digits >= privacy.MinDigits || slices.ContainsFunc(m.secrets, func(secret string) bool { return strings.Contains(text, secret) })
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
