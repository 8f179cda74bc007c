package rig

import (
	"crypto/rand"
	"fmt"
	mathrand "math/rand/v2"
	"net"
	"net/netip"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/isthmus/isthmus/internal/test/testenv"
)

// Run runs a command to its end, however long that takes, and returns its
// standard output. It fails the test unless the status is 0.
func Run(t testing.TB, cmd *exec.Cmd) string {
	t.Helper()
	var stdout, stderr strings.Builder
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); err != nil {
		t.Fatalf("%s: %v\n%s%s", cmd, err, &stdout, &stderr)
	}
	return strings.TrimSpace(stdout.String())
}

// Docker runs the client of the local engine, as Run does.
func Docker(t testing.TB, args ...string) string {
	t.Helper()
	return Run(t, exec.Command(testenv.Tool(t, "docker"), args...))
}

// uniqueName is for a container, an image or a project that is this test's alone.
func uniqueName() string { return "isthmus-test-" + strings.ToLower(rand.Text()[:10]) }

// Container is a Docker container that a test has started.
type Container struct {
	Name string
	t    testing.TB
}

// StartContainer starts a container with the arguments of "docker run". The end of the
// test removes it, and shows its log if the test has failed.
func StartContainer(t testing.TB, args ...string) Container {
	t.Helper()
	c := Container{uniqueName(), t}
	t.Cleanup(func() {
		if t.Failed() {
			log, _ := exec.Command("docker", "logs", "--tail", fmt.Sprint(shownLines), c.Name).CombinedOutput()
			t.Logf("the container %q wrote:\n%s", args, log)
		}
		_ = exec.Command("docker", "rm", "--force", "--volumes", c.Name).Run() // it may never have been made
	})
	Docker(t, append([]string{"run", "--detach", "--pull", "never", "--name", c.Name}, args...)...)
	return c
}

// Exec runs a program in the container, as Run does.
func (c Container) Exec(args ...string) string {
	c.t.Helper()
	return Docker(c.t, append([]string{"exec", c.Name}, args...)...)
}

// Inspect returns a template of "docker inspect", such as {{.State.ExitCode}}, filled in.
func (c Container) Inspect(format string) string {
	c.t.Helper()
	return Docker(c.t, "inspect", "--format", format, c.Name)
}

// ExpectHealthy waits until the image's health check has passed.
func (c Container) ExpectHealthy() {
	c.t.Helper()
	Eventually(c.t, "the health check of "+c.Name, func() bool { return c.Inspect("{{.State.Health.Status}}") == "healthy" })
}

// FreeSubnet returns the first three octets, such as "198.18.7", of a network
// that this host is not on. It is from the range for tests (RFC 2544).
func FreeSubnet(t testing.TB) string {
	t.Helper()
	own, err := net.InterfaceAddrs()
	check(t, err)
	for _, third := range mathrand.Perm(256) {
		prefix := fmt.Sprint("198.18.", third)
		subnet := netip.MustParsePrefix(prefix + ".0/24")
		if !slices.ContainsFunc(own, func(a net.Addr) bool {
			taken, err := netip.ParsePrefix(a.String())
			return err == nil && taken.Overlaps(subnet)
		}) {
			return prefix
		}
	}
	t.Fatal("this host is on all of 198.18.0.0/16")
	return ""
}

// Eventually polls done until it returns true, with a time limit that suits containers.
func Eventually(t testing.TB, what string, done func() bool) {
	t.Helper()
	const limit = 3 * patience
	for deadline := time.Now().Add(limit); !done(); time.Sleep(200 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited %v in vain for %s", limit, what)
		}
	}
}
