package schema

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
)

// text is any single value. The reader takes 074 as it is written, where an editor sees a number.
func text(description string) node {
	return node{Description: description, Type: []string{"string", "number"}}
}

// matching is text of a form that no number has.
func matching(pattern, description string) node {
	return node{Description: description, Type: []string{"string"}, Pattern: pattern}
}

func flag(usual bool, description string) node {
	return node{Description: description, Type: []string{"boolean"}, Default: usual}
}

func integer(least, most int64, description string) node {
	return node{Description: description, Type: []string{"integer"}, Minimum: &least, Maximum: &most}
}

// period is a time such as 90s, 1m30s or 90. JSON Schema cannot hold it to a range.
func period(least, most, description string) node {
	n := text(fmt.Sprintf("%s From %s to %s.", description, least, most))
	n.Pattern, n.Minimum = `^([0-9.]+|([0-9.]+ *(ns|us|µs|ms|s|m|h) *)+)$`, new(int64(0))
	return n
}

// choice is one of the words. Those that YAML takes for something else count with and without quotes.
func choice(description string, words ...string) node {
	n := node{Description: description}
	for _, word := range words {
		n.Enum = append(n.Enum, word)
		if number, err := strconv.Atoi(word); err == nil {
			n.Enum = append(n.Enum, number)
		} else if word == "true" || word == "false" {
			n.Enum = append(n.Enum, word == "true")
		}
	}
	return n
}

// list is a list of items, or a single one.
func list(item node) node {
	description := item.Description
	item.Description = ""
	return either(description, item, node{Type: []string{"array", "null"}, Items: &item})
}

func either(description string, forms ...node) node {
	return node{Description: description, AnyOf: forms}
}

// mapping has those keys and no other. It may be left empty.
func mapping(description string, k keys) node {
	return node{Description: description, Type: []string{"object", "null"}, Properties: k, Others: false}
}

// named is a mapping whose keys are the operator's.
func named(description string, each node) node {
	return node{Description: description, Type: []string{"object", "null"}, Others: each}
}

// typed is a mapping whose keys depend on its "type". Without a usual one, it needs that key.
func typed(description, usual string, layouts map[string]node) node {
	names := slices.Sorted(maps.Keys(layouts))
	kind := choice("The type, which decides on the other keys.", names...)
	n := node{Description: description, Type: []string{"object", "null"}}
	if usual == "" {
		n = n.needs("type")
	} else {
		kind = kind.or(usual)
	}
	n.Properties = keys{"type": kind}
	for _, name := range names {
		is, layout := node{Properties: keys{"type": choice("", name)}}, layouts[name]
		if name != usual {
			is = is.needs("type")
		}
		layout.Properties = layout.Properties.with(keys{"type": {}})
		n.AllOf = append(n.AllOf, node{If: &is, Then: &layout})
	}
	return n
}

// or sets the default.
func (n node) or(usual any) node {
	n.Default = usual
	return n
}

// needs names the keys that a mapping must have.
func (n node) needs(required ...string) node {
	n.Type, n.Required = []string{"object"}, required
	return n
}
