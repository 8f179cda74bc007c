package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"
)

// KernelSCTP reports whether the test may go on to use kernel SCTP. If the host
// has none, it runs the test in a guest, as [InGuest] does:
//
//	if !testenv.KernelSCTP(t) {
//		return
//	}
func KernelSCTP(t *testing.T) bool {
	t.Helper()
	return HasSCTP() || InGuest(t)
}

// HasSCTP reports whether this host has kernel SCTP.
func HasSCTP() bool {
	const protocolSCTP = 132
	if runtime.GOOS != "linux" {
		return false
	}
	fd, err := syscall.Socket(syscall.AF_INET, syscall.SOCK_STREAM, protocolSCTP)
	return err == nil && syscall.Close(fd) == nil
}

// InGuest is true inside a User-Mode Linux guest, where the test is root, and
// has kernel SCTP and a network of its own. Outside, it runs the test again in
// a guest, fails if that fails, and is false. A boot takes seconds, so call it
// once, above any subtests.
func InGuest(t *testing.T) bool {
	t.Helper()
	if os.Getenv(guestVariable) != "" {
		return true
	}
	runInGuest(t, "with-sctp", 4*time.Minute, "linux.uml", "modprobe", "ip")
	return false
}

// STP starts osmo-stp with osmo-stp.cfg, and returns what kills it, as the end
// of the test also does. It listens at 127.0.0.1:2905 for point code 1 with
// routing context 10 from port 2906 or 2908, which override each other, and for
// 2 with 20 from port 2907. As the ports are fixed, it belongs [InGuest].
func STP(t testing.TB) (kill func()) {
	t.Helper()
	var log strings.Builder
	cmd := exec.Command(Tool(t, "osmo-stp"), "-c", filepath.Join(Root(t), "internal", "test", "testenv", "osmo-stp.cfg"))
	cmd.Stdout, cmd.Stderr = &log, &log
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	kill = func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	}
	t.Cleanup(func() {
		kill()
		if t.Failed() {
			t.Logf("osmo-stp:\n%s", &log)
		}
	})
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		if endpoints, _ := os.ReadFile("/proc/net/sctp/eps"); strings.Contains(string(endpoints), " 2905 ") {
			return kill
		}
	}
	t.Fatal("osmo-stp does not listen")
	return nil
}
