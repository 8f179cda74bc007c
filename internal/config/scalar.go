package config

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	maxNameLength  = 64
	maxValueLength = 1024
)

// text returns a scalar as it was written, which is then safe to quote.
func (r *reader) text(v value) (string, bool) {
	switch {
	case !r.expect(v, scalar):
	case len(v.text) > maxValueLength:
		r.fail(v, "the value is longer than %d bytes", maxValueLength)
	case strayPassword.MatchString(v.text):
		r.fail(v, "the value seems to hold credentials, which do not belong here")
	default:
		return strings.TrimSpace(v.text), true
	}
	return "", false
}

// choice returns which of the words v is, in any letter case.
func (r *reader) choice(v value, words ...string) (string, bool) {
	if r.offered != nil {
		r.offered(v, scalar, words)
	}
	text, ok := r.text(v)
	if word := strings.ToLower(text); ok && slices.Contains(words, word) {
		return word, true
	}
	if ok {
		r.fail(v, "unknown value %q: %s", text, suggest(text, words))
	}
	return "", false
}

// boolean returns a reader of true and false, or their YAML 1.1 spellings.
func (r *reader) boolean(to *bool) func(value) {
	return func(v value) {
		text, ok := r.text(v)
		switch word := strings.ToLower(text); {
		case !ok:
		case word == "true", word == "yes", word == "on":
			*to = true
		case word == "false", word == "no", word == "off":
			*to = false
		default:
			r.fail(v, "want true or false, found %q", text)
		}
	}
}

// integer returns a reader of a decimal number in a range.
func (r *reader) integer(to *int, least, most int) func(value) {
	return func(v value) {
		text, ok := r.text(v)
		if n, err := strconv.Atoi(text); err == nil && least <= n && n <= most {
			*to = n
		} else if ok {
			r.fail(v, "want a whole number from %d to %d, found %q", least, most, text)
		}
	}
}

var bareSeconds = regexp.MustCompile(`^[0-9.]+$`)

// parseDuration reads "1m30s", "90 s" or "90".
func parseDuration(text string) (time.Duration, error) {
	if bareSeconds.MatchString(text) {
		text += "s"
	}
	return time.ParseDuration(strings.ReplaceAll(text, " ", ""))
}

// duration returns a reader of a time in a range.
func (r *reader) duration(to *time.Duration, least, most time.Duration) func(value) {
	return func(v value) {
		text, ok := r.text(v)
		if d, err := parseDuration(text); err == nil && least <= d && d <= most {
			*to = d
		} else if ok {
			r.fail(v, "want a time from %gs to %gs, found %q", least.Seconds(), most.Seconds(), text)
		}
	}
}

// namePattern admits what needs no escape in a header, a log or a path of keys.
var namePattern = regexp.MustCompile(`^[\pL\pM\pN_.+@-]+$`)

// name returns the key of a trunk or a user.
func (r *reader) name(parent value, e entry) (string, bool) {
	name := e.key.text
	if len(name) > maxNameLength || !namePattern.MatchString(name) {
		r.fail(parent.key(e), "%s is no name: want up to %d letters, digits and _ . + @ -", describeKey(name), maxNameLength)
		return "", false
	}
	return name, true
}
