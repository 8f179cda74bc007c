// Package rig runs the built gateway and the programs that it is tested
// against, all on loopback. Whatever a test starts stops when the test ends,
// and shows its output if the test has failed. No function returns an error:
// each fails the test, or skips it where a program is not installed.
package rig

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/isthmus/isthmus/internal/test/testenv"
)

// builtVariable hands the binary to a test that runs again in a guest, where a build is slow.
const builtVariable = "ISTHMUS_TEST_BINARY"

var (
	executable  string
	sourcesSeen sync.Once
)

// Main builds the gateway, runs the tests and returns their exit status. The
// gateway has the race detector if the tests do.
func Main(m *testing.M) int {
	if executable = os.Getenv(builtVariable); executable != "" {
		return m.Run()
	}
	dir, err := os.MkdirTemp("", "isthmus-integration-")
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		return 1
	}
	defer os.RemoveAll(dir)

	executable = filepath.Join(dir, "b2bua")
	build := exec.Command("go", "build", "-buildvcs=false", "-o", executable)
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		build.Args = append(build.Args, "-race")
	}
	build.Args = append(build.Args, "github.com/isthmus/isthmus/cmd/b2bua")
	if out, err := build.CombinedOutput(); err != nil {
		fmt.Fprintf(os.Stderr, "%s: %v\n%s", build, err, out)
		return 1
	}
	os.Setenv(builtVariable, executable)
	return m.Run()
}

// B2BUA returns a command of the built binary. It inherits no OTEL_* variable,
// so no trace leaves for a collector of the developer's.
func B2BUA(t testing.TB, args ...string) *exec.Cmd {
	t.Helper()
	sourcesSeen.Do(func() { listSources(t) })
	cmd := exec.Command(executable, args...)
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "OTEL_") })
	cmd.Env = append(cmd.Env, "GORACE=atexit_sleep_ms=0")
	return cmd
}

// listSources opens every folder of the repository. "go test" knows nothing of
// the build in Main, and would otherwise repeat a cached pass after an edit.
func listSources(t testing.TB) {
	t.Helper()
	root := testenv.Root(t)
	check(t, filepath.WalkDir(root, func(path string, entry fs.DirEntry, _ error) error {
		if path != root && entry.IsDir() && strings.HasPrefix(entry.Name(), ".") {
			return fs.SkipDir
		}
		return nil
	}))
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
