package ctl

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
	"unicode"

	"github.com/isthmus/isthmus/internal/gateway/ss7"
	"github.com/isthmus/isthmus/internal/operator/admin"
)

func saved(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestFindingTheGateway(t *testing.T) {
	const inConfig, inFile, inEnv = "config-0123456789", "file-0123456789ab", "env-0123456789abc"
	listens := func(address string) string {
		return saved(t, fmt.Sprintf("admin: {listen: %q, token: %s}", address, inConfig))
	}
	for _, tt := range []struct {
		o         Options
		env, want string
	}{
		{Options{}, "", DefaultURL + " <>"},
		{Options{URL: "gateway.example:9000/"}, inEnv, "http://gateway.example:9000 <" + inEnv},
		{Options{Config: listens("0.0.0.0:9000")}, "", "http://127.0.0.1:9000 <" + inConfig},
		{Options{Config: listens("[::]:9000")}, inEnv, "http://[::1]:9000 <" + inEnv},
		{Options{Config: listens("192.0.2.1:9000"), TokenFile: saved(t, inFile)}, inEnv, "http://192.0.2.1:9000 <" + inFile},
		{Options{Config: listens("127.0.0.1:0"), URL: "https://gateway.example"}, "", "https://gateway.example <" + inConfig},

		{Options{Config: listens("127.0.0.1:0")}, "", "give --admin"},
		{Options{Config: saved(t, "log: {}")}, "", "has no admin.listen"},
		{Options{URL: "http://a:" + inEnv + "@gateway.example"}, "", "may hold no token"},
		{Options{URL: "udp://gateway.example"}, "", "want a URL"},
		{Options{CAFile: saved(t, "text")}, "", "holds no certificate"},
		{Options{}, "short", TokenVariable + ": a token has 16"},
	} {
		t.Setenv(TokenVariable, tt.env)
		var found target
		err := found.find(tt.o)
		got := fmt.Sprintf("%s <%s>", found.url, found.token)
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, tt.want) {
			t.Errorf("%+v: got %s, want %s", tt.o, got, tt.want)
		}
	}
}

// against returns a client of a server that gives one answer to everything.
func against(t *testing.T, status int, value any) (*Client, *strings.Builder) {
	t.Helper()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Date", "Sat, 01 Jan 2000 02:00:05 GMT")
		w.Header().Set("Location", "/elsewhere")
		w.Header().Set(admin.TotalHeader, "7")
		w.WriteHeader(status)
		_ = json.NewEncoder(w).Encode(value)
	}))
	t.Cleanup(server.Close)
	t.Setenv(TokenVariable, "")
	c, err := New(Options{URL: server.URL})
	if err != nil {
		t.Fatal(err)
	}
	out := new(strings.Builder)
	c.Out, c.Err = out, out
	return c, out
}

func TestAPeersTextCannotSteerATerminal(t *testing.T) {
	const hostile = "a\x1b[2J\u009b\u202e\x7f\t\r\n\U000e0001å"
	harmful := func(r rune) bool { return r != '\n' && !unicode.IsPrint(r) }
	c, out := against(t, 200, []admin.Call{{ID: "A", From: "office", Called: hostile, Phase: "setup", Started: time.Date(2000, 1, 1, 0, 0, 0, 9e8, time.UTC)}})
	const want = `ID  FROM    TO  CALLING  CALLED         PHASE  AGE
A   office  -   -        a?[2J???????å  setup  2:00:05
the oldest 1 of 7 calls: --limit 0 shows all
`
	if err := c.Calls(t.Context(), Filter{}); err != nil || strings.ReplaceAll(out.String(), "\ufffd", "?") != want {
		t.Errorf("%v:\n%s", err, out)
	}

	out.Reset()
	c.JSON = true
	var calls []admin.Call
	if err := c.Calls(t.Context(), Filter{}); err != nil || strings.ContainsFunc(out.String(), harmful) ||
		json.Unmarshal([]byte(out.String()), &calls) != nil || calls[0].Called != hostile {
		t.Errorf("%v: %q", err, out)
	}

	c, out = against(t, 422, admin.Error{Message: hostile, Problems: []string{hostile}})
	if err := c.Reload(t.Context()); err == nil || strings.ContainsFunc(err.Error()+out.String(), harmful) {
		t.Errorf("%q: %q", err, out)
	}
}

func TestAnotherServerIsNoGateway(t *testing.T) {
	for status, value := range map[int]any{200: "a page", 404: struct{}{}, 307: nil, 202: map[string]string{"hello": "world"}} {
		c, out := against(t, status, value)
		if err := c.Status(t.Context()); err == nil || !strings.Contains(err.Error(), "does not answer as a gateway") || out.Len() > 0 {
			t.Errorf("%d: %v, %s", status, err, out)
		}
	}
}

func TestCircuitsThatAreAlikeShareALine(t *testing.T) {
	circuit := func(c ss7.CircuitStatus, id string) admin.Circuit { return admin.Circuit{CircuitStatus: c, CallID: id} }
	c, out := against(t, 200, []admin.Circuit{
		circuit(ss7.CircuitStatus{CIC: 14, State: "idle"}, ""), circuit(ss7.CircuitStatus{CIC: 15, State: "idle"}, ""),
		circuit(ss7.CircuitStatus{CIC: 17, State: "idle"}, ""),
		circuit(ss7.CircuitStatus{CIC: 18, State: "answered", Call: "incoming", BlockedLocally: []string{"maintenance"}, Pending: []ss7.Action{ss7.Block}}, "A"),
	})
	const want = `CIC       STATE     BLOCKED HERE  BLOCKED THERE  UNACKNOWLEDGED  CALL
14-15,17  idle      -             -              -               -
18        answered  maintenance   -              block           A incoming
`
	if err := c.Circuits(t.Context(), "stp"); err != nil || out.String() != want {
		t.Errorf("%v:\n%s", err, out)
	}
}

func TestClock(t *testing.T) {
	for d, want := range map[time.Duration]string{-time.Second: "0:00", 65 * time.Second: "1:05", time.Hour: "1:00:00", 49*time.Hour + time.Second: "2d 1:00:01"} {
		if got := formatDuration(d); got != want {
			t.Errorf("%v: got %s, want %s", d, got, want)
		}
	}
}
