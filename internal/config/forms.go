package config

import (
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/isthmus/isthmus/internal/config/schema"
	"github.com/isthmus/isthmus/internal/config/yamlfile"
)

// scalar is a single value that read checks and stores. The phrase says which values it takes.
func scalar(phrase string, read func(value)) form {
	return form{read: read, describe: func() schema.Type { return schema.Type{Kind: schema.Text, Phrase: phrase} }}
}

// text is a single value whose text is safe to quote. The function use checks and stores it.
func text(phrase string, use func(v value, text string)) form {
	return scalar(phrase, func(v value) {
		if text, ok := v.Text(); ok {
			use(v, text)
		}
	})
}

// plainText is any text.
func plainText(to *string) form { return text("text", func(_ value, text string) { *to = text }) }

// parsed is whatever parse accepts.
func parsed[T any](to *T, phrase string, parse func(string) (T, error)) form {
	return text(phrase, func(v value, text string) {
		if result, err := parse(text); v.Accept(err) {
			*to = result
		}
	})
}

// parsedList is a list of whatever parse accepts.
func parsedList[T any](to *[]T, phrase string, parse func(string) (T, error)) form {
	return listOf(to, func(item *T) form { return parsed(item, phrase, parse) })
}

// words is one of the words, in any letter case. The function use gets it in lower case.
func words(choices []string, use func(v value, word string)) form {
	return text("", func(v value, text string) {
		if word := strings.ToLower(text); slices.Contains(choices, word) {
			use(v, word)
		} else {
			v.Fail("unknown value %q: %s", text, suggest(text, choices))
		}
	}).among(choices...)
}

// among describes the form as a choice of words, for a form whose own reading knows them.
func (f form) among(choices ...string) form {
	f.describe = func() schema.Type { return schema.Type{Kind: schema.Choice, Words: choices} }
	return f
}

// parsedWord is one of the words, in any letter case, for a type that has its own parser and message.
func parsedWord[T any](to *T, parse func(string) (T, error), choices ...string) form {
	return parsed(to, "", func(text string) (T, error) { return parse(strings.ToLower(text)) }).among(choices...)
}

type option[T any] struct {
	word  string
	value T
}

// is pairs a word of a [choice] with the value that it stands for.
func is[T any](word string, v T) option[T] { return option[T]{word, v} }

// choice is a word that stands for a value.
func choice[T any](to *T, options ...option[T]) form {
	choices := make([]string, len(options))
	for i, o := range options {
		choices[i] = o.word
	}
	return words(choices, func(_ value, word string) { *to = options[slices.Index(choices, word)].value })
}

// boolean is true or false, or a YAML 1.1 spelling of either. Its default is false unless the key gives another.
func boolean(to *bool) form { return booleanAs(to, true) }

// negated is a [boolean] whose field says the opposite of its key.
func negated(to *bool) form { return booleanAs(to, false) }

func booleanAs(to *bool, ifTrue bool) form {
	f := text("", func(v value, text string) {
		switch strings.ToLower(text) {
		case "true", "yes", "on":
			*to = ifTrue
		case "false", "no", "off":
			*to = !ifTrue
		default:
			v.Fail("want true or false, found %q", text)
		}
	})
	f.describe = func() schema.Type { return schema.Type{Kind: schema.Boolean} }
	return f
}

// within describes the form as a range of whole numbers or of times, for a form whose own reading holds it to that.
func (f form) within(kind schema.Kind, least, most int64) form {
	f.describe = func() schema.Type { return schema.Type{Kind: kind, Min: least, Max: most} }
	return f
}

// integer is a decimal number in a range.
func integer[T ~int | ~uint8 | ~uint32](to *T, least, most int) form {
	return text("", func(v value, text string) {
		if n, err := strconv.Atoi(text); err == nil && least <= n && n <= most {
			*to = T(n)
		} else {
			v.Fail("want a whole number from %d to %d, found %q", least, most, text)
		}
	}).within(schema.Integer, int64(least), int64(most))
}

// identifier is a 32-bit number whose absence differs from 0.
func identifier(to **uint32) form {
	return parsed(to, "", func(text string) (*uint32, error) {
		n, err := strconv.ParseUint(text, 10, 32)
		if err != nil {
			return nil, fmt.Errorf("want a whole number from 0 to %d, found %q", uint32(math.MaxUint32), text)
		}
		return new(uint32(n)), nil
	}).within(schema.Integer, 0, math.MaxUint32)
}

// These units keep the ranges of times short.
const (
	ms     = time.Millisecond
	second = time.Second
	minute = time.Minute
	hour   = time.Hour
)

var bareSeconds = regexp.MustCompile(`^[0-9.]+$`)

// parseDuration reads "1m30s", "90 s" or "90".
func parseDuration(text string) (time.Duration, error) {
	if bareSeconds.MatchString(text) {
		text += "s"
	}
	return time.ParseDuration(strings.ReplaceAll(text, " ", ""))
}

// duration is a time in a range.
func duration(to *time.Duration, least, most time.Duration) form {
	return text("", func(v value, text string) {
		if d, err := parseDuration(text); err == nil && least <= d && d <= most {
			*to = d
		} else {
			v.Fail("want a time from %gs to %gs, found %q", least.Seconds(), most.Seconds(), text)
		}
	}).within(schema.Duration, int64(least), int64(most))
}

// filePath is the name of a file, which is relative to the configuration's folder. The function use gets the resolved path.
func filePath(use func(v value, path string)) form {
	return text("a file name", func(v value, path string) {
		switch {
		case path == "" || strings.ContainsFunc(path, func(c rune) bool { return c < ' ' }):
			v.Fail("want the name of a file, found %q", path)
		case filepath.IsAbs(path):
			use(v, filepath.Clean(path))
		default:
			use(v, filepath.Join(filepath.Dir(v.File.Name), path))
		}
	})
}

const (
	maxNameLength = 64
	nameRule      = "up to 64 bytes of letters, digits and `_ . + @ -`"
)

// namePattern admits what needs no escape in a header, a log or a path of keys.
var namePattern = regexp.MustCompile(`^[\pL\pM\pN_.+@-]+$`)

func isName(text string) bool { return len(text) <= maxNameLength && namePattern.MatchString(text) }

// checkName reports whether a key can name a trunk, a user or a span, and notes an error if it cannot.
func checkName(name value) bool {
	ok := isName(name.Raw)
	if !ok {
		name.Fail("%s is no name: want up to %d letters, digits and _ . + @ -", yamlfile.DescribeKey(name.Raw), maxNameLength)
	}
	return ok
}
