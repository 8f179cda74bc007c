package config

import (
	"slices"
	"strings"

	"github.com/isthmus/isthmus/internal/config/schema"
	"github.com/isthmus/isthmus/internal/config/yamlfile"
)

// list is a list whose items are each read by the same form. A single item needs no brackets.
func list(item form) form {
	return form{
		read: func(v value) {
			for _, each := range v.List() {
				item.read(each)
			}
		},
		describe: func() schema.Type { return schema.Type{Kind: schema.List, Of: []schema.Type{item.describe()}} },
	}
}

// listOf is a list that fills a slice, such as a list of rules. The function gives the form
// of one element, which is appended if it has no error.
func listOf[T any](to *[]T, item func(*T) form) form {
	return list(fresh(func() form {
		var element T
		return item(&element).thenIfValid(func(value) { *to = append(*to, element) })
	}))
}

// fresh builds its form anew for each value that the file has, so that the form can have variables of its own.
// Without a value it costs nothing, and reads no default.
func fresh(build func() form) form {
	return form{read: func(v value) { build().read(v) }, describe: func() schema.Type { return build().describe() }}
}

// mapOf is a mapping whose keys are the operator's, for which the manual shows the placeholder.
// The function read gets each key with its value, and sample only describes such a value.
func mapOf(placeholder string, sample form, read func(name, item value)) form {
	return form{
		read: func(v value) {
			v.ExpectMapping()
			for name, item := range v.Entries() {
				read(name, item)
			}
		},
		describe: func() schema.Type {
			return schema.Type{Kind: schema.Map, Name: placeholder, Of: []schema.Type{sample.describe()}}
		},
	}
}

// shortOrLong is a value that is either a scalar or a mapping.
func shortOrLong(short, long form) form {
	return form{
		read: func(v value) {
			if v.Kind == yamlfile.Mapping {
				long.read(v)
			} else {
				short.read(v)
			}
		},
		describe: func() schema.Type {
			return schema.Type{Kind: schema.Either, Of: []schema.Type{short.describe(), long.describe()}}
		},
	}
}

// commaList is a list whose items are joined with commas and read as one text, since YAML takes [1-15,17-31] for two items.
func commaList(phrase string, use func(v value, text string)) form {
	var texts []string
	collect := func(_ value, text string) { texts = append(texts, text) }
	return list(text(phrase, collect)).described(phrase).thenIfValid(func(v value) { use(v, strings.Join(texts, ",")) })
}

// maxWeight is the largest weight, as in an SRV record (RFC 2782).
const maxWeight = 65535

// weighted is a list whose items are each a value, or a mapping of that value and a "weight". The declaration
// gives the value's key and form, and taken counts the values that it has accepted. Without any weight, *to stays nil.
func weighted(to *[]int, item declaration, taken func() int) form {
	var (
		weights  []int
		weight   int
		sawPlain bool
	)
	record := func(value) {
		if taken() > len(weights) {
			weights = append(weights, weight)
		}
		weight = 0
	}
	plain := item.form.then(func(value) { sawPlain = true })
	long := section(item.required(""), key("weight", integer(&weight, 0, maxWeight),
		"This is the item's share of the first tries. Items with a weight must be listed first, and 0 leaves an item as a fall-back.",
	).required("")).thenIfValid(func(v value) {
		if need(v, item.name, item.example) && need(v, "weight", "10") && sawPlain && weight > 0 {
			v.Fail("those with a weight are tried first, so list them first")
		}
	})
	return list(shortOrLong(plain, long).then(record)).then(func(value) {
		if slices.ContainsFunc(weights, func(w int) bool { return w > 0 }) {
			*to = weights
		}
	})
}
