package rig

import (
	"archive/tar"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/internal/test/testenv"
)

// Files are the content of a Docker image that is made of what this host has,
// so that nothing is pulled.
type Files struct {
	t     testing.TB
	paths map[string]string // in the image, and on the host
}

// NewFiles returns an image's content, which is empty but for /tmp.
func NewFiles(t testing.TB) *Files { return &Files{t, map[string]string{}} }

// Add copies a file of the host's to a path in the image.
func (f *Files) Add(to, from string) *Files {
	f.paths[to] = from
	return f
}

// Write puts a text in the image.
func (f *Files) Write(to, text string) *Files {
	f.t.Helper()
	from := filepath.Join(f.t.TempDir(), "text")
	check(f.t, os.WriteFile(from, []byte(text), 0o644))
	return f.Add(to, from)
}

// Tree copies a folder, but for the files and folders whose path matches skip.
func (f *Files) Tree(to, from string, skip *regexp.Regexp) *Files {
	f.t.Helper()
	check(f.t, fs.WalkDir(os.DirFS(from), ".", func(path string, entry fs.DirEntry, err error) error {
		switch skipped := skip.MatchString(path); {
		case err != nil:
			return err
		case skipped && entry.IsDir():
			return fs.SkipDir
		case !skipped && !entry.IsDir():
			f.Add(filepath.Join(to, path), filepath.Join(from, path))
		}
		return nil
	}))
	return f
}

var linkedLibrary = regexp.MustCompile(`(/\S+) \(0x`)

// Programs copies programs of the host's to /bin, with the libraries that they need.
func (f *Files) Programs(names ...string) *Files {
	f.t.Helper()
	for _, name := range names {
		path := testenv.Tool(f.t, name)
		f.Add("/bin/"+name, path)
		libraries, _ := exec.Command("ldd", path).Output() // it fails for a static one
		for _, match := range linkedLibrary.FindAllStringSubmatch(string(libraries), -1) {
			f.Add(match[1], match[1])
		}
	}
	return f
}

// Import makes the image and returns its name. Each change is a line of a
// Dockerfile, such as `ENTRYPOINT ["/jaeger"]`. The end of the test removes it,
// and what was built on it.
func (f *Files) Import(changes ...string) string {
	f.t.Helper()
	archive, err := os.Create(filepath.Join(f.t.TempDir(), "image.tar"))
	check(f.t, err)
	defer os.Remove(archive.Name())
	defer archive.Close()
	w := tar.NewWriter(archive)
	check(f.t, w.WriteHeader(&tar.Header{Typeflag: tar.TypeDir, Name: "tmp", Mode: 0o1777}))
	folders := map[string]bool{".": true, "tmp": true}
	var addFolder func(string)
	addFolder = func(name string) { // Docker would make a missing one closed to all but root
		if !folders[name] {
			folders[name] = true
			addFolder(filepath.Dir(name))
			check(f.t, w.WriteHeader(&tar.Header{Typeflag: tar.TypeDir, Name: name, Mode: 0o755}))
		}
	}
	for _, to := range slices.Sorted(maps.Keys(f.paths)) {
		name := strings.TrimPrefix(to, "/")
		addFolder(filepath.Dir(name))
		info, err := os.Stat(f.paths[to])
		check(f.t, err)
		content, err := os.ReadFile(f.paths[to])
		check(f.t, err)
		check(f.t, w.WriteHeader(&tar.Header{Name: name, Mode: int64(info.Mode().Perm() | 0o644), Size: int64(len(content)), ModTime: info.ModTime()}))
		_, err = w.Write(content)
		check(f.t, err)
	}
	check(f.t, w.Close())

	image := uniqueName()
	f.t.Cleanup(func() { Docker(f.t, "image", "prune", "--all", "--force", "--filter", "label="+image) })
	args := []string{"import", "--change", "LABEL " + image + "=1"}
	for _, change := range changes {
		args = append(args, "--change", change)
	}
	Docker(f.t, append(args, archive.Name(), image)...)
	return image
}

// Modules copies shared objects that a program loads by their paths, with the libraries that they need.
func (f *Files) Modules(paths ...string) *Files {
	f.t.Helper()
	for _, path := range paths {
		f.Add(path, path)
		for _, match := range linkedLibrary.FindAllStringSubmatch(Run(f.t, exec.Command("ldd", path)), -1) {
			f.Add(match[1], match[1])
		}
	}
	return f
}
