package console_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/isup"
)

type ladder struct {
	Verdict struct {
		Title, Detail string
		Step          *int
	}
	TraceID  string `json:"trace_id"`
	TraceURL string `json:"trace_url"`
	Whole    bool
	Steps    []step
}

type step struct{ Kind, Name, SIP, Rule string }

func TestVerdicts(t *testing.T) {
	t.Parallel()
	r := start(t, "1-4", "")
	r.awaitCircuits()
	dial := func(number string) *siptest.Dialog { return r.office.Invite(number, offer, caller("0846500400")) }
	check := func(id, title, detail, decisive string) {
		t.Helper()
		l, name := getJSON[ladder](r, "api/history/"+id), ""
		if l.Verdict.Step != nil {
			name = l.Steps[*l.Verdict.Step].Name
		}
		if v := l.Verdict; v.Title != title || v.Detail != detail || name != decisive || !l.Whole {
			t.Errorf("got  %q, %q at %q\nwant %q, %q at %q", v.Title, v.Detail, name, title, detail, decisive)
		}
	}

	a, b := connect(dial("0846500412"), r.carrier)
	check(r.latest(), "In conversation", "Trunk carrier has answered.", "")
	hangUp(b, a)
	check(r.ended(), "Answered, and the called party hung up", "Trunk carrier sent BYE: cause 16, normal call clearing.", "BYE")

	a = dial("0846500417")
	refuse(r.carrier, 486, cause(isup.CauseUserBusy))
	a.ExpectFailure(486)
	check(r.ended(), "The called party was busy", "Trunk carrier sent 486 Busy Here: cause 17, user busy.", "486 Busy Here")

	dial("0980319247").ExpectFailure(404)
	check(r.ended(), "The gateway refused the call", "The gateway released it with cause 3, no route to destination: no route matches the call.", "")

	a = dial("0406280412")
	refuse(r.carrier, 503, cause(isup.CauseNoCircuitAvailable))
	refuse(r.lines, 404)
	a.ExpectFailure(404)
	check(r.ended(), "Trunk stockholm refused the call", "Trunk stockholm sent REL: cause 1, unallocated number. Tried first: carrier (cause 34).", "REL")

	dial("+4698031924700000000").ExpectFailure(484)
	r.ended()

	for query, want := range map[string]int{
		"": 5, "q=924700000": 1, "q=08-465+004+17": 1, "q=" + a.Invite.Get("Call-ID"): 1, "cause=17": 1, "outcome=failed": 3,
		"trunk=stockholm": 1, "trunk=carrier&outcome=answered": 1, "cic=4000": 0,
	} {
		if got := getJSON[listing](r, "api/history?"+query).Total; got != want {
			t.Errorf("%q finds %d calls, want %d", query, got, want)
		}
	}
}

func TestTheLinkToATrace(t *testing.T) {
	t.Parallel()
	r := start(t, "1", traced(t))
	r.office.Invite("0980319247", offer).ExpectFailure(404)
	l := getJSON[ladder](r, "api/history/"+r.ended())
	if len(l.TraceID) != 32 || l.TraceURL != "https://jaeger.example/ui/trace/"+l.TraceID || r.found(l.TraceID) != 1 {
		t.Errorf("trace %q at %q", l.TraceID, l.TraceURL)
	}

	r = start(t, "1", "tracing: {ui: 'https://jaeger.example/ui/'}\n")
	r.office.Invite("0980319247", offer).ExpectFailure(404)
	if l := getJSON[ladder](r, "api/history/"+r.ended()); l.TraceURL != "" {
		t.Errorf("a link to a trace that went nowhere: %s", l.TraceURL)
	}
}

func TestWithoutAHistoryCallsInProgressAreListed(t *testing.T) {
	t.Parallel()
	r := start(t, "1", "console: {history_mb: 0}\n")
	a, b := connect(r.office.Invite("0846500412", offer), r.carrier)
	id := r.latest()
	if l := getJSON[ladder](r, "api/history/"+id); l.Whole || len(l.Steps) > 0 || l.Verdict.Title != "In conversation" {
		t.Errorf("got %+v", l)
	}
	if response, body := r.fetch("api/history/" + id + "/pcap"); response.StatusCode != http.StatusNotFound {
		t.Errorf("the capture is %q", body)
	}
	hangUp(a, b)
	siptest.Eventually(t, "the call is forgotten", func() bool { return r.found("") == 0 })
	contains(t, "the list", r.get("api/history"), `"keeping":false`)
}

func TestBadRequestsNameTheirFault(t *testing.T) {
	t.Parallel()
	r := start(t, "1", "")
	for path, want := range map[string]string{
		"api/history?cic=4096":                    "cic: want a whole number from 0 to 4095",
		"api/history?cause=busy":                  "cause: want a whole number from 1 to 127",
		"api/history?limit=0":                     "limit: want a whole number from 1 to 500",
		"api/history?outcome=lost":                "outcome: want one of live, answered",
		"api/history?after=x":                     "after: want the value of next",
		"api/history?number=1":                    "there is no parameter",
		"api/history?q=%zz":                       "invalid URL escape",
		"api/history/none":                        "there is no call",
		"api/history/none/pcap":                   "there is no call",
		"api/explain?from=nowhere&dialled=1":      "there is no trunk",
		"api/explain?from=office":                 "nothing is dialled",
		"api/explain?from=carrier&iam=01":         "iam: ",
		"api/explain?from=office&dialled=1&noa=3": "no IAM arrives on it",
		"console/none.js":                         "not found",
	} {
		if response, body := r.fetch(path); response.StatusCode/100 != 4 || !strings.Contains(body, want) {
			t.Errorf("%s: got %s %s, want %q", path, response.Status, body, want)
		}
	}
}

func TestPagesHaveTheirPolicyAndType(t *testing.T) {
	t.Parallel()
	r := start(t, "1", "")
	for path, want := range map[string]string{"": "text/html", "console/app.js": "javascript", "console/base.css": "text/css", "console/icon.svg": "image/svg"} {
		response, _ := r.fetch(path)
		contains(t, path, response.Header.Get("Content-Type"), want)
		contains(t, path, response.Header.Get("Content-Security-Policy"), "default-src 'none'", "frame-ancestors 'none'", "require-trusted-types-for 'script'")
	}
}
