package config

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/isthmus/isthmus/internal/config/schema"
)

func compileSchema(t *testing.T) *jsonschema.Schema {
	t.Helper()
	text, err := schema.JSON(Describe())
	if err != nil {
		t.Fatal(err)
	}
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(text))
	compiler := jsonschema.NewCompiler()
	if err != nil || compiler.AddResource("urn:isthmus", document) != nil {
		t.Fatal("the schema is no JSON:", err)
	}
	return compiler.MustCompile("urn:isthmus")
}

// A spot is somewhere in a file: its path, and the smallest file with a value there.
type spot struct {
	path string
	file func(value string) string
}

func (s spot) key(key, siblings string) spot {
	return spot{strings.TrimPrefix(s.path+"."+key, "."), func(value string) string {
		return s.file(fmt.Sprintf("{%s%q: %s}", siblings, key, value))
	}}
}

// reading is what the reader made of a value.
type reading struct {
	refusal string
	config  Config
}

func (s spot) read(v string) reading {
	r, got := newReader("b2bua.yaml"), reading{}
	root, _ := r.file.Parse([]byte(s.file(v)))
	r.readRoot(root)
	if i := slices.IndexFunc(r.file.Errors, func(p Problem) bool { return p.Path == s.path }); i >= 0 {
		got.refusal = r.file.Errors[i].Message
	}
	got.config = r.config
	return got
}

// TestTheSchemaAgreesWithTheReader puts values at each place that the schema knows. It
// matters for the words, ranges and defaults that a key only describes, and another package enforces.
func TestTheSchemaAgreesWithTheReader(t *testing.T) {
	t.Parallel()
	w := &schemaWalk{t: t}
	w.walk(compileSchema(t), spot{file: func(value string) string { return value }}, "")
	if w.keys < 500 {
		t.Errorf("only %d keys were compared", w.keys)
	}
}

type schemaWalk struct {
	t    *testing.T
	keys int
}

func (w *schemaWalk) differ(at spot, format string, args ...any) {
	w.t.Helper()
	w.t.Errorf("%s: %s", at.path, fmt.Sprintf(format, args...))
}

// walk compares a schema with the reader. Siblings are the keys, with a comma
// after each, without which the reader would not look at the others.
func (w *schemaWalk) walk(s *jsonschema.Schema, at spot, siblings string) {
	s = resolved(s)
	for _, form := range s.AnyOf {
		w.walk(form, at, "")
	}
	if item, ok := s.Items.(*jsonschema.Schema); ok {
		w.walk(item, spot{at.path + "[0]", func(value string) string { return at.file("[" + value + "]") }}, "")
	}
	if each, ok := s.AdditionalProperties.(*jsonschema.Schema); ok {
		name := "34" // This is valid as a name, a cause, a category and a circuit.
		if strings.HasSuffix(at.path, "status_to_cause") {
			name = "404"
		}
		w.walk(each, at.key(name, ""), "")
	}
	for _, layout := range s.AllOf {
		name := layout.If.Properties["type"].Enum.Values[0]
		w.walk(layout.Then, at, fmt.Sprintf("type: %s, ", name))
	}
	for key, child := range s.Properties {
		child = resolved(child)
		if key == "type" && siblings != "" {
			continue
		}
		w.keys++
		if child.Description == "" {
			w.differ(at, "give %q a sentence of help", key)
		}
		place := at.key(key, siblings)
		if child.Default != nil {
			w.compareDefault(*child.Default, place, at.read("{"+siblings+"}").config)
		}
		w.walk(child, place, "")
	}
	w.compareValues(s, at)
}

func resolved(s *jsonschema.Schema) *jsonschema.Schema {
	if s.Ref != nil {
		return s.Ref
	}
	return s
}

var periodRange = regexp.MustCompile(`Values: (?:only |(\S+s|\d+[mh]) to )(\S+s|\d+[mh])\.`)

func (w *schemaWalk) compareValues(s *jsonschema.Schema, at spot) {
	var good, bad []any
	if s.Enum != nil {
		good, bad = s.Enum.Values, []any{"other"}
	} else if s.Maximum != nil {
		least, most := s.Minimum.Num().Int64(), s.Maximum.Num().Int64()
		good, bad = []any{least, most}, []any{least - 1, most + 1}
	} else if bounds := periodRange.FindStringSubmatch(s.Description); bounds != nil {
		least, _ := time.ParseDuration(cmp.Or(bounds[1], bounds[2]))
		most, _ := time.ParseDuration(bounds[2])
		good, bad = []any{least, most}, []any{least - time.Microsecond, most + time.Microsecond}
	}
	for _, v := range good {
		if refusal := at.read(fmt.Sprint(v)).refusal; valueRefused.MatchString(refusal) {
			w.differ(at, "the reader refuses %v (%s): correct the key's declaration", v, refusal)
		}
	}
	for _, v := range bad {
		if refusal := at.read(fmt.Sprint(v)).refusal; !valueRefused.MatchString(refusal) {
			w.differ(at, "the reader takes %v (%s): correct the key's declaration", v, refusal)
		}
	}
}

// valueRefused tells a complaint about a value from one about the rest of so small a file.
var valueRefused = regexp.MustCompile(`want|unknown|outside|must|is no`)

func (w *schemaWalk) compareDefault(usual any, at spot, without Config) {
	text, _ := json.Marshal(usual)
	with := at.read(string(text))
	if with.refusal != "" || !sameOrUnset(reflect.ValueOf(with.config), reflect.ValueOf(without)) {
		w.differ(at, "%s is not the reader's default (%s): correct the key's declaration", text, with.refusal)
	}
}

// sameOrUnset reports whether a has all that b has. Where b has a zero that is
// not a boolean, another package supplies the default.
func sameOrUnset(a, b reflect.Value) bool {
	switch k := b.Kind(); {
	case b.IsZero() && k != reflect.Bool && k != reflect.Struct:
		return true
	case k == reflect.Pointer || k == reflect.Interface:
		return !a.IsNil() && (k == reflect.Pointer && a.Pointer() == b.Pointer() || a.Elem().Type() == b.Elem().Type() && sameOrUnset(a.Elem(), b.Elem()))
	case k == reflect.Struct:
		for i := range b.NumField() {
			if !sameOrUnset(a.Field(i), b.Field(i)) {
				return false
			}
		}
		return true
	case k == reflect.Slice || k == reflect.Array:
		for i := range b.Len() {
			if a.Len() != b.Len() || !sameOrUnset(a.Index(i), b.Index(i)) {
				return false
			}
		}
		return true
	default:
		return !b.Comparable() || a.Equal(b)
	}
}
