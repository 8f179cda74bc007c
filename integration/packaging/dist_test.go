package packaging

import (
	"debug/buildinfo"
	"debug/elf"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/testenv"
)

const demoPassed = "calls went as they should"

func distFolder(t *testing.T) string { return setBy(t, "test-dist", "ISTHMUS_TEST_DIST") }

// built returns the files of "make dist" whose names end so.
func built(t *testing.T, ending string) []string {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(distFolder(t), "isthmus_*"+ending))
	if len(paths) == 0 {
		t.Fatalf("make dist has built no *%s", ending)
	}
	return paths
}

func runIn(t *testing.T, dir, program string, args ...string) string {
	t.Helper()
	cmd := exec.Command(program, args...)
	cmd.Dir = dir
	return rig.Run(t, cmd)
}

func head(t *testing.T) string { return runIn(t, testenv.Root(t), "git", "rev-parse", "HEAD") }

// tryBinary runs it in an empty folder.
func tryBinary(t *testing.T, path string) {
	t.Helper()
	contains(t, "the version", runIn(t, t.TempDir(), path, "version"), "b2bua v", "commit "+head(t)[:12])
	contains(t, "the demo", runIn(t, t.TempDir(), path, "demo", "--once"), demoPassed)
}

func TestDistTarballs(t *testing.T) {
	sums := runIn(t, distFolder(t), "sha256sum", "--check", "SHA256SUMS")
	equal(t, "the files with a checksum", strings.Count(sums, ": OK"), len(built(t, "")))
	for _, tarball := range built(t, ".tar.gz") {
		dir, name := t.TempDir(), strings.TrimSuffix(filepath.Base(tarball), ".tar.gz")
		runIn(t, dir, "tar", "-xf", tarball)
		dir, arch := filepath.Join(dir, name), name[strings.LastIndex(name, "_")+1:]
		binary := filepath.Join(dir, "b2bua")

		file, err := elf.Open(binary)
		check(t, err)
		equal(t, name+": the machine", file.Machine, map[string]elf.Machine{"amd64": elf.EM_X86_64, "arm64": elf.EM_AARCH64}[arch])
		equal(t, name+": the binary is static", file.Section(".interp") == nil, true)
		file.Close()

		info, err := buildinfo.ReadFile(binary)
		check(t, err)
		notices := read(t, filepath.Join(dir, "THIRD-PARTY-NOTICES"))
		contains(t, "the notices", notices, info.GoVersion+": LICENSE", "Apache License")
		for _, module := range info.Deps {
			contains(t, "the notices", notices, module.Path+"@"+module.Version+": ")
		}
		if arch != runtime.GOARCH {
			continue
		}
		tryBinary(t, binary)
		for _, config := range []string{"b2bua.yaml", "configs/sweden.yaml"} { // the second needs its tables
			runIn(t, dir, binary, "check", "-c", config)
		}
		contains(t, "the completion", runIn(t, dir, "bash", "-c", ". completions/b2bua.bash && complete -p b2bua"), "-F __start_b2bua")
	}
}

func TestDistIsReproducible(t *testing.T) {
	first := read(t, filepath.Join(distFolder(t), "SHA256SUMS"))
	// A copy elsewhere, whose files have other times and modes.
	again := t.TempDir()
	runIn(t, testenv.Root(t), "bash", "-ec", `umask 077
		git ls-files -z --cached --others --exclude-standard | xargs -0 cp --parents -t "$1"
		cp -r .git "$1"
		TZ=Asia/Tokyo "$1/packaging/dist" "$1/dist" "$2"`, "bash", again, runtime.GOARCH)
	sums := strings.Split(strings.TrimSpace(read(t, filepath.Join(again, "dist", "SHA256SUMS"))), "\n")
	equal(t, "the files of the second build", len(sums), 2)
	contains(t, "SHA256SUMS", first, sums...)
}

// It installs the last commit. git is sent to this repository, and can reach no other.
func TestDistGoInstall(t *testing.T) {
	distFolder(t)
	module, dir := rig.Go(t, "list", "-m"), t.TempDir()
	install := exec.Command("go", "install", "-modcacherw", "-trimpath", module+"/cmd/b2bua@"+head(t))
	install.Dir, install.Env = dir, append(os.Environ(),
		"GOBIN="+dir, "GOMODCACHE="+t.TempDir(), "GOPROXY=file://"+rig.ModuleProxy(t), "GOPRIVATE="+module, "GOSUMDB=off",
		"GIT_ALLOW_PROTOCOL=file", "GIT_CONFIG_COUNT=1",
		"GIT_CONFIG_KEY_0=url.file://"+testenv.Root(t)+".insteadOf", "GIT_CONFIG_VALUE_0=https://"+module)
	rig.Run(t, install)
	tryBinary(t, filepath.Join(dir, "b2bua"))
}
