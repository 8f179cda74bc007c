package rig

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"text/template"

	"github.com/isthmus/isthmus/internal/test/siptest"
)

const preamble = `
sip: {listen: ["udp://%[1]s", "tcp://%[1]s", %[3]s], %[4]s}
admin: {listen: "%[2]s"}
log: {format: json}
`

// Vars are the values of a configuration's template.
type Vars map[string]string

// Gateway is "b2bua run". Its Process is nil until Start.
type Gateway struct {
	*Process
	// SIP is where it listens, on UDP and TCP.
	SIP netip.AddrPort
	// Env holds variables for Start to add to its environment, as "KEY=value".
	Env []string
	// Listen holds further items of sip.listen for Start, and SIPKeys further keys
	// of sip, both in YAML's flow style.
	Listen, SIPKeys string
	// Config is the path of its configuration, once it has been started.
	Config string
	// ExpectedError is a part of the one error that it may log.
	ExpectedError string

	t     testing.TB
	admin netip.AddrPort
}

// NewGateway gives a gateway its ports, so that its peers can be set up first.
func NewGateway(t testing.TB) *Gateway {
	t.Helper()
	port := freePorts(t)
	return &Gateway{SIP: loopback(port), t: t, admin: loopback(port + 1)}
}

// Start starts the gateway and waits until it is ready. config is a template of
// its YAML, without the sections sip, admin and log. When the test ends it gets
// SIGTERM, and must exit with 0 and have logged no error.
func (g *Gateway) Start(config string, vars Vars) {
	g.t.Helper()
	path := filepath.Join(g.t.TempDir(), "b2bua.yaml")
	if !strings.Contains(config, "shutdown:") {
		config = "shutdown: {drain: 0}\n" + config // no test waits for the calls that it leaves
	}
	render(g.t, path, fmt.Sprintf(preamble, g.SIP, g.admin, g.Listen, g.SIPKeys)+config, vars)
	g.Config = path
	cmd := B2BUA(g.t, "run", "-c", path)
	cmd.Env = append(cmd.Env, g.Env...)
	g.Process = Start(g.t, cmd)
	g.t.Cleanup(func() {
		g.Stop()
		for _, line := range g.Log() {
			if line["level"] == "ERROR" && (g.ExpectedError == "" || !strings.Contains(fmt.Sprint(line), g.ExpectedError)) {
				g.t.Errorf("the gateway logged an error: %v", line)
			}
		}
	})
	g.Expect(`"listening".*"admin"`)
	g.until("be ready", func() bool { status, _ := g.Get("/readyz"); return status == http.StatusOK })
}

// Peer returns a scripted peer whose target is the gateway. See [siptest.Listen].
func (g *Gateway) Peer(network, host string) *siptest.Peer {
	g.t.Helper()
	peer := siptest.Listen(g.t, network, host)
	peer.Target, peer.Patience = g.SIP, patience
	return peer
}

func render(t testing.TB, path, text string, data any) {
	t.Helper()
	parsed, err := template.New(filepath.Base(path)).Option("missingkey=error").Parse(text)
	check(t, err)
	var filled strings.Builder
	check(t, parsed.Execute(&filled, data))
	check(t, os.WriteFile(path, []byte(filled.String()), 0o600))
}

// Get returns the status and body of a route of the admin API.
func (g *Gateway) Get(path string) (status int, body string) {
	g.t.Helper()
	res, err := (&http.Client{Timeout: patience}).Get("http://" + g.admin.String() + path)
	check(g.t, err)
	defer res.Body.Close()
	text, err := io.ReadAll(res.Body)
	check(g.t, err)
	return res.StatusCode, strings.TrimSpace(string(text))
}

// ExpectIdle waits until /api/calls is [].
func (g *Gateway) ExpectIdle() {
	g.t.Helper()
	g.until("list no calls", func() bool { _, calls := g.Get("/api/calls"); return calls == "[]" })
}

// LogLine is one line of the gateway's log.
type LogLine map[string]any

// Log returns the lines that the gateway has logged so far.
func (g *Gateway) Log() (lines []LogLine) {
	for text := range strings.Lines(g.Output()) {
		var line LogLine
		if json.Unmarshal([]byte(text), &line) == nil {
			lines = append(lines, line)
		}
	}
	return lines
}

// ExpectLog waits for a line with a message, and returns the first.
func (g *Gateway) ExpectLog(message string) (found LogLine) {
	g.t.Helper()
	g.until("log "+message, func() bool {
		for _, found = range g.Log() {
			if found["msg"] == message {
				return true
			}
		}
		return false
	})
	return found
}

// Post takes an action through the admin API, where starting "b2bua ctl" would be slow.
func (g *Gateway) Post(path string) {
	g.t.Helper()
	res, err := (&http.Client{Timeout: patience}).Post("http://"+g.admin.String()+path, "", nil)
	check(g.t, err)
	res.Body.Close()
	if res.StatusCode != http.StatusOK {
		g.t.Fatalf("POST %s gave %s", path, res.Status)
	}
}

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

// ExpectMetrics waits until /metrics has each of the lines, and returns it all.
// A line leaves out the prefix isthmus_.
func (g *Gateway) ExpectMetrics(lines ...string) (text string) {
	g.t.Helper()
	for _, line := range lines {
		g.until("show isthmus_"+line, func() bool {
			var status int
			status, text = g.Get("/metrics")
			text += "\n"
			return status == http.StatusOK && strings.Contains(text, "\nisthmus_"+line+"\n")
		})
	}
	return text
}
