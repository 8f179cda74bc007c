package config

import (
	"strings"

	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/lexer"
)

// batchRoutes is how many routes are parsed at a time. The parser's tokens and
// tree take a hundred times the memory of the text, and a file may have 100,000.
const batchRoutes = 128

// batches are the items of an indented list of routes, but for the first few.
type batches struct {
	line  int // of the list's first item
	texts []batch
}

type batch struct {
	text   string
	before int // the file's lines before it
}

// cutRoutes returns the source with empty lines in place of the batches, which
// have size routes each.
func cutRoutes(source string, size int) (rest string, cut batches) {
	lines := strings.SplitAfter(source, "\n")
	var starts []int // of the items, as indexes of lines
	var dash string  // how each starts
	inRoutes := false
	for i, line := range lines {
		content := strings.TrimLeft(line, " ")
		if content == "" || content[0] == '\n' || content[0] == '#' {
			continue
		}
		if !inRoutes {
			after, found := strings.CutPrefix(line, "routes:")
			inRoutes = found && (after == "\n" || strings.HasPrefix(after, " ") && strings.HasPrefix(strings.TrimLeft(after, " "), "#"))
			continue
		}
		if dash == "" {
			dash = line[:len(line)-len(content)] + "- "
		}
		if strings.HasPrefix(line, dash) {
			starts = append(starts, i)
		} else if len(starts) == 0 || len(line)-len(content) <= len(dash)-len("- ") {
			break
		}
	}
	if len(starts) <= 2*size {
		return source, cut
	}
	// The last item stays too, and with it whatever may run on from it.
	cut.line = starts[0] + 1
	end := starts[len(starts)-1]
	for n := size; n < len(starts)-1; n += size {
		cut.texts = append(cut.texts, batch{strings.Join(lines[starts[n]:starts[min(n+size, len(starts)-1)]], ""), starts[n]})
	}
	return strings.Join(lines[:starts[size]], "") + strings.Repeat("\n", end-starts[size]) + strings.Join(lines[end:], ""), cut
}

// items builds a list's items, with the batches in their place if it is the routes'.
func (b *builder) items(list *ast.SequenceNode) (items []*node) {
	for i, item := range list.Values {
		if later := b.routes.texts; len(later) > 0 && !list.IsFlowStyle && list.Start.Position.Line == b.routes.line &&
			list.Entries[i].Start.Position.Line > later[0].before {
			b.routes.texts = nil
			for _, text := range later {
				items = append(items, b.batch(text)...)
			}
		}
		items = append(items, b.build(item))
	}
	return items
}

func (b *builder) batch(from batch) []*node {
	if b.abandoned {
		return nil
	}
	tokens := lexer.Tokenize(from.text)
	for _, t := range tokens {
		t.Position.Line += from.before
	}
	if b.checkTokens(tokens) {
		file, err := parseTokens(tokens)
		if err == nil {
			return b.build(file.Docs[0].Body).items
		}
		b.failSyntax(err, strings.Repeat("\n", from.before)+showColons(from.text))
	}
	b.abandoned = true
	return nil
}
