package config

import (
	"slices"

	"github.com/isthmus/isthmus/internal/config/schema"
)

// A layout is the keys of one type of trunk, bearer or span. Its form is built by [ofType], and only when it is needed.
type layout struct {
	name  string
	build func() form
}

// ofType is the section of a layout. It admits the key "type", which has been read already.
func ofType(keys ...declaration) form {
	typeKey := key("type", words(nil, nil).readBy(func(value) {}), "")
	return section(slices.Insert(keys, 0, typeKey)...)
}

// layouts has a layout for each value of a key "type", such as the types of trunk.
type layouts []layout

func (ls layouts) names() (names []string) {
	for _, l := range ls {
		names = append(names, l.name)
	}
	return names
}

// typed is a mapping whose keys depend on its "type", which it must have.
func typed(noun, help string, ls ...layout) form {
	return layouts(ls).form(key("type", form{}, help).required(""), func(v value) {
		switch kind, given := v.Get("type"); {
		case !v.ExpectMapping():
		case !given:
			v.Fail(`the %s needs a "type": %s`, noun, schema.Alternatives(layouts(ls).names()))
		default:
			words(layouts(ls).names(), func(_ value, name string) { layouts(ls).read(v, noun, name) }).read(kind)
		}
	})
}

// form describes the layouts under the key that chooses among them.
func (ls layouts) form(typeKey declaration, read func(value)) form {
	return form{read: read, describe: func() schema.Type {
		typeKey.form = words(ls.names(), nil)
		t := schema.Type{Kind: schema.Typed, Keys: []schema.Key{typeKey.describe()}}
		for _, l := range ls {
			described := l.build().describe()
			described.Name, described.Keys = l.name, described.Keys[1:]
			t.Of = append(t.Of, described)
		}
		return t
	}}
}

// read reads v by the layout of that name. The error for a key of another layout says which type takes it.
// If no layout has the name, v is read by the first layout, and the keys of the others are ignored.
func (ls layouts) read(v value, noun, name string) {
	i := slices.Index(ls.names(), name)
	own := ls[max(i, 0)].build()
	own.read(v.Without(func(k value) bool {
		if declares(own.keys, k.Raw) {
			return false
		}
		owners := slices.DeleteFunc(slices.Clone(ls), func(l layout) bool { return !declares(l.build().keys, k.Raw) })
		if len(owners) > 0 && i >= 0 {
			k.Fail("%q is for a %s of type %s, and this one is of type %s", k.Raw, noun, schema.Alternatives(owners.names()), name)
		}
		return len(owners) > 0
	}))
}
