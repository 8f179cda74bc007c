package yamlfile

import (
	"encoding/hex"
	"errors"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"

	"go.yaml.in/yaml/v4"
)

// A leniency is a spelling that the parser refuses, but that released versions of the gateway accept.
// The pattern's first group is rewritten so that the parser takes it with the same meaning.
type leniency struct {
	context string // what the parser must have been doing when it stopped, or "" if the rewriting cannot change a value
	pattern *regexp.Regexp
	rewrite func(string) string
}

var leniencies = []leniency{
	// The parser knows only the directive %YAML 1.1.
	{"", regexp.MustCompile(`(?m)^%YAML +(1\.[02-9])`), func(string) string { return "1.1" }},
	// A directive is unknown, and is ignored (YAML 1.2 6.8).
	{"directive", regexp.MustCompile(`(?m)^(%)[^YT]`), func(string) string { return "#" }},
	// A bracket follows a colon without a space, as in {peers:[a, b]}.
	{"", regexp.MustCompile(`[{,]\s*[\pL\pN_.+@-]+(:)[\[{]`), func(string) string { return ":" + addedBlank }},
	// A value starts with %, which marks a directive only at the start of a line.
	{"", regexp.MustCompile(`(?:[:-] |[\[{,]) *(%)`), mask},
	// A comma follows an opening brace.
	{"flow node", regexp.MustCompile(`[:\[-] *\{ *(,) *\w+: `), func(string) string { return " " }},
	// A password starts with a sign that has no meaning outside brackets.
	{"", regexp.MustCompile(`(?m)^[ -]*\w+: +([,}]|\?$)`), mask},
	// A password between braces holds a square bracket or a colon, or is a dash.
	{"", regexp.MustCompile(`[{,] *\w+: +((?:[^\s"'&*!\[\]{},#][^\n\[{},]*)?(?:\][^\n\[{},]*|:| : [^\n\[{},]*)|-)[,}]`), mask},
	{"flow mapping", regexp.MustCompile(`[{,] *password: +([^\s"'&*!\[\]{},#]+: [^\n\[{},]*)[,}]`), mask},
	// The name of an anchor or an alias is not ASCII.
	{"scanning an a", regexp.MustCompile(`[:,\[-] *[&*]([\w-]*[^\x00-\x7f][^\s,\[\]{}]*)`), func(name string) string {
		return hex.EncodeToString([]byte(name))
	}},
	// A character is escaped as a surrogate pair, as JSON does it.
	{"quoted scalar", regexp.MustCompile(`"[^"\n]*?((?i:\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2}))`), func(pair string) string {
		high, _ := strconv.ParseUint(pair[2:6], 16, 16)
		low, _ := strconv.ParseUint(pair[8:], 16, 16)
		return string(utf16.DecodeRune(rune(high), rune(low)))
	}},
}

func (l leniency) apply(source string) string {
	var b strings.Builder
	done := 0
	for _, match := range l.pattern.FindAllStringSubmatchIndex(source, -1) {
		b.WriteString(source[done:match[2]] + l.rewrite(source[match[2]:match[3]]))
		done = match[3]
	}
	return b.String() + source[done:]
}

// misread masks what the parser would take for something else without an error: the line breaks
// that only YAML 1.1 has, and the end of an IPv6 address before a bracket. It masks two non-characters too.
var misread = strings.NewReplacer(
	"\u2028", mask("\u2028"), "\u2029", mask("\u2029"), "\ufffe", mask("\ufffe"), "\uffff", mask("\uffff"),
	"::]", mask("::")+"]", "::,", mask("::")+",", "::}", mask("::")+"}",
)

// loadLeniently loads source. While the parser refuses it and a leniency applies, it rewrites the source and tries again.
// The budget bounds the bytes that are parsed in all.
func loadLeniently(source string) ([]*yaml.Node, error) {
	source = misread.Replace(source)
	var first *yaml.LoadError // the first error on the line at which the parser stopped last
	for budget := 4 * MaxSize; ; budget -= len(source) {
		documents, err := load(source)
		located, ok := errors.AsType[*yaml.LoadError](err)
		if !ok || budget < 0 {
			return documents, err
		}
		if first == nil || first.Mark.Line != located.Mark.Line {
			first = located
		}
		rewritten := rewrite(source, located)
		if rewritten == source {
			return nil, first
		}
		source = rewritten
	}
}

func rewrite(source string, err *yaml.LoadError) string {
	rewritten := source
	for _, l := range leniencies {
		if strings.Contains(err.ContextMsg, l.context) {
			rewritten = l.apply(rewritten)
		}
	}
	// Only the parser can tell where the remaining spellings are, so their lines are rewritten one by one.
	if start, _ := lineBounds(source, err.ContextMark.Line); rewritten == source && err.Message == missingColon && lacksIndent(source, start) {
		return source[:start] + " " + source[start:]
	}
	start, end := lineBounds(source, err.Mark.Line)
	line, indent := []rune(source[start:end]), strings.Repeat(" ", 2*maxDepth)
	switch {
	case rewritten != source || err.Mark.Column > len(line):
		return rewritten
	case strings.Contains(err.Message, "comment without preceding whitespace"): // A comment touches a quote or a bracket.
		return source[:start] + string(line[:err.Mark.Column-1]) + "\n" + source[end:]
	case strings.Contains(err.Message, "mapping values") && err.Mark.Column < len(indent): // A line within braces lacks indentation.
		return source[:start] + indent + source[start:]
	default:
		return source
	}
}

const missingColon = "could not find expected ':'"

var awaitsValue = regexp.MustCompile(`^([ -]*)(?:[^#]*:|-) *(?: #.*)?$`)

// lacksIndent reports whether the line at start is indented like the key or the dash above it, whose value it is.
func lacksIndent(source string, start int) bool {
	above, _ := lineAbove(source[:start])
	match := awaitsValue.FindStringSubmatch(above)
	return match != nil && len(match[1]) == len(source[start:])-len(strings.TrimLeft(source[start:], " "))
}

const (
	// maskPlane is a private-use plane of Unicode. A masked character keeps its column, and is plain text to the parser.
	maskPlane = 0xf0000
	// addedBlank is a tab, since a decoded file has none of its own.
	addedBlank = "\t"
)

func mask(text string) string {
	return strings.Map(func(c rune) rune {
		if c == ' ' || c > 0xffff {
			return c
		}
		return maskPlane | c
	}, text)
}

// unmask undoes the rewriting within a scalar.
func unmask(text string) string {
	if strings.Contains(text, addedBlank) {
		text = strings.NewReplacer(":"+addedBlank+"[", ":[", ":"+addedBlank+"{", ":{").Replace(text)
	}
	return strings.Map(func(c rune) rune {
		if c&^0xffff == maskPlane {
			return c &^ maskPlane
		}
		return c
	}, text)
}
