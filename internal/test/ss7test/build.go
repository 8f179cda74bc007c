package ss7test

import (
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"github.com/isthmus/isthmus/internal/test/testenv"
)

//go:embed testdata/*.c testdata/*.h
var sources embed.FS

var building sync.Mutex

// Compile compiles the peer ahead of Start, for a guest to find.
func Compile(t testing.TB) {
	t.Helper()
	build(t)
}

// build returns the peer's path. It is kept in the user's cache folder under a
// hash of its sources.
func build(t testing.TB) string {
	t.Helper()
	gcc := testenv.Tool(t, "gcc")
	building.Lock()
	defer building.Unlock()

	names, err := fs.Glob(sources, "testdata/*")
	check(t, err)
	hash := sha256.New()
	for _, name := range names {
		text, err := sources.ReadFile(name)
		check(t, err)
		hash.Write(text)
	}
	cache, err := os.UserCacheDir()
	if err != nil {
		cache = t.TempDir()
	}
	cache = filepath.Join(cache, "isthmus-tools")
	path := filepath.Join(cache, fmt.Sprintf("ss7peer-%.8x", hash.Sum(nil)))
	if _, err := os.Stat(path); err == nil {
		return path
	}

	// Where CI is set, the compiler's complaint below fails the test instead.
	if exec.Command(gcc, "-E", "-x", "c", "-include", "libss7.h", os.DevNull).Run() != nil && os.Getenv("CI") == "" {
		t.Skip("libss7 is not installed: apt-get install libss7-dev")
	}
	check(t, os.MkdirAll(cache, 0o755))
	dir, err := os.MkdirTemp(cache, "build")
	check(t, err)
	defer os.RemoveAll(dir)
	check(t, os.CopyFS(dir, sources))
	cmd := exec.Command(gcc, "-Wall", "-O1", "-o", "peer", "peer.c", "lines.c", "calls.c", "-lss7")
	cmd.Dir = filepath.Join(dir, "testdata")
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("compiling the libss7 peer: %v\n%s", err, out)
	}
	check(t, os.Rename(filepath.Join(cmd.Dir, "peer"), path))
	return path
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
