package testenv

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"
)

const (
	// guestVariable is set in a test binary that runs in the guest.
	guestVariable = "ISTHMUS_TEST_GUEST"
	// dahdiVariable is set by "make test-dahdi".
	dahdiVariable = "ISTHMUS_TEST_DAHDI"
)

// LoopedSpans is like [InGuest], for a qemu guest with two DAHDI spans: channels
// 1 to 31 are wired to 32 to 62, and 16 and 47 do HDLC. It skips the test outside
// "make test-dahdi", since the first run downloads a kernel. The guest is too
// slow to compile, so whatever the test builds must be built first, by prepare.
func LoopedSpans(t *testing.T, prepare ...func(testing.TB)) bool {
	t.Helper()
	if os.Getenv(guestVariable) != "" {
		return true
	}
	if os.Getenv(dahdiVariable) == "" {
		t.Skip("it needs DAHDI: make test-dahdi")
	}
	for _, build := range prepare {
		build(t)
	}
	runInGuest(t, "with-dahdi", 10*time.Minute, "qemu-system-x86_64", "busybox", "cpio", "modprobe", "ip")
	return false
}

// runInGuest runs the test again under a script of this folder, which needs the tools.
func runInGuest(t *testing.T, script string, limit time.Duration, tools ...string) {
	t.Helper()
	if testing.Short() {
		t.Skip("booting a guest is slow")
	}
	if Race {
		t.Skip("the race detector does not run in the guest")
	}
	for _, tool := range tools {
		Tool(t, tool)
	}
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), limit+time.Minute)
	defer cancel()
	pattern := "^" + strings.ReplaceAll(regexp.QuoteMeta(t.Name()), "/", "$/^") + "$"
	cmd := exec.CommandContext(ctx, filepath.Join(Root(t), "internal", "test", "testenv", script),
		self, "-test.v", "-test.run="+pattern, "-test.timeout="+limit.String())
	cmd.Env = append(os.Environ(), guestVariable+"=1")
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) } // so that the script ends its guest
	out, err := cmd.CombinedOutput()
	switch text := string(out); {
	case err == nil && strings.Contains(text, "--- SKIP: "+t.Name()+" "):
		t.Skipf("in the guest:\n%s", text)
	case err == nil && strings.Contains(text, "--- PASS: "+t.Name()+" "):
		t.Logf("in the guest:\n%s", text)
	default:
		t.Fatalf("in the guest: %v\n%s", err, text)
	}
}
