package yamlfile

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v4"
)

// maxDepth bounds the nesting of brackets, and that of indentation.
const maxDepth = 32

// parse returns the tree of the one document in source, or nil.
func (f *File) parse(source string) *node {
	documents, err := loadLeniently(source)
	switch {
	case err != nil:
		f.failSyntax(err, source)
	case len(documents) == 0:
		f.failAt(Position{1, 1}, `the file is empty: want at least "trunks" and "routes"`)
	case len(documents) > 1:
		f.failAt(Position{documents[1].Line, documents[1].Column}, `a second YAML document starts here: remove the "---" or "..." before it`)
	default:
		b := &builder{file: f, anchors: map[string]anchor{}}
		root := b.build(documents[0])
		if b.size <= maxExpansion {
			return root
		}
	}
	return nil
}

// load returns the content of the first two documents that are not empty.
func load(source string) (documents []*yaml.Node, err error) {
	loader, err := yaml.NewLoader(strings.NewReader(source), yaml.WithPlugin(plugin{}))
	for err == nil && len(documents) < 2 {
		var document yaml.Node
		if err = loader.Load(&document); err != nil {
			break
		}
		if content := document.Content[0]; content.Kind != yaml.ScalarNode || content.Value != "" {
			documents = append(documents, content)
		}
	}
	if errors.Is(err, io.EOF) {
		return documents, nil
	}
	return documents, err
}

// plugin bounds the parser's depth, and leaves aliases to the builder, which can go on after an unknown one.
type plugin struct{}

func (plugin) CheckDepth(depth int, _ *yaml.DepthContext) error {
	if depth > maxDepth {
		return fmt.Errorf("values are nested more than %d deep", maxDepth)
	}
	return nil
}

func (p plugin) NewAliasDataContext(yaml.AliasDataServices) (yaml.AliasDataContext, error) {
	return p, nil
}

func (plugin) ResolveAlias(string) (*yaml.Node, bool, error) {
	return &yaml.Node{Kind: yaml.ScalarNode}, true, nil
}

func (plugin) CheckAlias(int, int) error             { return nil }
func (plugin) DefineAnchor(string, *yaml.Node) error { return nil }
func (plugin) BeginDocument() error                  { return nil }
func (plugin) EndDocument() error                    { return nil }

// syntaxHints replace those of the parser's messages that leave the reader guessing, or that
// quote the file, where a password may stand. A hint applies if the message or its context holds
// the text. With atStart, the error is reported where the construct starts and not where the parser gave up.
var syntaxHints = []struct {
	parser, ours string
	atStart      bool
}{
	{"cannot start any token", "a value that starts with a sign such as @, | or ` needs quotes", false},
	{"scanning a block scalar", "a value that starts with | or > needs quotes", true},
	{" tag", "a value that starts with ! needs quotes", true},
	{"scanning an alias", "a value that starts with * needs quotes", true},
	{"scanning an anchor", "a value that starts with & needs quotes", true},
	{"unknown escape character", badEscape, false},
	{"hexadecimal number", badEscape, false},
	{"unexpected end of stream", "the quote that opens here is never closed", true},
	{missingColon, wantColon, true},
	{"mapping values are not allowed", `check the indentation here and above, and quote a value that holds ": "`, false},
	{"parsing a block", "this does not fit here: check the indentation, brackets and quotes", false},
}

const (
	badEscape = `unknown escape between double quotes: write \\, or use single quotes`
	wantColon = `want "key: value", with a space after the colon`
)

var (
	unquotedIPv6 = regexp.MustCompile(`[\[{,:] *[a-z]+://\[|: +\[[0-9a-fA-F:]+\]:[0-9]`)
	// keyWithoutColon matches a line such as "type:sip", which the parser takes for the start of a value of several lines.
	keyWithoutColon = regexp.MustCompile(`^([ -]*)\w(?:[^:]|:\S)*$`)
)

// failSyntax reports the parser's error at its line and column.
func (f *File) failSyntax(err error, source string) {
	located, ok := errors.AsType[*yaml.LoadError](err)
	if !ok {
		f.failAt(Position{}, "invalid YAML")
		return
	}
	message, at := located.Message, located.Mark
	if strings.HasPrefix(located.ContextMsg, "while parsing a flow") && located.ContextMark.Line < at.Line {
		message += fmt.Sprintf(" for the bracket on line %d", located.ContextMark.Line)
	}
	for _, hint := range syntaxHints {
		if strings.Contains(located.ContextMsg+" "+located.Message, hint.parser) {
			message = hint.ours
			if hint.atStart && located.ContextMsg != "" {
				at = located.ContextMark
			}
			break
		}
	}
	start, end := lineBounds(source, at.Line)
	above, distance := lineAbove(source[:start])
	inBlock := strings.HasPrefix(located.ContextMsg, "while parsing a block")
	switch key := keyWithoutColon.FindStringSubmatch(above); {
	case unquotedIPv6.MatchString(source[start:end]):
		message = "within [] or {}, a URL with an IPv6 address needs quotes"
		if !strings.Contains(source[start:end], "://[") {
			message = "an IPv6 address with a port needs quotes"
		}
	case key != nil && (strings.Contains(located.Message, "mapping values") || inBlock && len(key[1]) == at.Column-1):
		message, at.Line, at.Column = wantColon, at.Line-distance, len(key[1])+1
	case message == located.Message && strings.HasPrefix(located.ContextMsg, "while parsing a flow"):
		message += ": check the commas, and quote a value that holds a bracket, a colon or #"
	}
	f.failAt(Position{at.Line, at.Column}, "invalid YAML: %s", message)
}

// lineBounds returns the offsets of a line's start and end. A line beyond the last is empty.
func lineBounds(source string, number int) (start, end int) {
	for line := range strings.Lines(source) {
		number--
		if number == 0 {
			return start, start + len(line)
		}
		start += len(line)
	}
	return start, start
}

// lineAbove returns the last line of text that is neither empty nor a comment, and how many lines from the end it is.
func lineAbove(text string) (line string, distance int) {
	for text != "" {
		start := strings.LastIndexByte(text[:len(text)-1], '\n') + 1
		line, text = strings.TrimRight(text[start:], " \n"), text[:start]
		distance++
		if content := strings.TrimLeft(line, " "); content != "" && content[0] != '#' {
			return line, distance
		}
	}
	return "", 0
}
