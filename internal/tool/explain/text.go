package explain

import (
	"cmp"
	"fmt"
	"strings"
	"unicode"
)

// String returns the result for people to read, in sections.
func (r *Result) String() string {
	var p page
	p.section("In on trunk %s (%s)%s", r.From, r.Type, prefixed(", from user ", r.User))
	p.message(r.Arrives)
	p.changes(r.Changes)

	if r.Called != "" {
		p.section("Route for %s%s", r.Called, r.particulars())
		p.line(r.Route.describe())
	}
	for _, a := range r.Attempts {
		if a.Refusal != nil {
			p.section("Not on trunk %s (%s)", a.Trunk, a.Type)
			p.line(a.Refusal.Error())
			continue
		}
		p.section("Out on trunk %s (%s)%s", a.Trunk, a.Type, prefixed(", to the registered contact of user ", a.User))
		p.changes(a.Changes)
		p.message(a.Leaves)
	}
	if r.Refusal != nil {
		p.section("Refused with %s", r.Refusal)
		p.message(r.Refusal.Leaves)
	}
	return p.String()
}

func (r *Result) particulars() (text string) {
	if r.Emergency {
		text = ", an emergency call"
	}
	text += prefixed(", from ", r.Calling)
	if r.Restricted {
		text += " (withheld)"
	}
	return text
}

func (r *Route) describe() string {
	if r == nil {
		return "none matches"
	}
	match := cmp.Or(prefixed("prefix ", r.Prefix), "any call") + prefixed(" for network ", r.Network)
	return match + ", to " + strings.Join(r.To, " then ") + prefixed(", with ", r.Settings)
}

// prefixed returns a value after its lead-in, or nothing if there is no value.
func prefixed(leadIn, value string) string {
	if value == "" {
		return ""
	}
	return leadIn + value
}

type page struct{ strings.Builder }

func (p *page) section(format string, args ...any) {
	if p.Len() > 0 {
		p.WriteByte('\n')
	}
	p.WriteString(printable(fmt.Sprintf(format, args...)) + "\n")
}

func (p *page) line(text string) { p.WriteString("  " + printable(text) + "\n") }

// printable replaces control characters, which a URI may hold as escapes, so that they do not reach the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return unicode.ReplacementChar
	}, text)
}

func (p *page) changes(changes []Change) {
	for _, c := range changes {
		change := cmp.Or(c.Before, "(none)")
		if c.After != c.Before {
			change += " -> " + cmp.Or(c.After, "(removed)")
		}
		p.line(fmt.Sprintf("* %s: %s [%s]", c.Field, change, c.Rule))
	}
}

func (p *page) message(m *Message) {
	if m.RequestURI != "" {
		p.line("INVITE " + m.RequestURI)
	}
	if m.Status != 0 {
		p.line(fmt.Sprint(m.Status, " ", m.Phrase))
	}
	for _, header := range m.Headers {
		p.line(header)
	}
	if m.ISUP != nil {
		for line := range strings.SplitSeq(m.ISUP.Describe(), "\n") {
			p.line(line)
		}
		p.line("  hex: " + m.Hex)
	}
}
