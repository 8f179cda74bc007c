package config

import (
	"bytes"
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/isthmus/isthmus/e1bridge"
	"github.com/isthmus/isthmus/internal/config/schema"
	"github.com/isthmus/isthmus/internal/config/yamlfile"
	"github.com/isthmus/isthmus/internal/test/testenv"
	"github.com/isthmus/isthmus/numberfmt"
)

var update = flag.Bool("update", false, "write the JSON Schema and the reference page from the declarations")

func TestGeneratedFilesAreCurrent(t *testing.T) {
	asJSON, err := schema.JSON(Describe())
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string][]byte{
		"configs/b2bua.schema.json":       asJSON,
		"docs/reference/configuration.md": schema.Markdown(Describe()),
	} {
		path := filepath.Join(testenv.Root(t), name)
		if *update {
			if err := os.WriteFile(path, want, 0o644); err != nil {
				t.Fatal(err)
			}
		}
		if got, err := os.ReadFile(path); !bytes.Equal(got, want) {
			t.Errorf("%s does not follow the declarations: run make schema (%v)", name, err)
		}
	}
}

func TestEachKeyHasSentencesAndARow(t *testing.T) {
	page := string(schema.Markdown(Describe()))
	var walk func(path string, of schema.Type)
	walk = func(path string, of schema.Type) {
		for _, k := range of.Keys {
			if k.Help == "" || unicode.IsLower(rune(k.Help[0])) || !strings.HasSuffix(k.Help, ".") || strings.ContainsAny(k.Help, "|\n") {
				t.Errorf("%s.%s: want full sentences that fit a table, found %q", path, k.Name, k.Help)
			}
			if !strings.Contains(page, k.Help) {
				t.Errorf("%s.%s is not on the reference page", path, k.Name)
			}
			walk(path+"."+k.Name, k.Type)
		}
		for _, inner := range of.Of {
			walk(path, inner)
		}
	}
	walk("", Describe())
}

func TestEachSettingAndTimerOfOtherPackagesIsDeclared(t *testing.T) {
	for _, tt := range []struct {
		theirs []string
		ours   []declaration
	}{
		{numberfmt.Settings{}.Keys(), settingKeys(nil)},
		{e1bridge.TimerNames(), isupTimers(nil)},
	} {
		for _, name := range tt.theirs {
			if !declares(tt.ours, strings.ToLower(name)) {
				t.Errorf("%s has no declaration", name)
			}
		}
		if len(tt.ours) != len(tt.theirs) {
			t.Errorf("%d keys are declared for %q", len(tt.ours), tt.theirs)
		}
	}
}

// Without its field, a reload would be refused although the manual promises it.
func TestEachKeyThatReloadsNamesItsField(t *testing.T) {
	for _, s := range newReader("").root().keys {
		for _, k := range append([]declaration{s}, s.form.keys...) {
			if k.reloadable && len(k.fields) == 0 && k.name != "routes" {
				t.Errorf("%s, in %s, reloads no field", k.name, s.name)
			}
		}
	}
}

func TestAListOfRules(t *testing.T) {
	type rule struct {
		prefix string
		cause  int
	}
	var rules []rule
	f := listOf(&rules, func(r *rule) form {
		return section(
			key("prefix", plainText(&r.prefix), "").required("+46"),
			key("cause", integer(&r.cause, 1, 127), "").or("21"),
		)
	})
	file := &yamlfile.File{Name: "f"}
	root, _ := file.Parse([]byte("- {prefix: a}\n- {prefix: b, cause: 0}\n- {cause: 3}\n- {prefix: c, cause: 3}\n-\n"))
	f.read(root)
	const want = `f:2:22: [1].cause: want a whole number from 1 to 127, found "0"
f:3:4: [2]: "prefix" is missing: want a value such as +46
f:5:2: [4]: "prefix" is missing: want a value such as +46`
	if got := file.Errors.Error(); got != want || !slices.Equal(rules, []rule{{"a", 21}, {"c", 3}}) {
		t.Errorf("read %v, and said:\n%s", rules, got)
	}
}
