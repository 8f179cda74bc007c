package config

import (
	"errors"
	"regexp"
	"strings"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/token"
)

// maxDepth bounds nesting, since the parser's memory grows with its square.
const maxDepth = 32

// parse returns the tree of the one document in source, or nil.
func (r *reader) parse(source string) *node { return r.parseBy(source, pieceKeys, batchRoutes) }

// parseBy takes so many of a mapping's keys at a time, and so many routes.
func (r *reader) parseBy(source string, keys, routes int) *node {
	rest, later := cutRoutes(hideColons(source), routes)
	tokens := lexer.Tokenize(rest)
	if !r.checkTokens(tokens) {
		return nil
	}
	file, cut, err := parseInPieces(tokens, keys)
	if err != nil {
		r.failSyntax(err, source)
		return nil
	}
	for _, document := range file.Docs {
		if _, directive := document.Body.(*ast.DirectiveNode); document.Body != nil && !directive {
			b := &builder{reader: r, cut: cut, routes: later, anchors: map[string]anchor{}}
			return b.root(document.Body)
		}
	}
	r.failAt(position{1, 1}, `the file is empty: want at least "trunks" and "routes"`)
	return nil
}

// hiddenColon is a control character, and so is in no file that gets this far.
const hiddenColon = "\u0091"

// hideColons masks each colon within a word, which YAML 1.2 (7.3.3) makes part
// of the word. Between braces the parser would end a key there, and so misread
// {peers: [udp://127.0.0.1:5070]}.
func hideColons(source string) string {
	var b strings.Builder
	for i := range len(source) {
		if source[i] == ':' && i > 0 && i+1 < len(source) &&
			!strings.ContainsAny(source[i-1:i], " \n\"'") && !strings.ContainsAny(source[i+1:i+2], " \n,[]{}") {
			b.WriteString(hiddenColon)
		} else {
			b.WriteByte(source[i])
		}
	}
	return b.String()
}

func showColons(text string) string { return strings.ReplaceAll(text, hiddenColon, ":") }

// checkTokens refuses deep nesting and a second document.
func (r *reader) checkTokens(tokens token.Tokens) bool {
	var brackets, marks int // marks are those such as "- " that nest within a line
	var begun, ended bool
	for _, t := range tokens {
		switch t.Type {
		case token.CommentType:
			continue
		case token.DocumentHeaderType, token.DocumentEndType:
			ended = begun
			continue
		case token.SequenceStartType, token.MappingStartType:
			brackets++
		case token.SequenceEndType, token.MappingEndType:
			brackets = max(brackets-1, 0)
		case token.SequenceEntryType, token.MappingKeyType, token.MappingValueType, token.AnchorType, token.TagType:
			marks++
		default:
		}
		switch {
		case ended:
			r.failAt(positionOf(t), `a second YAML document starts here: remove the "---" or "..." before it`)
			return false
		case brackets+marks > maxDepth:
			r.failAt(positionOf(t), "values are nested more than %d deep", maxDepth)
			return false
		}
		if t.Type == token.CollectEntryType || t.Next != nil && t.Next.Position.Line > t.Position.Line {
			marks = 0
		}
		begun = begun || t.Type == token.MappingValueType
	}
	return true
}

func positionOf(t *token.Token) position {
	if t == nil || t.Position == nil {
		return position{}
	}
	return position{t.Position.Line, t.Position.Column}
}

// syntaxHints replace those of the parser's messages that quote the file, which
// may be a password there, or that leave the reader guessing.
var syntaxHints = []struct{ parser, ours string }{
	{"invalid header option", "a value that starts with | or > needs quotes"},
	{"reserved character", "a value that starts with @ or ` needs quotes"},
	{"invalid tag character", "a value that starts with ! needs quotes"},
	{"default value for", "a value is missing after the tag"},
	{"unknown escape character", `unknown escape between double quotes: write \\, or use single quotes`},
	{"alias name", "a value that starts with * needs quotes"},
	{"anchor name", "a value that starts with & needs quotes"},
	{"non-map value is specified", `want "key: value", with a space after the colon`},
	{"unexpected key name", `want "key: value", with a space after the colon`},
	{"mapping value is not allowed", `check the indentation here and below, and quote a value that holds ": "`},
	{"value is not allowed in this context", "this does not fit here: check the indentation, brackets and quotes"},
}

var unquotedIPv6 = regexp.MustCompile(`[\[{,:] *[a-z]+://\[`)

// failSyntax reports the parser's error without its excerpt of the file.
func (r *reader) failSyntax(err error, source string) {
	located, ok := errors.AsType[yaml.Error](err)
	if !ok {
		r.failAt(position{}, "invalid YAML")
		return
	}
	message := located.GetMessage()
	for _, hint := range syntaxHints {
		if strings.Contains(message, hint.parser) {
			message = hint.ours
			break
		}
	}
	at := positionOf(located.GetToken())
	if lines := strings.Split(source, "\n"); 0 < at.line && at.line <= len(lines) && unquotedIPv6.MatchString(lines[at.line-1]) {
		message = "within [] or {}, a URL with an IPv6 address needs quotes"
	}
	r.failAt(at, "invalid YAML: %s", message)
}
