package integration

import (
	"strings"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/otlptest"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

// The example of W3C Trace Context.
const (
	foreignTrace  = "0af7651916cd43dd8448eb211c80319c"
	foreignParent = "00-" + foreignTrace + "-b7ad6b7169203331-01"
)

const tracedPair = `
tracing: {otlp: "{{.OTLP}}", {{.Sampling}}}
trunks:
  in: {type: {{.InType}}, peers: "{{.In}}", numbers: {plan: se}}
  out: {type: sip-i, peers: "{{.Out}}", numbers: {plan: se, origin: "274"}}
routes: [{from: in, to: out}]
`

func TestTwoGatewaysShareATrace(t *testing.T) {
	t.Parallel()
	west, east, collector := rig.NewGateway(t), rig.NewGateway(t), otlptest.Start(t)
	office, carrier := west.Peer("udp", "127.0.0.1"), east.Peer("udp", "127.0.0.1")
	west.Env, east.Env = []string{"OTEL_SERVICE_NAME=west", "OTEL_BSP_SCHEDULE_DELAY=10"}, []string{"OTEL_SERVICE_NAME=east", "OTEL_BSP_SCHEDULE_DELAY=10"}
	west.Start(tracedPair, rig.Vars{
		"OTLP": collector.URL, "Sampling": `sample: 0, always: "+46846500412"`, "InType": "sip", "In": office.URL(), "Out": "udp://" + east.SIP.String(),
	})
	east.Start(tracedPair, rig.Vars{
		"OTLP": collector.URL, "Sampling": "sample: 0%", "InType": "sip-i", "In": "udp://" + west.SIP.String(), "Out": carrier.URL(),
	})
	span := func(service, name, called string) otlptest.Span {
		return collector.WaitSpan(t, func(s otlptest.Span) bool {
			return s.Resource["service.name"] == service && s.Name == name && s.Attributes["call.called"] == called
		})
	}
	shared := func(called string, invite *siptest.Message, flags string) {
		t.Helper()
		attempt, root := span("west", "leg.outgoing", called), span("east", "call", called)
		equal(t, "east's place", root.TraceID+" "+root.ParentID, attempt.TraceID+" "+attempt.ID)
		equal(t, "the carrier's traceparent", invite.Get("traceparent"), "00-"+root.TraceID+"-"+span("east", "leg.outgoing", called).ID+flags)
	}
	refuse := func(called string, status int) *siptest.Message {
		a := office.Invite(called, audio)
		b := carrier.Accept()
		b.Respond(status)
		b.Expect("ACK")
		a.ExpectFailure(status)
		return b.Invite
	}

	refuse("+46846500417", 486)
	shared("+46846500412", refuse("+46846500412", 486), "-01") // east follows west's choice
	shared("+46846500401", refuse("+46846500401", 404), "-00") // each has chosen late
	equal(t, "east's error", span("east", "call", "+46846500401").Error, true)
	west.Stop()
	east.Stop()
	if text := otlptest.Trace(collector.Spans()).String(); strings.Contains(text, "846500417") {
		t.Errorf("a busy call that nobody chose is traced:\n%s", text)
	}
}

const trustConfig = `
trunks:
  inside: {peers: "{{.Inside}}", trusted: true, headers: {remove: [traceparent, tracestate]}}
  outside: {peers: "{{.Outside}}"}
  partner: {type: sip-i, peers: "{{.Partner}}"}
routes: [{from: inside, to: partner}, {from: outside, to: partner}, {from: partner, to: outside}, {from: partner, prefix: "+467", to: inside}]
`

func TestTraceContextStaysAmongTrustedTrunks(t *testing.T) {
	t.Parallel()
	start := func(tracing string) (inside, outside, partner *siptest.Peer) {
		g := rig.NewGateway(t)
		inside, outside, partner = g.Peer("udp", "127.0.0.1"), g.Peer("udp", "127.0.0.1"), g.Peer("udp", "127.0.0.1")
		g.Start(trustConfig+tracing, rig.Vars{"Inside": inside.URL(), "Outside": outside.URL(), "Partner": partner.URL()})
		return inside, outside, partner
	}
	// sentOn says whose trace the call leaves with, and with what state.
	sentOn := func(from, to *siptest.Peer, called string, parents ...string) string {
		a := from.Invite(called, audio, siptest.Header("TraceParent", parents...), siptest.Header("tracestate", "a=1", "b=2"))
		b := to.Accept()
		b.Respond(486)
		b.Expect("ACK")
		a.ExpectFailure(486)
		switch parent, state := b.Invite.Get("traceparent"), b.Invite.Get("tracestate"); {
		case parent == "":
			return "none" + state
		case strings.Contains(parent, foreignTrace):
			return "the caller's " + state
		default:
			return "a new one" + state
		}
	}

	const fixed, mobile = "+46846500412", "+46701740605"
	inside, outside, partner := start(`tracing: {otlp: "` + otlptest.Start(t).URL + `"}`)
	equal(t, "among the trusted", sentOn(inside, partner, fixed, foreignParent), "the caller's a=1,b=2")
	equal(t, "from the untrusted", sentOn(outside, partner, fixed, foreignParent), "a new one")
	equal(t, "to the untrusted", sentOn(partner, outside, fixed, foreignParent), "none")
	equal(t, "where a rule removes it", sentOn(partner, inside, mobile, foreignParent), "none")
	equal(t, "malformed", sentOn(inside, partner, fixed, foreignParent[:50]), "a new one")
	equal(t, "twice", sentOn(inside, partner, fixed, foreignParent, foreignParent), "a new one")

	inside, _, partner = start("")
	equal(t, "without tracing", sentOn(inside, partner, fixed, foreignParent), "none")
}
