package yamlfile

import (
	"slices"

	"go.yaml.in/yaml/v4"
)

// maxExpansion bounds the size of a file with its aliases written out.
const maxExpansion = 2 * MaxSize

// Kind is the shape of a value.
type Kind uint8

// The kinds of value.
const (
	Null Kind = iota
	Scalar
	List
	Mapping
	broken // a value whose error has been reported already
)

// String names the kind in a message.
func (k Kind) String() string {
	return [...]string{"nothing", "a single value", "a list", "keys and values", "an error"}[k]
}

// node is a YAML value with aliases and merge keys resolved.
type node struct {
	Kind    Kind
	At      Position
	Raw     string  // the text of a scalar, as it was written
	items   []*node // the items of a list
	entries []entry // the entries of a mapping, with each key once
}

type entry struct{ key, value *node }

// builder turns the parser's nodes into ours.
type builder struct {
	file    *File
	anchors map[string]anchor
	size    int // the size of what has been built, with aliases written out
}

type anchor struct {
	node *node
	size int
}

var nullSpellings = []string{"", "~", "null", "Null", "NULL"}

func (b *builder) build(source *yaml.Node) *node {
	const overhead = 8 // Each value has a size, so that many empty ones count too.
	if b.size > maxExpansion {
		return &node{Kind: broken}
	}
	n, before := &node{At: Position{source.Line, source.Column}}, b.size
	switch {
	case source.Kind == yaml.AliasNode:
		return b.alias(n.At, source.Value)
	case source.Style&yaml.TaggedStyle != 0 && source.Tag != "!!str", source.Tag == "!":
		b.file.failAt(n.At, "YAML tags are not supported: a value that starts with ! needs quotes")
		n.Kind = broken
	case source.Kind == yaml.MappingNode:
		b.fill(n, source.Content)
	case source.Kind == yaml.SequenceNode:
		n.Kind, n.items = List, make([]*node, len(source.Content))
		for i, item := range source.Content {
			n.items[i] = b.build(item)
		}
	case source.Style&^yaml.TaggedStyle != 0 || !slices.Contains(nullSpellings, source.Value):
		n.Kind, n.Raw = Scalar, unmask(source.Value)
	}
	source.Content = nil // The parser's nodes are large, and can be freed as ours are made.
	b.grow(n.At, overhead+len(n.Raw))
	if source.Anchor != "" {
		b.anchors[source.Anchor] = anchor{n, b.size - before}
	}
	return n
}

func (b *builder) grow(at Position, size int) {
	if b.size <= maxExpansion && b.size+size > maxExpansion {
		b.file.failAt(at, "with its aliases written out, the file is larger than %d MiB", maxExpansion>>20)
	}
	b.size += size
}

// alias returns an anchor's value. An anchor is known only once its value is complete, so there are no cycles.
func (b *builder) alias(at Position, name string) *node {
	target, ok := b.anchors[name]
	if !ok {
		b.file.failAt(at, "no anchor above has this alias's name; a value that starts with * needs quotes")
		return &node{Kind: broken, At: at}
	}
	b.grow(at, target.size)
	here := *target.node
	here.At = at
	return &here
}

// fill makes n a mapping from alternating keys and values. Its own keys win over
// merged ones, and an earlier merged key wins over a later one.
func (b *builder) fill(n *node, content []*yaml.Node) {
	n.Kind, n.entries = Mapping, make([]entry, 0, len(content)/2)
	seen := map[string]Position{}
	var merged []entry
	for i := 0; i < len(content); i += 2 {
		key, val := b.build(content[i]), b.build(content[i+1])
		if i == 0 {
			n.At = key.At
		}
		first, twice := seen[key.Raw]
		_, afterPassword := seen["password"]
		switch {
		case key.Raw == "<<" && content[i].Style == 0:
			merged = append(merged, b.merge(val)...)
		case key.Kind == broken:
		case key.Kind != Scalar:
			b.file.failAt(key.At, "want a key, found %s", key.Kind)
		case twice && val.Kind == Null && afterPassword: // The key may be the tail of {password: a,b,b}.
			b.file.failAt(key.At, "this key is given twice, first on line %d", first.Line)
		case twice:
			b.file.failAt(key.At, "%s is given twice, first on line %d", DescribeKey(key.Raw), first.Line)
		default:
			seen[key.Raw] = key.At
			n.entries = append(n.entries, entry{key, val})
		}
	}
	for _, e := range merged {
		if _, overridden := seen[e.key.Raw]; !overridden {
			seen[e.key.Raw] = e.key.At
			n.entries = append(n.entries, e)
		}
	}
}

func (b *builder) merge(from *node) (entries []entry) {
	if b.size > maxExpansion {
		return nil
	}
	for _, source := range (Value{node: from}).List() {
		if source.Kind != Mapping && source.Kind != broken {
			b.file.failAt(source.At, "<< merges keys and values, found %s", source.Kind)
		}
		entries = append(entries, source.entries...)
	}
	return entries
}
