// Package schema describes the configuration file in JSON Schema, for editors.
//
// Each key is one line in this package's tables. The tests of package config
// hold those against the reader's own, and say which line is missing or wrong.
// "make schema" then renews the committed copy.
package schema

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
)

// dialect is the latest that editors support throughout.
const dialect = "http://json-schema.org/draft-07/schema#"

// A node is a schema. Its methods return changed copies.
type node struct {
	Dialect     string   `json:"$schema,omitempty"`
	Ref         string   `json:"$ref,omitempty"`
	Title       string   `json:"title,omitempty"`
	Description string   `json:"description,omitempty"`
	Type        []string `json:"type,omitempty"`
	Enum        []any    `json:"enum,omitempty"`
	Default     any      `json:"default,omitempty"`
	Minimum     *int64   `json:"minimum,omitempty"`
	Maximum     *int64   `json:"maximum,omitempty"`
	Pattern     string   `json:"pattern,omitempty"`
	Items       *node    `json:"items,omitempty"`
	Required    []string `json:"required,omitempty"`
	Properties  keys     `json:"properties,omitempty"`
	Patterns    keys     `json:"patternProperties,omitempty"`
	Others      any      `json:"additionalProperties,omitempty"` // false, or a node
	AnyOf       []node   `json:"anyOf,omitempty"`
	AllOf       []node   `json:"allOf,omitempty"`
	If          *node    `json:"if,omitempty"`
	Then        *node    `json:"then,omitempty"`
	Definitions keys     `json:"definitions,omitempty"`

	name string // under which it is written once, however many use it
}

// keys are those of a mapping.
type keys map[string]node

// with returns the keys of both.
func (k keys) with(more keys) keys {
	all := maps.Clone(k)
	maps.Copy(all, more)
	return all
}

// shared returns the keys, each of which is written once under the prefix.
func (k keys) shared(prefix string) keys {
	named := keys{}
	for key, n := range k {
		n.name = prefix + "." + key
		named[key] = n
	}
	return named
}

// JSON returns the schema.
func JSON() ([]byte, error) {
	definitions := keys{}
	top := root().hoist(definitions)
	top.Dialect, top.Title, top.Definitions = dialect, "Isthmus configuration", definitions
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	err := encoder.Encode(top)
	return out.Bytes(), err
}

// hoist moves each node with a name to the definitions, and refers to it there.
func (n node) hoist(definitions keys) node {
	n.Properties, n.AnyOf, n.AllOf = maps.Clone(n.Properties), slices.Clone(n.AnyOf), slices.Clone(n.AllOf)
	for key, child := range n.Properties {
		n.Properties[key] = child.hoist(definitions)
	}
	for _, children := range [][]node{n.AnyOf, n.AllOf} {
		for i, child := range children {
			children[i] = child.hoist(definitions)
		}
	}
	for _, child := range []**node{&n.Items, &n.Then} {
		if *child != nil {
			*child = new((*child).hoist(definitions))
		}
	}
	if others, ok := n.Others.(node); ok {
		n.Others = others.hoist(definitions)
	}
	if n.name == "" {
		return n
	}
	definitions[n.name] = n
	return node{Ref: "#/definitions/" + n.name}
}
