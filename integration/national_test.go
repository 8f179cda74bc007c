package integration

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/otlptest"
	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/internal/test/testenv"
)

// country is a configuration and the calls to place on it. Each {{.name}} in it
// is the tapped peer of the trunk with that name.
type country struct {
	name, config string
	play         func(interconnect)
}

// interconnect is a country's running gateway.
type interconnect struct {
	wire
	gateway   *rig.Gateway
	peers     map[string]*siptest.Peer
	collector *otlptest.Collector
}

// Every call is also put to "b2bua explain", which must foretell it.
func TestNationalRulesOnLiveCalls(t *testing.T) {
	testenv.Tool(t, "tshark")
	t.Parallel()
	var capture rig.Capture
	var claims []claim
	for _, c := range []country{sweden, austria, australia, editions} {
		t.Run(c.name, func(t *testing.T) {
			x := interconnect{wire{t: t, claims: &claims}, rig.NewGateway(t), map[string]*siptest.Peer{}, otlptest.Start(t)}
			vars := rig.Vars{"Configs": filepath.Join(testenv.Root(t), "configs"), "OTLP": x.collector.URL}
			for _, name := range regexp.MustCompile(`\{\{\.([a-z]+)}}`).FindAllStringSubmatch(c.config, -1) {
				x.peers[name[1]] = capture.Peer(x.gateway, "udp", "127.0.0.1")
				vars[name[1]] = x.peers[name[1]].URL()
			}
			x.gateway.Env = []string{"OTEL_BSP_SCHEDULE_DELAY=20"}
			x.gateway.Start(c.config+`tracing: {otlp: "{{.OTLP}}"}`, vars)
			c.play(x)
			x.gateway.ExpectIdle()
		})
	}
	checkCapture(t, &capture, claims)
}

// attempt is a call as its caller makes it.
type attempt struct {
	from, dialled, calling string
	iam                    signalled
}

// foretold is what the tests read of "b2bua explain --json".
type foretold struct {
	Attempts []struct {
		Trunk  string
		Leaves *foretoldMessage
	}
	Refusal struct{ Leaves foretoldMessage }
}

type foretoldMessage struct {
	RequestURI string `json:"request_uri"`
	Status     int
	Headers    []string
	Hex        string
}

// start sends a call's INVITE, and asks what will become of it.
func (x interconnect) start(c attempt) (a *siptest.Dialog, f foretold) {
	x.t.Helper()
	args := []string{"explain", "--json", "-c", x.gateway.Config, "--from", c.from}
	options := []siptest.Option{audio, siptest.Header("From", "<sip:caller.invalid>;tag=1")}
	if c.calling != "" {
		uri := "<sip:" + c.calling + "@caller.invalid>"
		args, options = append(args, "--calling", c.calling), append(options, siptest.Header("From", uri+";tag=1"), siptest.Header("P-Asserted-Identity", uri))
	}
	if c.iam.called != "" {
		c.dialled = c.iam.called
		args, options = append(args, "--iam", c.iam.hex()), append(options, siptest.ISUP(c.iam.hex()))
	}
	out, err := rig.B2BUA(x.t, append(args, c.dialled)...).Output()
	if json.Unmarshal(out, &f) != nil || (err != nil) != (f.Refusal.Leaves.Status != 0) {
		x.t.Fatalf("%q: %v after %s", args, err, out)
	}
	return x.peers[c.from].Invite(c.dialled, options...), f
}

func (x interconnect) compare(m *siptest.Message, f foretoldMessage) {
	x.t.Helper()
	equal(x.t, "the foretold ISUP of "+m.StartLine, f.Hex, strings.ReplaceAll(m.ISUP(), " ", ""))
	equal(x.t, "the foretold status", f.Status, m.Status())
	if f.Status == 0 {
		equal(x.t, "the foretold Request-URI", f.RequestURI, m.URI())
	}
	contains(x.t, m.StartLine, m.String(), f.Headers...)
	for _, name := range []string{"P-Asserted-Identity", "Privacy"} {
		contains(x.t, "the foretold headers", strings.Join(f.Headers, "\n"), m.All(name)...)
	}
}

// place makes a call that reaches a trunk with the fields that are claimed.
func (x interconnect) place(c attempt, to string, fields ...string) (a, b *siptest.Dialog) {
	x.t.Helper()
	a, f := x.start(c)
	b = x.peers[to].Accept()
	x.shows(b.Invite, fields...)
	if len(f.Attempts) == 0 || f.Attempts[0].Trunk != to || f.Attempts[0].Leaves == nil {
		x.t.Fatalf("%+v reached %s, but explain says %+v", c, to, f)
	}
	x.compare(b.Invite, *f.Attempts[0].Leaves)
	return a, b
}

// leaves is place for a call whose INVITE is all that matters.
func (x interconnect) leaves(c attempt, to string, fields ...string) {
	x.t.Helper()
	busy(x.place(c, to, fields...))
}

// refused makes a call that the gateway refuses, with a reason in its trace.
func (x interconnect) refused(c attempt, status, cause int, reason string) {
	x.t.Helper()
	a, f := x.start(c)
	response := a.ExpectFailure(status)
	x.compare(response, f.Refusal.Leaves)
	if c.iam.called != "" {
		x.showsREL(response, cause)
	} else {
		x.shows(response, noISUP, fmt.Sprint("sip.reason_cause_q850=", cause))
	}
	root := x.traceOf(a).Span(x.t, "call")
	equal(x.t, "the trace's cause", root.Attributes["call.cause"], fmt.Sprint(cause))
	contains(x.t, "the trace's reason", root.Attributes["call.reason"], reason)
}

func (x interconnect) traceOf(caller *siptest.Dialog) otlptest.Trace {
	x.t.Helper()
	leg := x.collector.WaitSpan(x.t, func(s otlptest.Span) bool { return s.Attributes["sip.call_id"] == caller.Invite.Get("Call-ID") })
	root := x.collector.WaitSpan(x.t, func(s otlptest.Span) bool { return s.ID == leg.ParentID })
	return x.collector.WaitTrace(x.t, "call.id", root.Attributes["call.id"])
}

// signalled is an IAM, written out from Q.763 so that it owes nothing to package isup.
type signalled struct {
	connection, forward, category, nature byte
	called, optional                      string
}

func (s signalled) hex() string {
	called := digits(s.nature, "10", s.called)
	return fmt.Sprintf("01 %02x %02x 01 %02x 03 02 %02x %s %s 00", s.connection, 0x20|s.forward, s.category, len(strings.Fields(called))+1, called, s.optional)
}

// digits returns the length and value of a parameter with address signals: an
// octet with the odd/even bit, any further indicators, and the signals.
func digits(first byte, indicators, signals string) string {
	octets := append([]string{fmt.Sprintf("%02x", first|byte(len(signals)%2)<<7)}, strings.Fields(indicators)...)
	for signals += "0"; len(signals) > 1; signals = signals[2:] {
		octets = append(octets, signals[1:2]+signals[:1])
	}
	return fmt.Sprintf("%02x %s ", len(octets), strings.Join(octets, " "))
}

// tshark's fields, each to be followed by its value.
const (
	calledIs       = "isup.called="
	natureIs       = "isup.called_party_nature_of_address_indicator="
	tnsIs          = "isup.transit_network_selection="
	callingIs      = "isup.calling="
	presentationIs = "isup.address_presentation_restricted_indicator="
	categoryIs     = "isup.calling_partys_category="
	abroadIs       = "isup.forw_call_natnl_inatnl_call_indicator="
	uriUserIs      = "sip.r-uri.user="
)
