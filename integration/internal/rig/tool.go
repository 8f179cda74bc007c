package rig

import "testing"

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
