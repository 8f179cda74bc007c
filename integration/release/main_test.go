// Package release checks that programs written against a release still work, and
// that what a release stored still opens. Each folder of testdata is named after
// the commit of one release, and holds what that release wrote.
package release

import (
	"encoding/json"
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
)

var releaseSource = flag.String("record", "", "record fixtures from the `folder` of a release's source, which is named after its commit")

func TestMain(m *testing.M) { os.Exit(rig.Main(m)) }

// TestRecordFixtures writes the fixtures of a release. The gateway that it runs is
// the release's own, which "make release-fixtures" builds and hands to the rig.
func TestRecordFixtures(t *testing.T) {
	if *releaseSource == "" {
		t.Skip(`run it with "make release-fixtures"`)
	}
	f := fixtures{t, filepath.Join("testdata", filepath.Base(*releaseSource))}
	check(t, os.RemoveAll(f.dir))
	f.write(apiFile, []byte(flattenAPI(t, *releaseSource)))
	f.write(namesFile, []byte(strings.Join(offeredNames(t), "\n")+"\n"))
	recordExamples(f, *releaseSource)
	recordCluster(f)
}

// fixtures is the folder of one release.
type fixtures struct {
	t   *testing.T
	dir string
}

// eachRelease runs a test for each release, beside other tests.
func eachRelease(t *testing.T, test func(*testing.T, fixtures)) {
	t.Parallel()
	dirs, err := filepath.Glob(filepath.Join("testdata", "*"))
	if err != nil || len(dirs) == 0 {
		t.Fatalf("testdata holds no release: %v", err)
	}
	for _, dir := range dirs {
		t.Run(filepath.Base(dir), func(t *testing.T) { test(t, fixtures{t, dir}) })
	}
}

func (f fixtures) read(name string) []byte {
	f.t.Helper()
	return readFile(f.t, filepath.Join(f.dir, name))
}

func (f fixtures) write(name string, data []byte) {
	f.t.Helper()
	writeFile(f.t, filepath.Join(f.dir, name), data)
}

func (f fixtures) readJSON(name string, value any) {
	f.t.Helper()
	check(f.t, json.Unmarshal(f.read(name), value))
}

func (f fixtures) writeJSON(name string, value any) {
	f.t.Helper()
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "\t")
	check(f.t, encoder.Encode(value))
	f.write(name, []byte(text.String()))
}

func readFile(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	check(t, err)
	return data
}

func writeFile(t *testing.T, path string, data []byte) {
	t.Helper()
	check(t, os.MkdirAll(filepath.Dir(path), 0o755))
	check(t, os.WriteFile(path, data, 0o644))
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
