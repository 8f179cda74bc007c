package release

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
)

const examplesDir, readingsFile = "examples", "examples.json"

// reading is what a command made of a release's configuration or table.
type reading struct {
	Command string   `json:"command"`
	Output  []string `json:"output"`
}

// tableCommands look up each row of the example tables, both ends of each range, and a miss.
var tableCommands = []string{
	"table lookup --plan se portability configs/ported-se.csv 0701740605 0701740610 0701740619 0846500450 0846500459 0313900600 116111 0701740620",
	"table lookup --plan au portability configs/ported-au.csv 0491570006 0491570156 0491570159 0255501200 0255501299 1300975707 0255501300",
	"table lookup --plan se callers configs/callers-se.csv 0701740605 0846500412 0313900700 0313900601 0406280400",
	"table lookup locations configs/locations-au.csv 200 201 301 601 701 33.87S,151.21E",
}

func TestConfigurationsAndTablesMeanTheSame(t *testing.T) {
	eachRelease(t, func(t *testing.T, f fixtures) {
		var readings []reading
		f.readJSON(readingsFile, &readings)
		if len(readings) == 0 {
			t.Fatalf("%s is empty", readingsFile)
		}
		for _, r := range readings {
			expectAll(t, r.Command, runOnExamples(f, r.Command), r.Output)
		}
	})
}

// runOnExamples runs a command that must succeed, and returns its lines. Of JSON it
// returns the values, without the prose and the decoded copies of what is in hex.
func runOnExamples(f fixtures, command string) (out []string) {
	f.t.Helper()
	cmd := rig.B2BUA(f.t, strings.Fields(command)...)
	cmd.Dir = filepath.Join(f.dir, examplesDir)
	text := output(f.t, cmd)
	if strings.Contains(command, "--json") {
		return jsonValues(f.t, string(text), "changes", "why", "isup")
	}
	for _, line := range lines(text) {
		out = append(out, strings.Join(strings.Fields(line), " "))
	}
	return out
}

// recordExamples copies a release's configurations and tables, and notes what it
// makes of each, and of the calls that the comments of a configuration explain.
func recordExamples(f fixtures, source string) {
	files := map[string][]byte{}
	for _, pattern := range []string{"configs/*.yaml", "configs/*.csv", "packaging/*.yaml", "packaging/compose/*.yaml"} {
		names, err := fs.Glob(os.DirFS(source), pattern)
		check(f.t, err)
		for _, name := range names {
			files[name] = readFile(f.t, filepath.Join(source, name))
		}
	}
	files["readme.yaml"] = regexp.MustCompile("(?s)```yaml\n(.*?)```").FindSubmatch(readFile(f.t, filepath.Join(source, "README.md")))[1]

	commands := slices.Clone(tableCommands)
	commands = append(commands, "explain -c readme.yaml --from office 112 --json")
	explained := regexp.MustCompile(`(?m)^#\s+b2bua (explain .*)$`)
	for name, text := range files {
		f.write(filepath.Join(examplesDir, name), text)
		if filepath.Ext(name) == ".yaml" {
			commands = append(commands, "check -c "+name)
		}
		for _, match := range explained.FindAllSubmatch(text, -1) {
			commands = append(commands, string(match[1])+" --json")
		}
	}
	var readings []reading
	for _, command := range slices.Sorted(slices.Values(commands)) {
		readings = append(readings, reading{command, runOnExamples(f, command)})
	}
	f.writeJSON(readingsFile, readings)
}
