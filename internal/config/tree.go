package config

import (
	"github.com/goccy/go-yaml/ast"
)

// maxExpansion bounds the size of a file with its aliases written out.
const maxExpansion = 2 * maxFileSize

type kind uint8

const (
	null kind = iota
	scalar
	list
	mapping
	broken // already reported
)

func (k kind) String() string {
	return [...]string{"nothing", "a single value", "a list", "keys and values", "an error"}[k]
}

// node is a YAML value with aliases and merge keys resolved.
type node struct {
	kind    kind
	at      position
	text    string  // of a scalar, as written
	items   []*node // of a list
	entries []entry // of a mapping, each key once
}

type entry struct{ key, value *node }

// builder turns the parser's syntax tree into nodes.
type builder struct {
	*reader
	cut       pieces
	routes    batches // until they are built
	abandoned bool    // a batch's syntax is broken
	anchors   map[string]anchor
	size      int // so far, with aliases written out
}

type anchor struct {
	node *node
	size int
}

func (b *builder) root(body ast.Node) *node {
	root := b.build(body)
	switch {
	case b.size > maxExpansion || b.abandoned:
		return nil
	case len(b.routes.texts) > 0:
		b.failAt(position{b.routes.line, 1}, "invalid YAML: check the brackets and quotes before and within this list")
		return nil
	default:
		return root
	}
}

func (b *builder) build(source ast.Node) *node {
	const overhead = 8 // so that many empty values count too
	if b.size > maxExpansion {
		return &node{kind: broken}
	}
	if source == nil {
		return &node{}
	}
	n := &node{at: positionOf(source.GetToken())}
	switch source := source.(type) {
	case *ast.NullNode:
	case *ast.MappingNode:
		b.fill(n, source.Values)
	case *ast.MappingValueNode:
		b.fill(n, []*ast.MappingValueNode{source})
	case *ast.MappingKeyNode:
		return b.build(source.Value)
	case *ast.SequenceNode:
		n.kind, n.items = list, b.items(source)
	case *ast.AnchorNode:
		before := b.size
		n = b.build(source.Value)
		b.anchors[source.Name.GetToken().Value] = anchor{n, b.size - before}
		return n
	case *ast.AliasNode:
		return b.alias(n.at, source.Value.GetToken().Value)
	case *ast.TagNode:
		if source.Start.Value == "!!str" {
			return b.build(source.Value)
		}
		b.failAt(n.at, "YAML tags are not supported: a value that starts with ! needs quotes")
		n.kind = broken
	case *ast.LiteralNode:
		n.kind, n.text = scalar, showColons(source.Value.Value)
	default:
		n.kind, n.text = scalar, showColons(source.GetToken().Value)
	}
	b.grow(n.at, overhead+len(n.text))
	return n
}

func (b *builder) grow(at position, size int) {
	if b.size <= maxExpansion && b.size+size > maxExpansion {
		b.failAt(at, "with its aliases written out, the file is larger than %d MiB", maxExpansion>>20)
	}
	b.size += size
}

// alias returns an anchor's value. An anchor is known only once its value is
// complete, so there are no cycles.
func (b *builder) alias(at position, name string) *node {
	target, ok := b.anchors[name]
	if !ok {
		b.failAt(at, "no anchor above has this alias's name; a value that starts with * needs quotes")
		return &node{kind: broken, at: at}
	}
	b.grow(at, target.size)
	here := *target.node
	here.at = at
	return &here
}

// fill makes n a mapping. Its own keys beat merged ones, and of those the first.
func (b *builder) fill(n *node, pairs []*ast.MappingValueNode) {
	n.kind = mapping
	seen := map[string]position{}
	var merged []entry
	for i, pair := range b.cut.whole(pairs) {
		key, val := b.build(pair.Key), b.build(pair.Value)
		if i == 0 {
			n.at = key.at
		}
		first, twice := seen[key.text]
		_, afterPassword := seen["password"]
		switch {
		case pair.Key.IsMergeKey():
			merged = append(merged, b.merge(val)...)
		case key.kind == broken:
		case key.kind != scalar:
			b.failAt(key.at, "want a key, found %s", key.kind)
		case twice && val.kind == null && afterPassword: // perhaps the tail of {password: a,b,b}
			b.failAt(key.at, "this key is given twice, first on line %d", first.line)
		case twice:
			b.failAt(key.at, "%s is given twice, first on line %d", describeKey(key.text), first.line)
		default:
			seen[key.text] = key.at
			n.entries = append(n.entries, entry{key, val})
		}
	}
	for _, e := range merged {
		if _, overridden := seen[e.key.text]; !overridden {
			seen[e.key.text] = e.key.at
			n.entries = append(n.entries, e)
		}
	}
}

func (b *builder) merge(from *node) (entries []entry) {
	if b.size > maxExpansion {
		return nil
	}
	for _, source := range (value{node: from}).list() {
		if source.kind != mapping && source.kind != broken {
			b.failAt(source.at, "<< merges keys and values, found %s", source.kind)
		}
		entries = append(entries, source.entries...)
	}
	return entries
}
