package integration

import (
	"slices"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/otlptest"
	"github.com/isthmus/isthmus/internal/siptest"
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
  inside: {peers: "{{.Inside}}", trusted: true}
  outside: {peers: "{{.Outside}}"}
  partner: {type: sip-i, peers: "{{.Partner}}"}
routes: [{from: inside, to: partner}, {from: outside, to: partner}, {from: partner, to: outside}]
`

func TestTraceContextStaysAmongTrustedTrunks(t *testing.T) {
	t.Parallel()
	start := func(tracing string) (inside, outside, partner *siptest.Peer) {
		g := rig.NewGateway(t)
		inside, outside, partner = g.Peer("udp", "127.0.0.1"), g.Peer("udp", "127.0.0.1"), g.Peer("udp", "127.0.0.1")
		g.Start(trustConfig+tracing, rig.Vars{"Inside": inside.URL(), "Outside": outside.URL(), "Partner": partner.URL()})
		return inside, outside, partner
	}
	// sentOn returns the trace id and the state that leave.
	sentOn := func(from, to *siptest.Peer, parents ...string) (trace, state string) {
		a := from.Invite("+46846500412", audio, siptest.Header("TraceParent", parents...), siptest.Header("tracestate", "a=1", "b=2"))
		b := to.Accept()
		b.Respond(486)
		b.Expect("ACK")
		a.ExpectFailure(486)
		return slices.Concat(strings.Split(b.Invite.Get("traceparent"), "-"), []string{""})[1], b.Invite.Get("tracestate")
	}
	want := func(what, trace, state string) func(string, string) {
		return func(gotTrace, gotState string) {
			t.Helper()
			if trace == "new" && len(gotTrace) == len(foreignTrace) && gotTrace != foreignTrace {
				gotTrace = trace
			}
			equal(t, what, gotTrace+" "+gotState, trace+" "+state)
		}
	}

	inside, outside, partner := start(`tracing: {otlp: "` + otlptest.Start(t).URL + `"}`)
	want("among the trusted", foreignTrace, "a=1,b=2")(sentOn(inside, partner, foreignParent))
	want("from the untrusted", "new", "")(sentOn(outside, partner, foreignParent))
	want("to the untrusted", "", "")(sentOn(partner, outside, foreignParent))
	want("malformed", "new", "")(sentOn(inside, partner, foreignParent[:50]))
	want("twice", "new", "")(sentOn(inside, partner, foreignParent, foreignParent))

	inside, _, partner = start("")
	want("without tracing", "", "")(sentOn(inside, partner, foreignParent))
}
