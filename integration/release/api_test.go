package release

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/internal/test/testenv"
)

const apiFile = "api.txt"

func TestGoAPIIsCompatible(t *testing.T) {
	apidiff, root := findAPIDiff(t), testenv.Root(t)
	eachRelease(t, func(t *testing.T, f fixtures) {
		if changes := incompatibleChanges(t, apidiff, root, string(f.read(apiFile))); changes != "" {
			t.Errorf("These changes break programs that were written against the release. Sip_Config stands for sip.Config.\n%s", changes)
		}
	})
}

func findAPIDiff(t *testing.T) string {
	path := os.Getenv("ISTHMUS_TEST_APIDIFF")
	if path == "" {
		t.Skip("it needs apidiff: make release-check")
	}
	return path
}

// incompatibleChanges returns apidiff's report on the module in dir against a
// flat API. apidiff exits with 0 whatever it finds, so only the report tells.
func incompatibleChanges(t *testing.T, apidiff, dir, released string) string {
	t.Helper()
	work := t.TempDir()
	for _, name := range []string{"go.mod", "go.sum"} { // The API names types of the module's dependencies.
		writeFile(t, filepath.Join(work, name), readFile(t, filepath.Join(dir, name)))
	}
	for name, source := range map[string]string{"released": released, "current": flattenAPI(t, dir)} {
		writeFile(t, filepath.Join(work, name, "api.go"), []byte(source))
	}
	cmd := exec.Command(apidiff, "-incompatible", "./released", "./current")
	cmd.Dir = work
	return string(output(t, cmd))
}

func TestGoAPICheckFollowsAliases(t *testing.T) {
	apidiff := findAPIDiff(t)
	t.Parallel()
	const (
		declarations = `
			type Base struct{ Port int }
			type Trunk struct{ Base; Name string "json:\"name\"" }
			func (*Trunk) Drain(on bool) {}
			type Event interface{ event() }
			type Answer struct{}
			func (Answer) event() {}
			type List[T any] struct{ First T }
			func (List[T]) Last() (last T) { return }
			const Limit = 30`
		aliases = `import "example.com/m/internal/moved"
			type (Base = moved.Base; Trunk = moved.Trunk; Event = moved.Event; Answer = moved.Answer)
			type List[T any] = moved.List[T]
			const Limit = moved.Limit`
	)
	module := func(t *testing.T, public, internal string) string {
		dir := t.TempDir()
		for name, text := range map[string]string{
			"go.mod": "module example.com/m\ngo 1.26", "go.sum": "",
			"sip/sip.go":              "package sip\n" + public,
			"call/call.go":            "package call\nimport \"example.com/m/sip\"\nfunc Route(*sip.Trunk, sip.List[int]) {}",
			"internal/moved/moved.go": "package moved\n" + internal,
		} {
			writeFile(t, filepath.Join(dir, name), []byte(text))
		}
		return dir
	}
	released := flattenAPI(t, module(t, declarations, "func Gone() {}"))
	for name, tt := range map[string]struct{ from, to, want string }{
		"only moved":        {},
		"added field":       {"Base;", "Base; Peers int;", ""},
		"renamed field":     {"Name", "Title", "Name: removed"},
		"changed field":     {"Port int", "Port uint16", "Port: changed from int to uint16"},
		"renamed in JSON":   {"name", "title", "Sip_Trunk_Name_JSON: value changed"},
		"changed method":    {"on bool", "", "Drain: changed from func(bool) to func()"},
		"changed generic":   {"First", "Head", "First: removed"},
		"changed constant":  {"30", "31", "Sip_Limit: value changed"},
		"not comparable":    {"Port int", "Port int; peers []int", "old is comparable, new is not"},
		"not an event":      {"(Answer) event", "(Answer) other", "no longer implements"},
		"no more promotion": {"Base;", "Base Base;", "Port: removed"},
	} {
		t.Run(name, func(t *testing.T) {
			got := incompatibleChanges(t, apidiff, module(t, aliases, strings.Replace(declarations, tt.from, tt.to, 1)), released)
			if !strings.Contains(got, tt.want) || tt.want == "" && got != "" {
				t.Errorf("apidiff reports %q, want %q", got, tt.want)
			}
		})
	}
}
