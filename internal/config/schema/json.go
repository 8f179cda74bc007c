package schema

import (
	"bytes"
	"encoding/json"
	"reflect"
	"strconv"
	"strings"
)

// dialect is the latest draft of JSON Schema that editors fully support.
const dialect = "http://json-schema.org/draft-07/schema#"

const durationPattern = `^([0-9.]+|([0-9.]+ *(ns|us|µs|ms|s|m|h) *)+)$`

// node is a JSON Schema.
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
	Properties  nodes    `json:"properties,omitempty"`
	Patterns    nodes    `json:"patternProperties,omitempty"`
	Others      any      `json:"additionalProperties,omitempty"` // false or a node
	AnyOf       []node   `json:"anyOf,omitempty"`
	AllOf       []node   `json:"allOf,omitempty"`
	If          *node    `json:"if,omitempty"`
	Then        *node    `json:"then,omitempty"`
	Definitions nodes    `json:"definitions,omitempty"`
}

type nodes map[string]node

// JSON returns the JSON Schema of a file whose top level is root.
func JSON(root Type) ([]byte, error) {
	d := definitions{}
	top := d.ofType(root)
	top.Dialect, top.Title, top.Definitions = dialect, "Isthmus configuration", nodes(d)
	top.Description = `The configuration of the gateway b2bua. "b2bua check" finds the errors that a schema cannot.`
	top.Patterns = nodes{"^x-": {Description: "A key that starts with x- is ignored, and is a place for anchors."}}
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	err := encoder.Encode(top)
	return out.Bytes(), err
}

// definitions holds the schemas of keys that several mappings may share, so that each is written once.
type definitions nodes

// share adds a key's schema unless it is there already, and returns a reference to it.
func (d definitions) share(key string, n node) node {
	for i, name := 2, key; ; i, name = i+1, key+"-"+strconv.Itoa(i) {
		if known, taken := d[name]; !taken || reflect.DeepEqual(known, n) {
			d[name] = n
			return node{Ref: "#/definitions/" + name}
		}
	}
}

func (d definitions) ofKey(k Key) node {
	n := d.ofType(k.Type)
	n.Description = k.Help
	if k.Phrase != "" || k.Kind == Duration || k.Kind == List || k.Kind == Either {
		n.Description += " Values: " + k.values() + "."
	}
	if k.Absent != "" {
		n.Description += " Default: " + k.Absent + "."
	}
	n.Description = strings.ReplaceAll(n.Description, "`", "")
	switch {
	case len(k.Default) > 1:
		n.Default = k.Default
	case len(k.Default) == 1 && (k.Kind == Integer || k.Kind == Boolean):
		n.Default = json.RawMessage(k.Default[0])
	case len(k.Default) == 1:
		n.Default = k.Default[0]
	}
	return n
}

func (d definitions) ofType(t Type) (n node) {
	switch t.Kind {
	case Text:
		// The gateway reads 074 as text, where an editor sees a number.
		n.Type, n.Pattern = []string{"string", "number"}, t.Pattern
		if t.Pattern != "" {
			n.Type = n.Type[:1]
		}
	case Boolean:
		n.Type = []string{"boolean"}
	case Integer:
		n.Type, n.Minimum, n.Maximum = []string{"integer"}, &t.Min, &t.Max
	case Duration:
		n.Type, n.Pattern, n.Minimum = []string{"string", "number"}, durationPattern, new(int64(0))
	case Choice:
		for _, word := range t.Words {
			n.Enum = append(n.Enum, word)
			if json.Valid([]byte(word)) { // A number or a boolean counts with and without quotes.
				n.Enum = append(n.Enum, json.RawMessage(word))
			}
		}
	case List:
		item := d.ofType(t.Of[0])
		n.AnyOf = []node{item, {Type: []string{"array", "null"}, Items: &item}}
	case Either:
		for _, form := range t.Of {
			n.AnyOf = append(n.AnyOf, d.ofType(form))
		}
	case Map:
		n.Type, n.Others = []string{"object", "null"}, d.ofType(t.Of[0])
	case Section:
		n = d.ofKeys(t.Keys, t.Name != "" || t.PartOf != "")
		n.Others = false
	case Typed:
		n = d.ofKeys(t.Keys, false)
		chooser := t.Keys[0]
		for _, section := range t.Of {
			chosen, then := node{Properties: nodes{chooser.Name: {Enum: []any{section.Name}}}}, d.ofType(section)
			if chooser.Required || chooser.Default[0] != section.Name {
				chosen.Type, chosen.Required = []string{"object"}, []string{chooser.Name}
			}
			then.Properties[chooser.Name] = node{}
			n.AllOf = append(n.AllOf, node{If: &chosen, Then: &then})
		}
	}
	return n
}

func (d definitions) ofKeys(keys []Key, shared bool) node {
	n := node{Type: []string{"object", "null"}, Properties: nodes{}}
	for _, k := range keys {
		n.Properties[k.Name] = d.ofKey(k)
		if shared {
			n.Properties[k.Name] = d.share(k.Name, n.Properties[k.Name])
		}
		if k.Required {
			n.Type, n.Required = n.Type[:1], append(n.Required, k.Name)
		}
	}
	return n
}
