package redact

import (
	"bytes"
	"encoding/hex"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/isthmus/isthmus/internal/privacy/mask"
)

// filler overwrites text. It is valid in a token, a URI and a quoted string.
const filler = 'x'

// octetState says whether an octet is shown.
type octetState uint8

const (
	shown octetState = iota
	hidden
	signalling // part of an ISUP message, which is masked and shown on its own
)

// text is a stretch of a message, and shares its memory.
type text struct {
	octets []byte
	states []octetState
}

func newText(octets []byte) text { return text{octets, make([]octetState, len(octets))} }

func (t text) slice(from, to int) text { return text{t.octets[from:to], t.states[from:to]} }

func (t text) from(start int) text { return t.slice(start, len(t.octets)) }

func (t text) trimmed() text {
	t = t.from(len(t.octets) - len(bytes.TrimLeft(t.octets, " \t\r\n")))
	return t.slice(0, len(bytes.TrimRight(t.octets, " \t\r\n")))
}

// hide overwrites all but the line ends and the blanks that fold a header.
func (t text) hide() {
	for i, c := range t.octets {
		folds := (c == ' ' || c == '\t') && i > 0 && t.octets[i-1] == '\n'
		if t.states[i] != shown {
			continue
		}
		t.states[i] = hidden
		if c != '\r' && c != '\n' && !folds {
			t.octets[i] = filler
		}
	}
}

// hideMatches hides the first group of each match.
func (t text) hideMatches(pattern *regexp.Regexp) {
	for _, m := range pattern.FindAllSubmatchIndex(t.octets, -1) {
		t.slice(m[2], m[3]).hide()
	}
}

// String returns printable lines, with one mark for each stretch that is hidden.
func (t text) String() string {
	var b []byte
	for i, c := range t.octets {
		switch f := t.states[i]; {
		case f == shown:
			b = append(b, c)
		case i > 0 && t.states[i-1] == f:
		case f == hidden:
			b = append(b, mask.Hidden...)
		default:
			b = append(b, "[ISUP]"...)
		}
	}
	return strings.Map(func(c rune) rune {
		if c != '\n' && c != '\t' && !unicode.IsPrint(c) {
			return unicode.ReplacementChar
		}
		return c
	}, strings.ReplaceAll(string(b), "\r\n", "\n"))
}

// plain returns the text in lower case and without a URI's escapes, and where
// each of its octets, and its end, came from.
func (t text) plain() (plain []byte, origin []int) {
	for i := 0; i < len(t.octets); i++ {
		origin = append(origin, i)
		c := [1]byte{t.octets[i]}
		if t.states[i] != shown {
			c[0] = '\n' // A line end ends any number.
		} else if c[0] == '%' && i+2 < len(t.octets) {
			if _, err := hex.Decode(c[:], t.octets[i+1:i+3]); err == nil {
				i += 2
			}
		}
		if 'A' <= c[0] && c[0] <= 'Z' {
			c[0] += 'a' - 'A'
		}
		plain = append(plain, c[0])
	}
	return plain, append(origin, len(t.octets))
}

func (t text) word() string {
	plain, _ := t.trimmed().plain()
	return string(plain)
}

var (
	// scattered is a number with anything but letters between its digits.
	scattered = regexp.MustCompile(`[0-9](?:[^0-9a-z\n]*[0-9])*`)
	inHex     = regexp.MustCompile(`(?:[0-9a-f]{2}){3,}`)
)

// hideIn hides restricted numbers and names wherever they stand.
func (r *redactor) hideIn(t text) {
	if !r.restricts {
		return
	}
	hideRuns := func(pattern *regexp.Regexp, restricted func(string) bool) {
		plain, origin := t.plain()
		for _, m := range pattern.FindAllIndex(plain, -1) {
			if restricted(string(plain[m[0]:m[1]])) {
				t.slice(origin[m[0]], origin[m[1]]).hide()
			}
		}
	}
	hideRuns(mask.Written, func(run string) bool {
		_, err := netip.ParseAddr(run)
		if r.hideAll {
			return err != nil && r.holds(run)
		}
		return len(run) > 3 && r.hides(run) // Fewer digits are more likely a status.
	})
	hideRuns(scattered, func(run string) bool { return r.holds(run) && r.mask.Number(run) == mask.Hidden })
	if !r.hideAll {
		hideRuns(inHex, func(run string) bool {
			octets, _ := hex.DecodeString(run)
			return r.inOctets(octets)
		})
	}

	plain, origin := t.plain()
	for _, name := range r.names {
		for at := 0; len(name) >= mask.MinName && !slices.Contains(syntax, name); at++ {
			i := bytes.Index(plain[at:], []byte(name))
			if i < 0 {
				break
			}
			at += i
			if !isLetter(plain, at-1) && !isLetter(plain, at+len(name)) {
				t.slice(origin[at], origin[at+len(name)]).hide()
			}
		}
	}
}

// syntax lists the words that a message cannot be read without. They stay even if a phone is called "SIP phone".
var syntax = []string{"sip", "sips", "tel", "udp", "tcp", "tls", "audio", "rtp"}

func isLetter(plain []byte, i int) bool {
	return 0 <= i && i < len(plain) && 'a' <= plain[i] && plain[i] <= 'z'
}
