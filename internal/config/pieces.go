package config

import (
	"slices"

	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/parser"
	"github.com/goccy/go-yaml/token"
)

// pieceKeys is how many keys of a mapping are parsed at a time. The parser's
// time grows with the square of their number, and a trunk may have 50,000 users.
const pieceKeys = 128

// pieces holds the entries that were parsed apart, by the key that they follow.
type pieces map[*token.Token][]*ast.MappingValueNode

// parseInPieces parses tokens, but for runs of size entries in indented mappings,
// which it cuts out and parses by themselves. Tokens keep their lines and columns.
func parseInPieces(tokens token.Tokens, size int) (*ast.File, pieces, error) {
	type run struct {
		first       *token.Token // its first key, which stays
		start, keys int          // where in rest the later keys begin, and how many there are
	}
	var (
		cut            = pieces{}
		rest           = make(token.Tokens, 0, len(tokens))
		open           []run // the innermost last
		brackets, line int
	)
	for i, t := range tokens {
		if t.Type == token.CommentType {
			continue
		}
		isText := len(rest) > 0 && (rest[len(rest)-1].Type == token.LiteralType || rest[len(rest)-1].Type == token.FoldedType)
		if brackets == 0 && t.Position.Line > line && !isText {
			for len(open) > 0 && open[len(open)-1].first.Position.Column > t.Position.Column {
				open = open[:len(open)-1]
			}
			switch last := len(open) - 1; {
			case !startsEntry(tokens[i:]):
			case last < 0 || open[last].first.Position.Column < t.Position.Column:
				open = append(open, run{first: t})
			case open[last].keys == 0:
				open[last].start, open[last].keys = len(rest), 1
			case open[last].keys < size:
				open[last].keys++
			default:
				r := &open[last]
				if entries := entriesOf(rest[r.start:], tokens[i:i+2]); entries != nil {
					cut[r.first], rest, r.keys = append(cut[r.first], entries...), rest[:r.start], 1
				} else { // it stays, for the parser to say what is wrong in its place
					*r = run{first: t}
				}
			}
		}
		switch t.Type {
		case token.SequenceStartType, token.MappingStartType:
			brackets++
		case token.SequenceEndType, token.MappingEndType:
			brackets = max(brackets-1, 0)
		default:
		}
		rest = append(rest, t)
		if !isText {
			line = t.Position.Line
		}
	}
	file, err := parseTokens(rest)
	return file, cut, err
}

func parseTokens(tokens token.Tokens) (*ast.File, error) {
	return parser.Parse(tokens, 0, parser.AllowDuplicateMapKey()) // the tree reports them all
}

// startsEntry reports whether tokens begin with a key that is a single value.
func startsEntry(tokens token.Tokens) bool {
	key := tokens[0]
	return len(tokens) > 1 && tokens[1].Type == token.MappingValueType && tokens[1].Position.Line == key.Position.Line &&
		(key.Indicator == token.NotIndicator || key.Indicator == token.QuotedScalarIndicator)
}

// entriesOf returns nil unless the tokens are one mapping. They are parsed with
// the next key, so that the last value ends as it does in the file.
func entriesOf(tokens, nextKey token.Tokens) []*ast.MappingValueNode {
	if file, err := parseTokens(slices.Concat(tokens, nextKey)); err == nil && len(file.Docs) == 1 {
		if m, ok := file.Docs[0].Body.(*ast.MappingNode); ok && m.Values[len(m.Values)-1].Key.GetToken() == nextKey[0] {
			return m.Values[:len(m.Values)-1]
		}
	}
	return nil
}

// whole returns a mapping's entries with those that were cut out of it.
func (p pieces) whole(entries []*ast.MappingValueNode) []*ast.MappingValueNode {
	if len(p) == 0 {
		return entries
	}
	all := make([]*ast.MappingValueNode, 0, len(entries))
	for _, e := range entries {
		all = append(append(all, e), p[e.Key.GetToken()]...)
	}
	return all
}
