package yamlfile

import (
	"fmt"
	"hash/maphash"
	"iter"
	"regexp"
	"slices"
	"strings"
)

// MaxTextLength is the length in bytes of the longest scalar that [Value.Text] accepts.
const MaxTextLength = 1024

// Value is a key or a value of the file. It has the fields Kind, At, and Raw, the text of a scalar as it was written.
type Value struct {
	*node
	Path string // the keys that lead to the value, such as "trunks.office.peers[0]"
	File *File
}

// Entries yields the keys of a mapping with their values. A key has the path of its mapping.
func (v Value) Entries() iter.Seq2[Value, Value] {
	return func(yield func(key, item Value) bool) {
		for _, e := range v.entries {
			if !yield(Value{e.key, v.Path, v.File}, v.child(e)) {
				return
			}
		}
	}
}

func (v Value) child(e entry) Value {
	if v.Path == "" {
		return Value{e.value, e.key.Raw, v.File}
	}
	return Value{e.value, v.Path + "." + e.key.Raw, v.File}
}

// Get returns the value of a key, if v is a mapping that has that key.
func (v Value) Get(key string) (Value, bool) {
	for _, e := range v.entries {
		if e.key.Raw == key {
			return v.child(e), true
		}
	}
	return Value{}, false
}

// Has reports whether v is a mapping that has the key.
func (v Value) Has(key string) bool {
	return slices.ContainsFunc(v.entries, func(e entry) bool { return e.key.Raw == key })
}

// HasKeys reports whether v is a mapping that is not empty.
func (v Value) HasKeys() bool { return len(v.entries) > 0 }

// Place returns where to report a problem with a key: at the key's value, or at v if the key is missing.
func (v Value) Place(key string) Value {
	if child, ok := v.Get(key); ok {
		return child
	}
	return v
}

// Without returns a copy of a mapping that lacks the keys for which drop returns true.
func (v Value) Without(drop func(key Value) bool) Value {
	rest := *v.node
	rest.entries = slices.DeleteFunc(slices.Clone(v.entries), func(e entry) bool { return drop(Value{e.key, v.Path, v.File}) })
	return Value{&rest, v.Path, v.File}
}

// List returns the items of a list. Any other value stands for a list of one.
func (v Value) List() []Value {
	switch v.Kind {
	case Null:
		return nil
	case List:
		items := make([]Value, len(v.items))
		for i, item := range v.items {
			items[i] = Value{item, fmt.Sprintf("%s[%d]", v.Path, i), v.File}
		}
		return items
	default:
		return []Value{v}
	}
}

// Substitute returns a scalar, or a list of several, that is read as if it stood in v's place.
func (v Value) Substitute(texts ...string) Value {
	n := &node{Kind: List, At: v.At}
	for _, text := range texts {
		n.items = append(n.items, &node{Kind: Scalar, At: v.At, Raw: text})
	}
	if len(texts) == 1 {
		n = n.items[0]
	}
	return Value{n, v.Path, v.File}
}

// Expect reports whether v is of the wanted kind, and notes an error if it is not.
func (v Value) Expect(want Kind) bool {
	switch {
	case v.Kind == want, v.Kind == broken:
	case v.Kind == Null && want == Scalar:
		v.Fail("the value is missing; one that starts with # needs quotes")
	case v.Kind == Scalar && strings.Contains(v.Raw, ":") && !strings.Contains(v.Raw, "://"):
		v.Fail("want %s, found %s: put a space after the colon", want, v.Kind)
	default:
		v.Fail("want %s, found %s", want, v.Kind)
	}
	return v.Kind == want
}

// ExpectMapping reports whether v is a mapping or is left empty, and notes an error if it is neither.
func (v Value) ExpectMapping() bool { return v.Kind == Null || v.Expect(Mapping) }

// strayPassword matches a line "password xyz" that has run into another value, and the user and password of a URL.
var strayPassword = regexp.MustCompile(`(?is)password[\s:=]|(^|\s)(token|secret)[\s:=]|://.*@|^[^/]*:.*@`)

// Text returns a scalar without the blanks around it, or notes an error. A message may safely quote the result.
func (v Value) Text() (string, bool) {
	switch {
	case !v.Expect(Scalar):
	case len(v.Raw) > MaxTextLength:
		v.Fail("the value is longer than %d bytes", MaxTextLength)
	case strings.ContainsAny(v.Raw, ":="+blanks) && strayPassword.MatchString(v.Raw):
		v.Fail("the value seems to hold credentials, which do not belong here")
	default:
		return strings.TrimSpace(v.Raw), true
	}
	return "", false
}

const blanks = " \t\n\f\r"

// DescribeKey names a key for a message. YAML reads {password:xyz} as one key, so only the start of such a key is shown.
func DescribeKey(key string) string {
	if end := strings.IndexAny(key, ":="+blanks); end >= 0 {
		key = key[:end+1] + "..."
	}
	return fmt.Sprintf("key %q", key)
}

// Problem returns a problem at v's position.
func (v Value) Problem(format string, args ...any) Problem {
	return Problem{v.File.Name, max(v.At.Line, 1), max(v.At.Column, 1), v.Path, fmt.Sprintf(format, args...)}
}

// Fail notes an error in the value.
func (v Value) Fail(format string, args ...any) {
	v.File.Errors = append(v.File.Errors, v.Problem(format, args...))
}

// Warn notes that the value works, but perhaps not as it was meant.
func (v Value) Warn(format string, args ...any) {
	v.File.Warnings = append(v.File.Warnings, v.Problem(format, args...))
}

// Accept reports whether err is nil, and otherwise notes each of its lines as an error in the value.
func (v Value) Accept(err error) bool {
	if err != nil {
		for line := range strings.SplitSeq(err.Error(), "\n") {
			v.Fail("%s", line)
		}
	}
	return err == nil
}

// Try calls read with v, and reports whether it noted no error.
func (v Value) Try(read func(Value)) bool {
	before := len(v.File.Errors)
	read(v)
	return len(v.File.Errors) == before
}

var hashSeed = maphash.MakeSeed()

// Hash returns a number that is the same for values that differ only in layout, or in the order of their keys.
func (n *node) Hash() uint64 {
	join := func(a, b uint64) uint64 { return maphash.Comparable(hashSeed, [2]uint64{a, b}) }
	sum := maphash.String(hashSeed, n.Raw)
	for _, item := range n.items {
		sum = join(sum, item.Hash())
	}
	for _, e := range n.entries {
		sum += join(e.key.Hash(), e.value.Hash())
	}
	return sum
}
