// Package natstest runs a real NATS server for a test, behind TCP proxies that the test can cut.
package natstest

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/isthmus/isthmus/internal/test/testenv"
)

// Server is nats-server with JetStream, on loopback.
type Server struct {
	t         testing.TB
	path, dir string
	cmd       *exec.Cmd
	addr      atomic.Pointer[string]
}

// Start starts a server, with further lines of its configuration, until the test ends.
func Start(t testing.TB, lines ...string) *Server {
	t.Helper()
	s := &Server{t: t, path: testenv.Tool(t, "nats-server"), dir: t.TempDir()}
	config := fmt.Sprintf("listen: \"127.0.0.1:-1\"\nports_file_dir: %[1]q\njetstream: {store_dir: %[1]q}\n%s\n", s.dir, strings.Join(lines, "\n"))
	s.check(os.WriteFile(filepath.Join(s.dir, "nats.conf"), []byte(config), 0o600))
	t.Cleanup(s.Kill)
	s.Restart()
	return s
}

// Addr returns the server's address, which a restart changes. That of a [Way] stays.
func (s *Server) Addr() string { return *s.addr.Load() }

// PID returns the process of a server that runs.
func (s *Server) PID() int { return s.cmd.Process.Pid }

// Kill ends the server as a crash would, unless it has ended.
func (s *Server) Kill() {
	if s.cmd != nil {
		_ = s.cmd.Process.Kill() // it may have refused its configuration
		_ = s.cmd.Wait()
		s.cmd = nil
		s.addr.Store(new(""))
	}
}

// Wipe removes all that a server which has been killed had stored.
func (s *Server) Wipe() { s.check(os.RemoveAll(filepath.Join(s.dir, "jetstream"))) }

// Restart follows Kill, and waits until the server listens.
func (s *Server) Restart() {
	s.t.Helper()
	cmd := exec.Command(s.path, "-c", filepath.Join(s.dir, "nats.conf"))
	s.check(cmd.Start())
	s.cmd = cmd
	var ports struct{ Nats []string }
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(10 * time.Millisecond) { // in a guest it is slow
		text, _ := os.ReadFile(filepath.Join(s.dir, fmt.Sprintf("nats-server_%d.ports", cmd.Process.Pid)))
		if json.Unmarshal(text, &ports) == nil && len(ports.Nats) > 0 {
			break
		}
		if time.Now().After(deadline) {
			s.t.Fatal("nats-server does not listen")
		}
	}
	_, addr, _ := strings.Cut(ports.Nats[0], "://")
	s.addr.Store(&addr)
}

func (s *Server) check(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}
