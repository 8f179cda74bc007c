package release

import (
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
)

const namesFile = "names.txt"

func TestNoNameHasGone(t *testing.T) {
	eachRelease(t, func(t *testing.T, f fixtures) {
		expectAll(t, "commands, flags, keys, metrics, routes and JSON fields", offeredNames(t), lines(f.read(namesFile)))
	})
}

// offeredNames lists what a script or a client can rely on in the built binary, a line each.
func offeredNames(t *testing.T) []string {
	names := slices.Concat(commandNames(t), configurationKeys(t), toolFields(t), gatewayNames(t))
	return slices.Compact(slices.Sorted(slices.Values(names)))
}

var (
	listedCommand = regexp.MustCompile(`(?m)^  ([a-z][\w-]*) `)
	listedFlag    = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[\w-]+)( \S)?`)
)

// commandNames reads the help of a command, and of those below it.
func commandNames(t *testing.T, command ...string) (names []string) {
	help, path := string(output(t, rig.B2BUA(t, append(command, "--help")...))), strings.Join(append([]string{"b2bua"}, command...), " ")
	names = append(names, "command "+path)
	help, flags, _ := strings.Cut(help, "\nFlags:\n")
	for _, flag := range listedFlag.FindAllStringSubmatch(flags, -1) {
		name := strings.TrimSpace(flag[2] + " " + flag[1])
		if flag[3] != "" {
			name = strings.ReplaceAll(name+" ", " ", "=VALUE ")
		}
		for spelling := range strings.FieldsSeq(name) {
			names = append(names, "flag "+path+" "+spelling)
		}
	}
	_, commands, _ := strings.Cut(help, "\nAvailable Commands:\n")
	for _, sub := range listedCommand.FindAllStringSubmatch(commands, -1) {
		names = append(names, commandNames(t, append(slices.Clone(command), sub[1])...)...)
	}
	return names
}

// schema is the part of a JSON Schema that names keys, their words and their defaults.
type schema struct {
	Ref                                        string `json:"$ref"`
	Properties, PatternProperties, Definitions map[string]*schema
	AdditionalProperties                       json.RawMessage
	AnyOf, AllOf                               []*schema
	Items, Then                                *schema
	Enum                                       []any
	Default                                    any
}

// configurationKeys reads the schema, which the tests of internal/config hold against the reader.
func configurationKeys(t *testing.T) (names []string) {
	var root schema
	check(t, json.Unmarshal(output(t, rig.B2BUA(t, "schema")), &root))
	var walk func(path string, s *schema)
	walk = func(path string, s *schema) {
		if s == nil {
			return
		}
		for key, property := range s.Properties {
			names = append(names, "key "+path+"."+key)
			walk(path+"."+key, property)
		}
		for _, word := range s.Enum {
			names = append(names, fmt.Sprintf("key %s takes %v", path, word))
		}
		if s.Default != nil {
			names = append(names, fmt.Sprintf("key %s defaults to %v", path, s.Default))
		}
		for _, property := range s.PatternProperties {
			walk(path+".*", property)
		}
		if others := new(schema); json.Unmarshal(s.AdditionalProperties, others) == nil {
			walk(path+".*", others)
		}
		for _, part := range slices.Concat(s.AnyOf, s.AllOf, []*schema{s.Items, s.Then, root.Definitions[strings.TrimPrefix(s.Ref, "#/definitions/")]}) {
			walk(path, part)
		}
	}
	walk("", &root)
	return names
}

var (
	arrayIndex = regexp.MustCompile(`\[\d+\]`)
	numericKey = regexp.MustCompile(`\.\d[^.\[]*`)
)

// jsonFields returns the path and the type of each field in lines of JSON.
func jsonFields(t *testing.T, source, text string) (names []string) {
	t.Helper()
	for _, line := range lines([]byte(text)) {
		walkJSON(t, line, func(path string, value any) {
			path = numericKey.ReplaceAllString(arrayIndex.ReplaceAllString(path, "[]"), ".*")
			if kind := jsonTypes[fmt.Sprintf("%T", value)]; kind != "" {
				names = append(names, fmt.Sprintf("field %s: %s %s", source, path, kind))
			}
		})
	}
	return names
}

var jsonTypes = map[string]string{"string": "string", "float64": "number", "bool": "boolean"}
