package rig

import (
	"regexp"
	"strings"
	"testing"
	"time"
)

// Ctl is a run of "b2bua ctl".
type Ctl struct {
	*Process
	stdout output
}

// StartCtl starts "b2bua ctl". It has a token in its environment only if env gives one.
func StartCtl(t testing.TB, env []string, args ...string) *Ctl {
	t.Helper()
	c, cmd := new(Ctl), B2BUA(t, append([]string{"ctl"}, args...)...)
	cmd.Env, cmd.Stdout = append(append(cmd.Env, "ISTHMUS_ADMIN_TOKEN="), env...), &c.stdout
	c.Process = Start(t, cmd)
	return c
}

// Ctl starts a command, given as words, that finds the gateway by its configuration.
func (g *Gateway) Ctl(command string) *Ctl {
	g.t.Helper()
	return StartCtl(g.t, nil, append([]string{"-c", g.Config}, strings.Fields(command)...)...)
}

// Says waits for a text on standard output.
func (c *Ctl) Says(text string) {
	c.t.Helper()
	c.until("say "+text, func() bool { return strings.Contains(c.stdout.String(), text) })
}

// Done waits for the status 0, and returns the standard output with single spaces.
func (c *Ctl) Done() string {
	c.t.Helper()
	c.Wait()
	return spaces.ReplaceAllString(c.stdout.String(), " ")
}

var spaces = regexp.MustCompile(` +`)

// Refused waits for the status 1, and returns the standard output and then the errors.
func (c *Ctl) Refused() string {
	c.t.Helper()
	select {
	case <-c.exited:
	case <-time.After(patience):
		c.t.Fatalf("waited %v in vain for %s to exit", patience, c.cmd)
	}
	if c.cmd.ProcessState.ExitCode() != 1 {
		c.t.Errorf("%s ended with %v, want 1", c.cmd, c.cmd.ProcessState)
	}
	return c.stdout.String() + c.Output()
}
