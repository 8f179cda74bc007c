package integration

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/natstest"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

// The nodes hunt upward and the far exchange downward, so that each call's circuit is known.
const (
	circuitNodeConfig = `
cluster: {node: {{.Node}}, servers: [{{.NATS}}], lease: {{.Lease}}}
records: {path: "{{.Records}}"}
shutdown: {drain: 1m}
relay: {ports: {{.Relay}}}
trunks:
  office: {peers: "{{.Office}}", trusted: true, numbers: {plan: se, area_code: "8", origin: "274"}, {{.Keys}}}
  stp:
    {type: m3ua, {{.Signalling}}, traffic_mode: override, opc: 1, dpc: 2, circuits: {{.Circuits}}, hunt: ascending,
    bearer: {{.Bearer}}, numbers: {plan: se}, timers: {start_up: 5m, m3ua: {reconnect: 200ms}}}
routes: [{from: office, to: stp}, {from: stp, to: office}]
`
	farExchangeConfig = `
trunks:
  carrier: {type: sip-i, peers: "{{.Carrier}}", numbers: {plan: se}}
  stp: {type: m3ua, {{.Signalling}}, opc: 2, dpc: 1, circuits: 1-20, hunt: descending, bearer: ` + staticBearer + `, numbers: {plan: se}, timers: {start_up: 5m}}
routes: [{from: carrier, to: stp}, {from: stp, to: carrier}]
`
)

// pointCode is an office behind nodes that share a point code, and a carrier behind a far exchange.
type pointCode struct {
	*site
	far   *rig.Gateway
	lease string // of the nodes to come: long, so that a starved machine moves nothing
	calls []pair // all that were answered
}

func newPointCode(t *testing.T, farSignalling string) *pointCode {
	x := &pointCode{site: newSite(t), far: rig.NewGateway(t), lease: "20s"}
	x.vars["Bearer"], x.vars["Circuits"], x.vars["Signalling"] = staticBearer, "1-20", farSignalling
	x.far.Start(farExchangeConfig, x.vars)
	x.carrier.Target = x.far.SIP
	return x
}

// asp is a node, which may be started again and again.
type asp struct {
	*rig.Gateway
	name, signalling, lease string
	way                     *natstest.Way
}

func (x *pointCode) asp(name, signalling string) *asp {
	return x.start(&asp{rig.NewGateway(x.t), name, signalling, x.lease, x.nats.Way()})
}

func (x *pointCode) start(n *asp) *asp {
	x.t.Helper()
	x.vars["Node"], x.vars["NATS"], x.vars["Records"] = n.name, n.way.URL, filepath.Join(x.dir, n.name+".jsonl")
	x.vars["Signalling"], x.vars["Lease"] = n.signalling, n.lease
	n.Start(circuitNodeConfig, x.vars)
	return n
}

// expectActive waits until a node and the far exchange agree on so many circuits, and sends the office to that node.
func (x *pointCode) expectActive(n *asp, idle, busy int) {
	x.t.Helper()
	n.ExpectCircuits("stp", idle, busy)
	x.far.ExpectCircuits("stp", idle, busy)
	x.office.Target = n.SIP
}

// expectStandby waits until a node is in touch, and is an ASP that stands by.
func (n *asp) expectStandby() {
	expectStored(n.Gateway)
	n.ExpectSS7("stp", "on standby", func(s rig.SS7Trunk) bool { return s.Standby && s.M3UA.Associations[0].ASP == "standby" })
	n.ExpectPage("/api/trunks/stp", `"standby"`)
}

// expectPeer waits until a node has seen the other's present run.
func (n *asp) expectPeer(other *asp) {
	_, nodes := other.Get("/api/nodes")
	n.ExpectPage("/api/nodes", regexp.MustCompile(`"self":true,"state":"\w+",("started":"[^"]+")`).FindStringSubmatch(nodes)[1])
}

// ring starts a call from the office for an even number, and else from the carrier.
func (x *pointCode) ring(n int) (p pair) {
	x.t.Helper()
	if n%2 == 0 {
		p = pair{x.office.Invite("0701740605", audio), x.carrier.Accept()}
		p.called.Respond(180, siptest.ISUP(acm))
	} else {
		p = pair{x.carrier.Invite("+46846500401", audio, siptest.ISUP(iam)), x.office.Accept()}
		p.called.Respond(180)
	}
	p.caller.Expect("180")
	return p
}

// talk is ring with an answer. It returns the office's end first.
func (x *pointCode) talk(n int) pair {
	x.t.Helper()
	p := x.ring(n)
	p.called.Respond(200, audio)
	p.caller.Expect("200")
	p.caller.Ack()
	p.called.Expect("ACK")
	p.called.FollowTarget()
	p.caller, p.called = p.ends(n)
	x.calls = append(x.calls, p)
	return p
}

// end has the office hang up for an even number, and else the carrier.
func (x *pointCode) end(p pair, n int) {
	x.t.Helper()
	from, to := p.ends(n)
	from.Exchange("BYE")
	equal(x.t, "the cause that the other party gets", to.Confirm("BYE").Param("Reason", "cause"), "16")
}

// expectRecords stops the last node, and checks that each answered call has one record, of a normal end.
func (x *pointCode) expectRecords(last *asp) {
	x.t.Helper()
	last.ExpectIdle()
	last.Stop()
	var answered []string
	files, _ := filepath.Glob(filepath.Join(x.dir, "*.jsonl"))
	for _, file := range files {
		text, _ := os.ReadFile(file)
		for line := range bytes.Lines(text) {
			var r nodeRecord
			equal(x.t, "the error in a record", json.Unmarshal(line, &r), nil)
			if r.Outcome == "answered" {
				equal(x.t, "the gateway released an answered call", r.ReleasedBy == "gateway", false)
				answered = append(answered, string(line))
			}
		}
	}
	equal(x.t, "the records of answered calls", len(answered), len(x.calls))
	for i, p := range x.calls {
		others := slices.DeleteFunc(slices.Clone(answered), func(r string) bool { return strings.Contains(r, p.caller.Invite.Get("Call-ID")) })
		equal(x.t, fmt.Sprint("the records of call ", i), len(answered)-len(others), 1)
	}
}
