package rig

import (
	"fmt"
	"os"
	"slices"
	"strings"
)

// Reload replaces each from in the gateway's file, sends SIGHUP, and returns the
// line that logs the outcome.
func (g *Gateway) Reload(from, to string) LogLine {
	g.t.Helper()
	outcomes := func() []LogLine {
		return slices.DeleteFunc(g.Log(), func(line LogLine) bool { return !strings.Contains(fmt.Sprint(line["msg"]), "reload") })
	}
	before := len(outcomes())
	text, err := os.ReadFile(g.Config)
	check(g.t, err)
	check(g.t, os.WriteFile(g.Config, []byte(strings.ReplaceAll(string(text), from, to)), 0o600))
	g.Hangup()
	g.until("reload", func() bool { return len(outcomes()) > before })
	return outcomes()[before]
}
