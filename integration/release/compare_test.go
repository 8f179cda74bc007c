package release

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
)

// expectAll fails the test for each line of the release's that today's lack. Today's may have more.
func expectAll(t *testing.T, what string, today, released []string) {
	t.Helper()
	if len(released) == 0 {
		t.Fatalf("%s: the fixture is empty", what)
	}
	if len(without(released, today)) > 0 {
		t.Errorf("%s: %s", what, differences(today, released))
	}
}

func differences(today, released []string) string {
	return fmt.Sprintf("only the release has\n\t%s\nand only today's code has\n\t%s",
		strings.Join(without(released, today), "\n\t"), strings.Join(without(today, released), "\n\t"))
}

func without(all, others []string) []string {
	return slices.DeleteFunc(slices.Clone(all), func(line string) bool { return slices.Contains(others, line) })
}

func lines(text []byte) []string { return strings.Split(strings.TrimSpace(string(text)), "\n") }

// walkJSON visits each value of a JSON text with its path, such as ".attempts[0].trunk".
func walkJSON(t *testing.T, text string, visit func(path string, value any)) {
	t.Helper()
	var walk func(path string, value any)
	walk = func(path string, value any) {
		visit(path, value)
		switch value := value.(type) {
		case map[string]any:
			for _, key := range slices.Sorted(maps.Keys(value)) {
				walk(path+"."+key, value[key])
			}
		case []any:
			for i, item := range value {
				walk(fmt.Sprintf("%s[%d]", path, i), item)
			}
		}
	}
	var root any
	if err := json.Unmarshal([]byte(text), &root); err != nil {
		t.Fatalf("%v in %q", err, text)
	}
	walk("", root)
}

// jsonValues returns "path = value" for each scalar that is not under one of the ignored keys.
func jsonValues(t *testing.T, text string, ignored ...string) (values []string) {
	t.Helper()
	walkJSON(t, text, func(path string, value any) {
		keys := strings.FieldsFunc(path, func(r rune) bool { return r == '.' || r == '[' })
		switch value.(type) {
		case string, float64, bool:
			if !slices.ContainsFunc(keys, func(key string) bool { return slices.Contains(ignored, key) }) {
				values = append(values, fmt.Sprintf("%s = %#v", path, value))
			}
		}
	})
	return values
}
