package rig

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/internal/test/testenv"
)

// GoImage returns an image that can be the Dockerfile's BUILD_IMAGE without a
// network: this host's Go, a shell, and the modules of go.sum.
func GoImage(t testing.TB) string {
	t.Helper()
	const authorities = "/etc/ssl/certs/ca-certificates.crt"
	f := NewFiles(t).Programs("sh", "cat", "mkdir", "sort").Add(authorities, authorities)
	f.Tree("/usr/local/go", Go(t, "env", "GOROOT"), regexp.MustCompile(`^(api|doc|misc|test|src/cmd)$|/testdata$|_test\.go$`))
	f.addModules("/modules")
	f.addCompiled("/cache")
	return f.Import("ENV PATH=/usr/local/go/bin:/bin GOPATH=/go GOCACHE=/cache GOPROXY=file:///modules GOTOOLCHAIN=local")
}

// Go runs the go command in the repository, without cgo, as Run does.
func Go(t testing.TB, args ...string) string {
	t.Helper()
	cmd := exec.Command("go", args...)
	cmd.Dir, cmd.Env = testenv.Root(t), append(os.Environ(), "CGO_ENABLED=0")
	return Run(t, cmd)
}

// ModuleProxy returns a folder that serves the modules of go.mod as a GOPROXY.
func ModuleProxy(t testing.TB) string {
	t.Helper()
	Go(t, "mod", "download")
	return filepath.Join(Go(t, "env", "GOMODCACHE"), "cache", "download")
}

var capital = regexp.MustCompile(`[A-Z]`)

func (f *Files) addModules(to string) {
	f.t.Helper()
	proxy := ModuleProxy(f.t)
	sums, err := os.ReadFile(filepath.Join(testenv.Root(f.t), "go.sum"))
	check(f.t, err)
	for line := range strings.Lines(string(sums)) {
		fields := strings.Fields(line)
		version, kinds := fields[1], []string{".info", ".zip"}
		if bare, ok := strings.CutSuffix(version, "/go.mod"); ok {
			version, kinds = bare, []string{".mod"}
		}
		for _, kind := range kinds {
			name := strings.ToLower(capital.ReplaceAllString(fields[0]+"/@v/"+version+kind, "!$0"))
			if _, err := os.Stat(filepath.Join(proxy, name)); err == nil { // go.sum also has what no build needs
				f.Add(filepath.Join(to, name), filepath.Join(proxy, name))
			}
		}
	}
}

// addCompiled copies the gateway's packages from Go's build cache, which saves
// minutes. Should the cache's layout change, the image compiles them itself.
func (f *Files) addCompiled(to string) {
	f.t.Helper()
	add := func(path string) {
		f.Add(filepath.Join(to, filepath.Base(filepath.Dir(path)), filepath.Base(path)), path)
	}
	outputs := map[string]bool{}
	for path := range strings.FieldsSeq(Go(f.t, "list", "-trimpath", "-deps", "-export", "-f", "{{.Export}}", "./cmd/b2bua")) {
		outputs[strings.TrimSuffix(filepath.Base(path), "-d")] = true
		add(path)
	}
	actions, err := filepath.Glob(filepath.Join(Go(f.t, "env", "GOCACHE"), "??", "*-a"))
	check(f.t, err)
	for _, path := range actions {
		entry, _ := os.ReadFile(path) // "v1 ACTION OUTPUT SIZE TIME", unless it was just trimmed
		if fields := strings.Fields(string(entry)); len(fields) > 2 && outputs[fields[2]] {
			add(path)
		}
	}
}
