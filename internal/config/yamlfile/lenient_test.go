package yamlfile

import (
	"strconv"
	"strings"
	"testing"
)

func show(v Value) string {
	var parts []string
	switch v.Kind {
	case Scalar:
		return strconv.Quote(v.Raw)
	case List:
		for _, item := range v.List() {
			parts = append(parts, show(item))
		}
		return "[" + strings.Join(parts, " ") + "]"
	case Mapping:
		for key, item := range v.Entries() {
			parts = append(parts, key.Raw+"="+show(item))
		}
		return "{" + strings.Join(parts, " ") + "}"
	default:
		return "null"
	}
}

// accepted are texts that released versions load, with what they mean.
var accepted = map[string]string{
	"%FOO bar\n---\na: 1":                      `{a="1"}`,
	"a:\n[\n  {b: 1}\n]\nc: 2":                 `{a=[{b="1"}] c="2"}`,
	"a:\n  b: # x\n\n  'y'\n  c:\n  z\nd: 1":   `{a={b="y" c="z"} d="1"}`,
	"a:\n  -\n  {b: 1}\n  - c:\n    [2]\nd: 1": `{a=[{b="1"} {c=["2"]}] d="1"}`,
	"a: {password: x: y, b: 1}":                `{a={password="x: y" b="1"}}`,
	"%YAML 1.2\n---\na: 1":                     `{a="1"}`,
	"a: {b:[1], c:{d: 1}}":                     `{a={b=["1"] c={d="1"}}}`,
	"a: {b:[1], c: 'x,y:[z'}":                  `{a={b=["1"] c="x,y:[z"}}`,
	"a: \"b\"#c\nd: [e]#f\ng: x]#y":            `{a="b" d=["e"] g="x]#y"}`,
	"a: ,x\nb: }y\nc: ?":                       `{a=",x" b="}y" c="?"}`,
	"a:\n  b: %x\n  c: [%y]":                   `{a={b="%x" c=["%y"]}}`,
	"a: {b: 1,\n  c:[2]}":                      `{a={b="1" c=["2"]}}`,
	"a: ,#x\nb: {,c: 1}":                       `{a=",#x" b={c="1"}}`,
	"a:\n      b: {c:\n{d: 1},\ne: 2}":         `{a={b={c={d="1"} e="2"}}}`,
	"a: {b: x]y, c: x:, d: -, e: :}":           `{a={b="x]y" c="x:" d="-" e=":"}}`,
	"a: [2001:db8::, ::1]\nb: x::,y":           `{a=["2001:db8::" "::1"] b="x::,y"}`,
	"a: &växel 1\nb: [*växel]":                 `{a="1" b=["1"]}`,
	`a: "\ud83d\ude00 \ud83d\ude01"`:           `{a="😀 😁"}`,
	"a: x\u2028y # z\u2029b: 1":                `{a="x\u2028y"}`,
	"a: [tcp://192.0.2.1?local=:2906]":         `{a=["tcp://192.0.2.1?local=:2906"]}`,
	"a:\n  b: [\n1,\n2\n]":                     `{a={b=["1" "2"]}}`,
}

func TestReleasedSpellingsKeepTheirMeaning(t *testing.T) {
	for text, want := range accepted {
		file := new(File)
		if root, ok := file.Parse([]byte(text)); !ok || file.Failed() {
			t.Errorf("%q: %v", text, file.Errors)
		} else if got := show(root); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestALoneExclamationMarkIsATag(t *testing.T) {
	file := new(File)
	file.Parse([]byte("password: ! x"))
	if !strings.Contains(file.Errors.Error(), "starts with ! needs quotes") {
		t.Errorf("got %q", file.Errors)
	}
}

func TestSyntaxErrorsNameTheirLineAndCause(t *testing.T) {
	for text, want := range map[string]string{
		"a:\n  b:c\n  d: 1":          `:2:3: invalid YAML: want "key: value"`,
		"a:\n  b = c\n  # x\n  d: 1": `:2:3: invalid YAML: want "key: value"`,
		"a:\n  - b c\n\n    d: 1":    `:2:5: invalid YAML: want "key: value"`,
		"a:\n  b: 1\n  c 2\n  d: 1":  `:3:3: invalid YAML: want "key: value"`,
		"a:\n  b: 1\n   c: 2":        `:3:5: invalid YAML: check the indentation`,
		`a: "C:\Users"`:              "use single quotes",
		"a: [::1]:80":                "an IPv6 address with a port needs quotes",
		"a: {b: x[y}":                "quote a value that holds a bracket",
	} {
		file := new(File)
		file.Parse([]byte(text))
		if got := file.Errors.Error(); !strings.Contains(got, want) {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

// FuzzParse checks that a file gives either a tree or an error.
func FuzzParse(f *testing.F) {
	for text := range accepted {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		file := new(File)
		if _, ok := file.Parse(text); !ok && !file.Failed() {
			t.Fatal("there is neither a tree nor an error")
		}
	})
}
