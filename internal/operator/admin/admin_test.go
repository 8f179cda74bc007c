package admin

import (
	"encoding/json"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/internal/gateway/ss7"
	"github.com/isthmus/isthmus/internal/report/ledger"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/sip"
)

// sources are those of an idle gateway with a configuration.
func sources(t testing.TB, text string) Sources {
	t.Helper()
	cfg, err := config.Parse("f", []byte("routes:\n"+text))
	if err != nil {
		t.Fatal(err)
	}
	return Sources{
		Config: func() *config.Config { return cfg }, Calls: new(ledger.Ledger),
		Registrations: func(string) []sip.Registration { return nil }, Peers: func(string) []sip.PeerState { return nil },
		SS7: func(string) *ss7.Status { return nil }, Draining: func(string) bool { return false },
		Ready: func() bool { return true }, Loaded: func() (time.Time, bool) { return time.Unix(0, 0), true },
	}
}

func serve(s Sources, r *http.Request) (_ *httptest.ResponseRecorder, log string) {
	w, lines := httptest.NewRecorder(), new(strings.Builder)
	NewServer(s, slog.New(slog.NewTextHandler(lines, nil))).Handler.ServeHTTP(w, r)
	return w, lines.String()
}

func request(s Sources, method, host, path string) *httptest.ResponseRecorder {
	r := httptest.NewRequest(method, path, nil)
	r.Host = host
	w, _ := serve(s, r)
	return w
}

// wantAnswer checks the status, and a part of the JSON, that "METHOD /path" gets.
func wantAnswer(t *testing.T, s Sources, line string, status int, part string) {
	t.Helper()
	method, path, _ := strings.Cut(line, " ")
	if w := request(s, method, "localhost", path); w.Code != status || !strings.Contains(w.Body.String(), part) || !json.Valid(w.Body.Bytes()) {
		t.Errorf("%s: got %d %s, want %d and %s", line, w.Code, w.Body, status, part)
	}
}

func wantJSON(t *testing.T, s Sources, path, want string) {
	t.Helper()
	w := request(s, http.MethodGet, "localhost", path)
	want = strings.NewReplacer("\n", "", "\t", "").Replace(want) + "\n"
	if got := w.Body.String(); got != want || w.Header().Get("Content-Type") != "application/json" {
		t.Errorf("%s, as %s:\ngot  %swant %s", path, w.Header().Get("Content-Type"), got, want)
	}
}

func start(calls *ledger.Ledger, id string, records ...call.Record) func(call.Record) {
	watch := calls.Observers()[0](id)
	for _, r := range records {
		watch(r)
	}
	return watch
}

func TestCalls(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := sources(t, "")
		wantJSON(t, s, "/api/calls", "[]")

		first := start(s.Calls, "Z",
			call.LegOpened{Trunk: "office"}, call.Identified{Called: "112", Calling: "+46846500401", Restricted: true, Emergency: true},
			call.LegOpened{Leg: 1, Trunk: "down"}, call.LegOpened{Leg: 2, Trunk: "carrier"})
		time.Sleep(time.Second)
		first(call.Entered{Phase: call.Answered})
		second := start(s.Calls, "A", call.LegOpened{Trunk: "carrier"}, call.Identified{Called: "<b>", Calling: "+442079460123"})
		wantJSON(t, s, "/api/calls", `[
			{"id":"Z","from_trunk":"office","to_trunk":"carrier","calling":"restricted","calling_restricted":true,"called":"112",
			"emergency":true,"phase":"answered","started_at":"2000-01-01T00:00:00Z","answered_at":"2000-01-01T00:00:01Z"},
			{"id":"A","from_trunk":"carrier","to_trunk":"","calling":"+442079460123","calling_restricted":false,"called":"\u003cb\u003e",
			"emergency":false,"phase":"setup","started_at":"2000-01-01T00:00:01Z","answered_at":null}]`)

		first(call.Ended{})
		second(call.Ended{})
		wantJSON(t, s, "/api/calls", "[]")
	})
}

func TestRestrictedNumberIsNotShownAsCalled(t *testing.T) {
	const own = "+46701740605"
	diverted := isup.New(isup.IAM, isup.RedirectingNumber{Digits: "701740605", Presentation: isup.PresentationRestricted})
	replaced := interwork.Change{Before: "0701740605", Restricted: true}
	for name, records := range map[string][]call.Record{
		"the caller's":     {call.Identified{Called: own, Calling: own, Restricted: true}},
		"one in the IAM":   {call.Message{ISUP: diverted}, call.Identified{Called: own}},
		"one in the trace": {call.Identified{Called: own, Restricted: true}, call.Changed{Change: replaced}},
	} {
		calls := new(ledger.Ledger)
		start(calls, "id", records...)
		if list, _ := (Sources{Calls: calls}).calls(filter{}); list[0].Called != "restricted" {
			t.Errorf("%s: called is %q", name, list[0].Called)
		}
		if _, found := (Sources{Calls: calls}).calls(filter{number: "1740"}); found > 0 {
			t.Errorf("%s: a search finds it", name)
		}
	}
}

func TestTrunks(t *testing.T) {
	wantJSON(t, sources(t, ""), "/api/trunks", "[]")
	s := sources(t, `
trunks:
  phones: {users: {alice: {password: sesame}}}
  carrier: {type: sip-i, peers: [udp://127.0.0.1:5080], numbers: {plan: se}}`)
	s.Registrations = func(trunk string) []sip.Registration {
		if trunk != "phones" {
			return nil
		}
		source := sip.Endpoint{Transport: sip.UDP, Host: "127.0.0.1", Port: 5090}
		return []sip.Registration{{User: "alice", Contact: "sip:alice@127.0.0.1", Source: source, Expires: time.Unix(0, 0)}}
	}
	start(s.Calls, "out", call.LegOpened{Trunk: "phones"}, call.LegOpened{Leg: 1, Trunk: "carrier"})
	start(s.Calls, "in the house", call.LegOpened{Trunk: "phones"}, call.LegOpened{Leg: 1, Trunk: "phones"})
	wantJSON(t, s, "/api/trunks", `[
		{"name":"phones","type":"sip","peers":[],"addresses":[],"trusted":false,"plan":"e164","registrations":[
			{"user":"alice","contact":"sip:alice@127.0.0.1","source":"udp://127.0.0.1:5090","expires_at":"1970-01-01T00:00:00Z"}],
			"state":"up","draining":false,"calls":2},
		{"name":"carrier","type":"sip-i","peers":["udp://127.0.0.1:5080"],"addresses":[],"trusted":true,"plan":"se","registrations":[],
			"state":"down","reason":"no peer has an address","draining":false,"calls":1}]`)
	wantAnswer(t, s, "GET /api/trunks/carrier", 200, `"calls":1}`)
	s.Draining = func(trunk string) bool { return trunk == "phones" }
	wantAnswer(t, s, "GET /api/status", 200, `"calls":2,"max_calls":250000,"trunks":{"degraded":0,"down":1,"standby":0,"unknown":0,"up":1},"draining":["phones"]}`)
	wantAnswer(t, s, "GET /api/status", 200, `"loaded_at":"1970-01-01T00:00:00Z","reload_refused":true`)
}

func TestStatuses(t *testing.T) {
	for _, tt := range []struct {
		method, host, path string
		ready              bool
		want               int
	}{
		{"GET", "127.0.0.1:8080", "/healthz", false, 200},
		{"GET", "[::1]:8080", "/readyz", true, 200},
		{"GET", "LocalHost:8080", "/readyz", false, 503},
		{"HEAD", "[::1]", "/healthz", true, 200},
		{"GET", "", "/healthz", true, 200},
		{"POST", "localhost", "/api/calls", true, 405},
		{"GET", "localhost", "/", true, 404},
		{"GET", "example.net:8080", "/api/calls", true, 403},
		{"GET", "localhost.example.net", "/api/calls", true, 403},
		{"GET", "127.0.0.1.example.net", "/api/trunks", true, 403},
		{"GET", "0.0.0.0:8080", "/healthz", true, 403},
	} {
		s := sources(t, "")
		s.Ready = func() bool { return tt.ready }
		if got := request(s, tt.method, tt.host, tt.path).Code; got != tt.want {
			t.Errorf("%+v: got %d", tt, got)
		}
	}
}

// answered is the records of an ordinary call.
var answered = []call.Record{
	call.LegOpened{Trunk: "a"}, call.Message{}, call.Identified{Called: "112"}, call.LegOpened{Leg: 1, Trunk: "b"}, call.Message{},
	call.Entered{Phase: call.Alerting}, call.Entered{Phase: call.Answered}, call.Entered{Phase: call.Releasing}, call.Ended{},
}

func TestListingWhileCallsComeAndGo(t *testing.T) {
	s := sources(t, "")
	var running sync.WaitGroup
	for _, id := range []string{"a", "b", "c", "d"} {
		running.Go(func() {
			for range 100 {
				start(s.Calls, id, answered...)
				if body := request(s, http.MethodGet, "localhost", "/api/calls").Body; !json.Valid(body.Bytes()) {
					t.Errorf("not JSON: %s", body)
				}
			}
		})
	}
	running.Wait()
	wantJSON(t, s, "/api/calls", "[]")
}

func TestMountedPagesLeaveTheAPIItsErrors(t *testing.T) {
	s := sources(t, "")
	says := func(text string) http.HandlerFunc {
		return func(w http.ResponseWriter, _ *http.Request) { WriteJSON(w, text) }
	}
	s.Routes = map[string]http.Handler{"GET /": says("page"), "GET /api/history": says("history")}
	wantAnswer(t, s, "GET /any", 200, "page")
	wantAnswer(t, s, "GET /api/history", 200, "history")
	wantAnswer(t, s, "GET /api/none", 404, `{"error":"there is no route GET /api/none"}`)
	for _, path := range []string{"/api/reload", "/api/calls/A", "/api/trunks/a/drain", "/api/trunks/a/circuits/reset"} {
		wantAnswer(t, s, "GET "+path, 405, `"error"`)
	}
}
