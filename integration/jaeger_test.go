package integration

import (
	"fmt"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

const jaegerGateway = `
tracing: {otlp: "{{.OTLP}}", sample: 0, always: ["+4684650041"]}
trunks:
  office: {peers: "{{.Office}}", trusted: true, numbers: {plan: se, area_code: "8", origin: "274"}}
  carrier: {type: sip-i, peers: "{{.Carrier}}", numbers: {plan: se}}
  stp: {type: m3ua, peers: "{{.SGP}}", opc: 1, dpc: 2, circuits: "1-15", bearer: {{.Bearer}}, numbers: {plan: se}}
routes: [{from: office, to: carrier}, {from: office, prefix: "+46846500412", to: stp}]
`

func TestJaegerFindsCalls(t *testing.T) {
	t.Parallel()
	// The memory store is the strict one about all tags being in one span. In
	// 1.75.0 it takes the query error=true for error=false.
	t.Run("memory", func(t *testing.T) { findCalls(t, rig.StartJaeger(t, rig.JaegerMemory), "call.error=true") })
	t.Run("badger", func(t *testing.T) { findCalls(t, rig.StartJaeger(t, rig.JaegerBadger), "error=true") })
}

func findCalls(t *testing.T, jaeger *rig.Jaeger, isError string) {
	g, sgp := rig.NewGateway(t), rig.ListenSGP(t, 2, 1)
	office, carrier := g.Peer("udp", "127.0.0.1"), g.Peer("udp", "127.0.0.1")
	g.Start(jaegerGateway, rig.Vars{"OTLP": jaeger.OTLP, "Office": office.URL(), "Carrier": carrier.URL(), "SGP": sgp.URL, "Bearer": staticBearer})
	g.ExpectCircuitsIdle("stp")

	from := func(number string) siptest.Option { return siptest.Header("P-Asserted-Identity", "<tel:"+number+">") }
	callID := func(d *siptest.Dialog) string { return "sip.call_id=" + d.Invite.Get("Call-ID") }
	// find looks for a call by each tag alone, and by all at once. It returns its spans and their events as text.
	find := func(what string, tags ...string) string {
		t.Helper()
		trace := jaeger.Find(strings.Join(tags, " "))
		for _, tag := range tags {
			equal(t, what+", by "+tag, jaeger.Find(tag).TraceID, trace.TraceID)
		}
		t.Logf("%s: %d spans by %s", what, len(trace.Spans), tags)
		return fmt.Sprintf("%s", trace.Spans)
	}

	a := office.Invite("0846500412", audio, from("+46701740605"))
	cic, _ := sgp.Expect("01")
	parties, circuit := []string{"call.called=+46846500412", "call.calling=+46701740605"}, fmt.Sprint("ss7.cic=", cic)
	sgp.Send(cic, acm)
	a.Expect("180")
	find("ringing", append(parties, callID(a), circuit, "leg.trunk=stp", "call.from_trunk=office")...)

	sgp.Send(cic, anm)
	a.Expect("200")
	a.Ack()
	contains(t, "the set-up of a call that is up", find("up", append(parties, circuit, "leg.trunk=stp", "isup.type=ANM")...),
		"leg.incoming", "sent IAM", "digits=846500412", "ITS 6.1 case 1: national number")

	sgp.Send(cic, relNormal)
	sgp.Expect("10")
	a.Confirm("BYE")
	find("ended", append(parties, callID(a), circuit, "call.to_trunk=stp", "call.cause=16", "call.outcome=answered")...)
	for _, s := range jaeger.Find(parties[0]).Spans {
		equal(t, "Jaeger's warnings about "+s.OperationName, fmt.Sprint(s.Warnings), "[]")
	}

	refuse := func(dialled string, status int, options ...siptest.Option) (a, b *siptest.Dialog) {
		a = office.Invite(dialled, append(options, audio)...)
		b = carrier.Accept()
		b.Respond(status)
		b.Expect("ACK")
		a.ExpectFailure(status)
		return a, b
	}
	a, b := refuse("0846500417", 486, from("+46701740606"), siptest.Header("Privacy", "id"))
	busy := find("busy", "call.called=+46846500417", callID(a), callID(b), "leg.trunk=carrier", "call.cause=17", "call.calling=[masked]")
	equal(t, "the withheld caller shows", strings.Contains(busy, "1740606") || len(jaeger.Search("call.calling=+46701740606")) > 0, false)

	a, b = refuse("0846500499", 404, from("+46701740607"))
	contains(t, "a failed call that was not sampled",
		find("failed", isError, "call.called=+46846500499", "call.calling=+46701740607", callID(a), callID(b), "call.cause=1"),
		"sent INVITE", "received 404 Not Found")
	equal(t, "the failed attempt", jaeger.Find("leg.trunk=carrier leg.cause=1").TraceID, jaeger.Find(callID(a)).TraceID)
}
