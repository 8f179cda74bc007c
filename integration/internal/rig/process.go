package rig

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

const (
	// patience bounds every wait. Only a failing test uses it up.
	patience = 30 * time.Second
	// shownLines is how much of a program's output a failed test shows.
	shownLines = 200
)

// Process is a program that a test has started.
type Process struct {
	t      testing.TB
	name   string
	cmd    *exec.Cmd
	output output
	exited chan struct{}
	killed bool
}

// Start starts a command. It keeps its standard error, and its standard output
// unless that is redirected.
func Start(t testing.TB, cmd *exec.Cmd) *Process {
	t.Helper()
	p := &Process{t: t, name: filepath.Base(cmd.Path), cmd: cmd, exited: make(chan struct{})}
	cmd.Stderr = &p.output
	if cmd.Stdout == nil {
		cmd.Stdout = &p.output
	}
	cmd.SysProcAttr = dieWithParent()
	forking.Lock()
	err := cmd.Start()
	forking.Unlock()
	check(t, err)
	go func() {
		defer close(p.exited)
		_ = cmd.Wait() // Wait reads the outcome from ProcessState
	}()
	t.Cleanup(func() {
		_ = cmd.Process.Kill() // it has usually exited
		<-p.exited
		if t.Failed() {
			lines := slices.Collect(strings.Lines(p.Output()))
			t.Logf("%s wrote:\n%s", cmd, strings.Join(lines[max(0, len(lines)-shownLines):], ""))
		}
	})
	return p
}

// Output returns what the process has written so far.
func (p *Process) Output() string { return p.output.String() }

// Expect waits until the output matches a regular expression, and returns the
// match and its groups.
func (p *Process) Expect(pattern string) (match []string) {
	p.t.Helper()
	re := regexp.MustCompile(pattern)
	p.until("write "+pattern, func() bool {
		match = re.FindStringSubmatch(p.Output())
		return match != nil
	})
	return match
}

// until waits for the process to do something, and gives up if it exits first.
func (p *Process) until(what string, done func() bool) {
	p.t.Helper()
	for timeout := time.After(patience); !done(); {
		select {
		case <-time.After(10 * time.Millisecond):
		case <-timeout:
			p.t.Fatalf("waited %v in vain for %s to %s", patience, p.name, what)
		case <-p.exited:
			if !done() {
				p.t.Fatalf("%s did not %s, and ended with %v", p.name, what, p.cmd.ProcessState)
			}
		}
	}
}

// Terminate sends SIGTERM, and does not wait.
func (p *Process) Terminate() {
	_ = p.cmd.Process.Signal(syscall.SIGTERM) // Wait reports on one that is gone already
}

// Kill sends SIGKILL, and waits. Nothing is asked of the exit status afterwards.
func (p *Process) Kill() {
	check(p.t, p.cmd.Process.Kill())
	<-p.exited
	p.killed = true
}

// Hangup sends SIGHUP, and does not wait.
func (p *Process) Hangup() { check(p.t, p.cmd.Process.Signal(syscall.SIGHUP)) }

// Wait waits for the process to exit, and fails the test unless its status is 0.
func (p *Process) Wait() {
	p.t.Helper()
	p.wait(patience)
}

func (p *Process) wait(limit time.Duration) {
	p.t.Helper()
	select {
	case <-p.exited:
		if !p.cmd.ProcessState.Success() && !p.killed {
			p.t.Errorf("%s ended with %v", p.name, p.cmd.ProcessState)
		}
	case <-time.After(limit):
		p.t.Fatalf("waited %v in vain for %s to exit", limit, p.name)
	}
}

// Stop is Terminate and then Wait.
func (p *Process) Stop() {
	p.t.Helper()
	p.Terminate()
	p.Wait()
}

// StopWithWorkers ends a server whose children outlive its SIGKILL. It asks for no exit
// status, and kills them all if they hang, as Kamailio's now and then do at SIGTERM.
func (p *Process) StopWithWorkers() {
	p.Terminate()
	select {
	case <-p.exited:
	case <-time.After(5 * time.Second):
		for _, folder := range p.Meter() {
			pid, _ := strconv.Atoi(filepath.Base(folder))
			if process, err := os.FindProcess(pid); err == nil {
				_ = process.Kill()
			}
		}
	}
}

// output is a buffer that may be read while a process writes to it.
type output struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (o *output) Write(b []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.Write(b)
}

func (o *output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.String()
}

// Tool starts a command of the built binary.
func Tool(t testing.TB, args ...string) *Process {
	t.Helper()
	return Start(t, B2BUA(t, args...))
}

// Status waits for the process to exit, and returns its status.
func (p *Process) Status() int {
	p.t.Helper()
	p.until("exit", func() bool {
		select {
		case <-p.exited:
			return true
		default:
			return false
		}
	})
	return p.cmd.ProcessState.ExitCode()
}
