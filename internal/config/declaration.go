package config

import (
	"slices"
	"strings"

	"github.com/isthmus/isthmus/internal/config/schema"
	"github.com/isthmus/isthmus/internal/config/yamlfile"
)

type value = yamlfile.Value

// A declaration is all that is known about a key: how it is read, and what the schema and the manual say of it.
type declaration struct {
	name, help string
	form       form

	defaults     []string
	readsDefault bool
	absent       string
	isRequired   bool
	example      string
	rival        string
	reloadable   bool
	fields       []any // pointers to what a reload may change
}

// key declares a key. The help is one or more full sentences, in Markdown without links.
func key(name string, f form, help string) declaration {
	return declaration{name: name, form: f, help: help}
}

// or gives the default, which is read as if the file had it. Several texts make a list.
func (d declaration) or(texts ...string) declaration {
	d.defaults, d.readsDefault = texts, true
	return d
}

// zeroMeans gives a default that the field's own package applies, so that the field stays zero without the key.
func (d declaration) zeroMeans(texts ...string) declaration {
	d.defaults = texts
	return d
}

// without says in a phrase what holds without the key, where no value can say it.
func (d declaration) without(phrase string) declaration {
	d.absent = phrase
	return d
}

// required makes the key's absence an error, which shows the example. With no example, the section's own check must report it.
func (d declaration) required(example string) declaration {
	d.isRequired, d.example = true, example
	return d
}

// insteadOf refuses the key beside another.
func (d declaration) insteadOf(rival string) declaration {
	d.rival = rival
	return d
}

// reloads says that a running gateway takes over a change of the key, or of any key within it. A key outside
// trunks and routes names its fields of Config, whose user must read Gateway.Config each time or be told by Gateway.commit.
func (d declaration) reloads(fields ...any) declaration {
	d.reloadable, d.fields = true, fields
	return d
}

// allReload marks each of the keys with [declaration.reloads].
func allReload(keys ...declaration) []declaration {
	for i := range keys {
		keys[i].reloadable = true
	}
	return keys
}

// readDefault reads the key's default, or else the defaults of the keys within it.
func (d *declaration) readDefault(parent value) {
	if d.readsDefault {
		d.form.read(parent.Substitute(d.defaults...))
	}
	for i := range d.form.keys {
		d.form.keys[i].readDefault(parent)
	}
}

func (d *declaration) describe() schema.Key {
	k := schema.Key{
		Name: d.name, Help: d.help, Type: d.form.describe(),
		Default: d.defaults, Absent: d.absent, Required: d.isRequired, Reloads: d.reloadable,
	}
	if k.Kind == schema.Boolean && k.Default == nil && k.Absent == "" {
		k.Default = []string{"false"}
	}
	return k
}

// A form is a kind of value, such as a number in a range or a mapping, bound to the field that it fills.
// After an error in a value the reading goes on, so that all errors of a file are found at once.
type form struct {
	read     func(value)
	describe func() schema.Type
	keys     []declaration // the keys of a section
}

// then adds a step that follows the reading of a value that the file has, even if the value had an error.
func (f form) then(step func(value)) form {
	read := f.read
	f.read = func(v value) {
		read(v)
		step(v)
	}
	return f
}

// thenIfValid adds a step that follows the reading only if that found no error.
func (f form) thenIfValid(step func(value)) form {
	read := f.read
	f.read = func(v value) {
		if v.Try(read) {
			step(v)
		}
	}
	return f
}

// orEmpty lets the key be written without a value, although the form has required keys.
func (f form) orEmpty() form {
	read := f.read
	return f.readBy(func(v value) {
		if v.Kind != yamlfile.Null {
			read(v)
		}
	})
}

// readBy keeps the form's description, and replaces its reading.
func (f form) readBy(read func(value)) form {
	f.read = read
	return f
}

// amend changes the form's description.
func (f form) amend(change func(*schema.Type)) form {
	describe := f.describe
	f.describe = func() schema.Type {
		t := describe()
		change(&t)
		return t
	}
	return f
}

// matching gives editors a pattern for the form's text. The reading does not use it.
func (f form) matching(pattern string) form {
	return f.amend(func(t *schema.Type) { t.Pattern = pattern })
}

// described replaces the phrase that says which values the form takes.
func (f form) described(phrase string) form {
	return f.amend(func(t *schema.Type) { t.Phrase = phrase })
}

// section is a mapping with these keys and no other. They are read in this order, so a key can rely on those before it.
func section(keys ...declaration) form {
	return form{
		keys: keys,
		read: func(v value) { readSection(v, keys) },
		describe: func() schema.Type {
			t := schema.Type{Kind: schema.Section}
			for _, k := range keys {
				t.Keys = append(t.Keys, k.describe())
			}
			return t
		},
	}
}

func readSection(v value, keys []declaration) {
	isMapping := v.ExpectMapping()
	for i := range keys {
		k := &keys[i]
		child, given := v.Get(k.name)
		if !given || k.form.keys == nil { // A section that is given reads its own defaults.
			k.readDefault(v)
		}
		if given {
			k.form.read(child)
		}
		if given && k.rival != "" && v.Has(k.rival) {
			child.Fail("give %q or %q, not both", k.rival, k.name)
		}
	}
	for name := range v.Entries() {
		if !declares(keys, name.Raw) {
			failUnknownKey(v, name, keys)
		}
	}
	for i := range keys {
		if keys[i].example != "" && isMapping {
			need(v, keys[i].name, keys[i].example)
		}
	}
}

func declares(keys []declaration, name string) bool {
	for i := range keys {
		if keys[i].name == name {
			return true
		}
	}
	return false
}

func failUnknownKey(parent, name value, keys []declaration) {
	described := yamlfile.DescribeKey(name.Raw)
	outer, _, dotted := strings.Cut(name.Raw, ".")
	secrets := []string{"password", "token", "secret"}
	switch secret := slices.IndexFunc(secrets, parent.Has); {
	case strings.Contains(name.Raw, ":"):
		name.Fail("unknown %s: put a space after the colon", described)
	case secret >= 0 && parent.Place(name.Raw).Kind == yamlfile.Null: // The key may be the tail of {password: a,b}.
		name.Fail("unknown key without a value: a %s that holds a comma needs quotes", secrets[secret])
	case dotted && declares(keys, outer):
		name.Fail("unknown %s: write what follows the dot on a line of its own, indented under %q", described, outer)
	default:
		var names []string
		for _, k := range keys {
			names = append(names, k.name)
		}
		name.Fail("unknown %s: %s", described, suggest(name.Raw, names))
	}
}

// need reports whether v has a key. If not, it notes an error with an example,
// unless another key has been reported as a misspelling of that one.
func need(v value, name, example string) bool {
	if v.Has(name) {
		return true
	}
	misspelt := slices.ContainsFunc(v.File.Errors, func(p Problem) bool {
		return p.Path == v.Path && strings.HasSuffix(p.Message, `did you mean "`+name+`"?`)
	})
	if !misspelt {
		v.Fail("%q is missing: want a value such as %s", name, example)
	}
	return false
}
