package demo

import (
	"context"
	"io"
	"net"
	"net/http"
	"net/netip"
	"os"
	"regexp"
	"strings"
	"sync"
	"testing"
	"unicode/utf8"

	"github.com/isthmus/isthmus/internal/test/otlptest"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

func TestMain(m *testing.M) {
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "OTEL_") {
			os.Unsetenv(name)
		}
	}
	os.Exit(m.Run())
}

// screen keeps what a demo prints.
type screen struct {
	mu   sync.Mutex
	text strings.Builder
}

func (s *screen) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.Write(p)
}

func (s *screen) String() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.String()
}

// wait returns the submatches of a pattern, once it is on the screen.
func (s *screen) wait(t *testing.T, pattern string) (match []string) {
	t.Helper()
	re := regexp.MustCompile(pattern)
	siptest.Eventually(t, "the demo prints "+pattern, func() bool {
		match = re.FindStringSubmatch(s.String())
		return match != nil
	})
	return match
}

func TestOnce(t *testing.T) {
	t.Parallel()
	collector, out := otlptest.Start(t), new(screen)
	if err := Run(t.Context(), out, Options{Once: true, OTLP: collector.URL}); err != nil {
		t.Fatalf("%v, after:\n%s", err, out)
	}
	text := out.String()
	for _, want := range []string{
		"INVITE + IAM", "180 Ringing + ACM", "200 OK + ANM", "BYE + REL", "called: 46500412 → +46846500412", "ITS 6.1",
		"◄─ 486 Busy Here ─", "cause: 17 user busy", "called party number: 379112274", `origin code "274"`, "All 7 calls went as they should",
		"category: 15 → 10", "→ not required", "G549 table 13-1", "145630855501234", "cause recommendation: implied → Q.931",
		"─ IAM (CIC 1, OPC 1, DPC 2) ─", "◄─ ANM (CIC 1, OPC 2, DPC 1) ─",
	} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in:\n%s", want, text)
		}
	}
	for line := range strings.SplitSeq(text, "\n") {
		if utf8.RuneCountInString(line) > 100 {
			t.Errorf("a line is too wide: %s", line)
		}
	}

	for called, outcome := range map[string]string{"+46846500412": "answered", "+46846500417": "busy", "112": "answered", "+46701740605": "answered"} {
		root := collector.WaitTrace(t, "call.called", called).Span(t, "call")
		if root.Attributes["call.outcome"] != outcome || root.Error || !strings.Contains(text, "trace "+root.TraceID) {
			t.Errorf("the call to %s has trace %s: %v", called, root.TraceID, root.Attributes)
		}
	}
	_, lastLadder, _ := strings.Cut(text, "A withheld number")
	lastLadder, _, _ = strings.Cut(lastLadder, "\n━━")
	if withheld := lastLadder + collector.WaitTrace(t, "call.restricted", "true").String(); strings.Contains(withheld, "46500400") {
		t.Errorf("the withheld number shows:\n%s", withheld)
	}
}

func TestAWrongGatewayFailsTheDemo(t *testing.T) {
	t.Parallel()
	for _, tt := range []struct{ old, new, want string }{
		{`origin: "274"`, `origin: "275"`, "1 of 7 calls failed:\ncall 3, to 112: the IAM calls 379112275"},
		{`{plan: se}`, `{plan: se, format: international}`, "call 1, to 46500412: the IAM calls 46846500412 (international number)"},
		{`004 00"`, `004 02"`, "the IAM does not carry the phone's number"},
		{`isup: g500-2000`, `isup: g500-2002`, "call 5, to 0855501234: the IAM has category 15"},
		{`from: office,`, `from: office, prefix: "+44",`, "4 of 7 calls failed:\ncall 1, to 46500412: the call did not reach the exchange"},
	} {
		t.Run(tt.new, func(t *testing.T) {
			t.Parallel()
			out := new(screen)
			err := run(t.Context(), out, Options{Once: true}, strings.Replace(gatewayYAML, tt.old, tt.new, 1))
			if err == nil || !strings.Contains(err.Error(), tt.want) || !strings.Contains(out.String(), "✗ Failed") {
				t.Errorf("got %v, after:\n%s", err, out)
			}
		})
	}
}

func TestASoftphoneFollowsTheInstructions(t *testing.T) {
	t.Parallel()
	taken, err := net.Listen("tcp4", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	port := taken.Addr().(*net.TCPAddr).AddrPort().Port()

	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	out, result := new(screen), make(chan error, 1)
	go func() { result <- Run(ctx, out, Options{SIPPort: port, AdminPort: port}) }()
	account := out.wait(t, `(?s)Server +(\S+).*User +(\S+).*Password +(\S+).*console.*?(http://\S+/)\n`)
	user, password, calls := account[2], account[3], account[4]+"api/history"

	phone := siptest.Listen(t, "udp", "127.0.0.1")
	phone.Target = netip.MustParseAddrPort(account[1])
	phone.Invite("112").ExpectFailure(401)
	phone.Register(user, password)
	dial := func(number string) *siptest.Dialog {
		return phone.Dialog(phone.Login(phone.NewRequest("INVITE", number, siptest.SDP(siptest.Audio(int(port)))), user, password))
	}
	dial("0846500417").ExpectFailure(486)
	out.wait(t, `(?s)Your call.*\+46846500401 → \+46846500417.*486 Busy Here`)

	d := dial("112")
	d.Expect("180")
	d.Expect("200")
	d.Ack()
	out.wait(t, `origin code "274", from 846500401`)
	response, err := http.Get(calls)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if body, _ := io.ReadAll(response.Body); !strings.Contains(string(body), `"112"`) || !strings.Contains(string(body), `"outcome":"busy"`) {
		t.Errorf("%s gives %s", calls, body)
	}

	stop()
	d.Confirm("BYE")
	if err := <-result; err != nil {
		t.Error(err)
	}
}

func TestAFreePortIsPreferred(t *testing.T) {
	free, err := freeAddress(0)
	if err != nil {
		t.Fatal(err)
	}
	if again, err := freeAddress(free.Port()); again != free || err != nil || !again.Addr().IsLoopback() {
		t.Errorf("got %v, %v; want %v", again, err, free)
	}
}
