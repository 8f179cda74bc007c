package config

import (
	"fmt"
	"slices"
	"strings"
)

// reader fills a Config from a tree. After an error it goes on with the default,
// to find the rest.
type reader struct {
	file   string
	config Config
	errors Problems
	known  []Table // of the configuration that is being reloaded

	// deaf is set if a listener could not be read, so that peers are not blamed.
	deaf   bool
	trunks map[string]*trunk // nil if the section could not be read
	names  []string          // of trunks, in the file's order
	users  map[string]value  // where each user was first named
	ss7    ss7Claims

	// offered, if set, is told the keys or the words that a value may have. It is
	// how the JSON Schema is held to the tables.
	offered func(v value, as kind, choices []string)
}

func newReader(file string) *reader {
	return &reader{file: file, config: defaults(), trunks: map[string]*trunk{}, users: map[string]value{}}
}

// value is a node and the keys that lead to it.
type value struct {
	*node
	path string
}

func (v value) child(e entry) value {
	if v.path == "" {
		return value{e.value, e.key.text}
	}
	return value{e.value, v.path + "." + e.key.text}
}

// key returns an entry's key, as a value to report on.
func (v value) key(e entry) value { return value{e.key, v.path} }

// get returns the value of a key, if v is a mapping that has it.
func (v value) get(key string) (value, bool) {
	for _, e := range v.entries {
		if e.key.text == key {
			return v.child(e), true
		}
	}
	return value{}, false
}

// list returns a list's items. Any other value stands for a list of one.
func (v value) list() []value {
	switch v.kind {
	case null:
		return nil
	case list:
		items := make([]value, len(v.items))
		for i, item := range v.items {
			items[i] = value{item, fmt.Sprintf("%s[%d]", v.path, i)}
		}
		return items
	default:
		return []value{v}
	}
}

// expect reports whether v is of that kind, and notes an error if it is not.
func (r *reader) expect(v value, want kind) bool {
	switch {
	case v.kind == want, v.kind == broken:
	case v.kind == null && want == scalar:
		r.fail(v, "the value is missing; one that starts with # needs quotes")
	case v.kind == scalar && strings.Contains(v.text, ":") && !strings.Contains(v.text, "://"):
		r.fail(v, "want %s, found %s: put a space after the colon", want, v.kind)
	default:
		r.fail(v, "want %s, found %s", want, v.kind)
	}
	return v.kind == want
}

// isMapping is expect for a mapping, which may be left empty.
func (r *reader) isMapping(v value) bool { return v.kind == null || r.expect(v, mapping) }

// field is a key that a mapping may have, and what reads its value.
type field struct {
	key  string
	read func(value)
}

// fields reads a mapping in the order of the table, so that a field can rely on
// those before it, and refuses any other key.
func (r *reader) fields(v value, table ...field) {
	if !r.isMapping(v) {
		return
	}
	keys := make([]string, len(table))
	for i, f := range table {
		keys[i] = f.key
		if child, ok := v.get(f.key); ok {
			f.read(child)
		}
	}
	if r.offered != nil {
		r.offered(v, mapping, keys)
	}
	for _, e := range v.entries {
		if !slices.Contains(keys, e.key.text) {
			r.unknownKey(v, e, keys)
		}
	}
}

func (r *reader) unknownKey(v value, e entry, keys []string) {
	_, afterPassword := v.get("password")
	_, afterToken := v.get("token")
	_, afterSecret := v.get("secret")
	outer, _, dotted := strings.Cut(e.key.text, ".")
	switch {
	case strings.Contains(e.key.text, ":"):
		r.fail(v.key(e), "unknown %s: put a space after the colon", describeKey(e.key.text))
	case afterPassword && e.value.kind == null: // the tail of {password: a,b}
		r.fail(v.key(e), "unknown key without a value: a password that holds a comma needs quotes")
	case afterToken && e.value.kind == null:
		r.fail(v.key(e), "unknown key without a value: a token that holds a comma needs quotes")
	case afterSecret && e.value.kind == null:
		r.fail(v.key(e), "unknown key without a value: a secret that holds a comma needs quotes")
	case dotted && slices.Contains(keys, outer):
		r.fail(v.key(e), "unknown %s: write what follows the dot on a line of its own, indented under %q", describeKey(e.key.text), outer)
	default:
		r.fail(v.key(e), "unknown %s: %s", describeKey(e.key.text), suggest(e.key.text, keys))
	}
}
