package integration

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/natstest"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

const nodeConfig = `
cluster: {node: {{.Node}}, servers: [{{.NATS}}], lease: 2s, {{.Cluster}}}
records: {path: "{{.Records}}"}
relay: {ports: {{.Relay}}}
shutdown: {drain: 1m}
trunks:
  office: {type: sip, peers: [{{.Office}}], trusted: true, numbers: {plan: se, area_code: "8", origin: "274"}, {{.Keys}}}
  carrier: {type: sip-i, peers: [{{.Carrier}}], numbers: {plan: se}}
routes:
  - {from: office, to: [carrier]}
`

// site is a NATS server, and an office that calls a carrier through its nodes.
type site struct {
	t               *testing.T
	nats            *natstest.Server
	office, carrier *siptest.Peer
	vars            rig.Vars
	dir             string
}

func newSite(t *testing.T, natsConfig ...string) *site {
	s := &site{t: t, nats: natstest.Start(t, natsConfig...), office: patientPeer(t), carrier: patientPeer(t), dir: t.TempDir()}
	s.vars = rig.Vars{"Office": s.office.URL(), "Carrier": s.carrier.URL(), "Keys": "", "Cluster": "", "Relay": "40000-44999"}
	return s
}

// checked is a socket that answers a survivor's checks of a dialog, which no script can foresee.
type checked struct{ net.PacketConn }

func (c checked) ReadFrom(buffer []byte) (int, net.Addr, error) {
	for {
		n, from, err := c.PacketConn.ReadFrom(buffer)
		if err != nil || !bytes.HasPrefix(buffer[:n], []byte("OPTIONS ")) {
			return n, from, err
		}
		_, headers, _ := bytes.Cut(buffer[:n], []byte("\r\n"))
		_, _ = c.WriteTo(append([]byte("SIP/2.0 200 OK\r\n"), headers...), from) // the next read fails too
	}
}

func patientPeer(t *testing.T) *siptest.Peer {
	socket, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	_ = socket.(*net.UDPConn).SetReadBuffer(4 << 20) // the default serves all but a busy machine
	p := siptest.Attach(t, checked{socket})
	p.Patience = 30 * time.Second
	return p
}

func (s *site) start(g *rig.Gateway, name string, way *natstest.Way) {
	s.t.Helper()
	s.vars["Node"], s.vars["NATS"], s.vars["Records"] = name, way.URL, filepath.Join(s.dir, name+".jsonl")
	g.Start(nodeConfig, s.vars)
}

// node starts one that is in touch with NATS.
func (s *site) node(name string) (*rig.Gateway, *natstest.Way) {
	s.t.Helper()
	g, way := rig.NewGateway(s.t), s.nats.Way()
	s.start(g, name, way)
	expectStored(g)
	return g, way
}

func expectStored(g *rig.Gateway) {
	g.ExpectPage("/metrics", "isthmus_cluster_in_touch 1\n")
	g.ExpectPage("/metrics", "isthmus_cluster_unsaved_calls 0\n")
}

func expectResumed(g *rig.Gateway, calls int) {
	g.ExpectPage("/metrics", fmt.Sprintf("isthmus_cluster_resumed_calls_total %d\n", calls))
}

// aim sends the peers' requests to a node, as a floating address would.
func (s *site) aim(g *rig.Gateway) { s.office.Target, s.carrier.Target = g.SIP, g.SIP }

// pair is the two ends of a call.
type pair struct{ caller, called *siptest.Dialog }

// call connects one whose caller is withheld.
func (s *site) call() pair {
	s.t.Helper()
	a := s.office.Invite("0701740605", audio, siptest.Header("P-Asserted-Identity", "<tel:+46846500401>"), siptest.Header("Privacy", "id"))
	b := s.carrier.Accept()
	b.Respond(200, audio, siptest.ISUP(anm))
	b.Expect("ACK")
	a.Expect("200")
	a.Ack()
	b.FollowTarget()
	return pair{a, b}
}

// ends returns first the caller's end for an even number, and else the other.
func (p pair) ends(n int) (first, second *siptest.Dialog) {
	if n%2 == 0 {
		return p.caller, p.called
	}
	return p.called, p.caller
}

func (p pair) hangUp(n int) {
	from, to := p.ends(n)
	from.Exchange("BYE")
	to.Confirm("BYE")
}

func (p pair) hold(n int) {
	from, to := p.ends(n)
	from.Request("INVITE", onHold)
	to.Confirm("INVITE", siptest.SDP(siptest.Audio(5000, "recvonly")))
	to.Expect("ACK")
	from.Expect("200 INVITE")
	from.Ack()
}

// nodeRecord is what the tests read of a call record.
type nodeRecord struct {
	Node, Calling, Called, Outcome string
	ReleasedBy                     string `json:"released_by"`
	In                             struct {
		CallID string `json:"call_id"`
	}
	Out      struct{ Called struct{ Number string } }
	Attempts []struct{ Status int }
}

// records stops the nodes, and returns the one record that each call must have: whole, and still masked.
func (s *site) records(calls []pair, nodes ...*rig.Gateway) (ordered []nodeRecord) {
	s.t.Helper()
	for _, g := range nodes {
		g.ExpectIdle()
		g.Stop()
		equal(s.t, "the log shows the caller", strings.Contains(g.Output(), "6500401"), false)
	}
	files, _ := filepath.Glob(filepath.Join(s.dir, "*.jsonl"))
	byCall := map[string][]nodeRecord{}
	for _, file := range files {
		text, _ := os.ReadFile(file)
		equal(s.t, "a record shows the caller", bytes.Contains(text, []byte("6500401")), false)
		for line := range bytes.Lines(text) {
			var r nodeRecord
			equal(s.t, "the error in a record", json.Unmarshal(line, &r), nil)
			byCall[r.In.CallID] = append(byCall[r.In.CallID], r)
		}
	}
	equal(s.t, "the calls with records", len(byCall), len(calls))
	for _, p := range calls {
		found := byCall[p.caller.Invite.Get("Call-ID")]
		if len(found) != 1 {
			s.t.Fatalf("a call has the records %+v", found)
		}
		r := found[0]
		equal(s.t, "the record", fmt.Sprint(r.Outcome, " ", r.Calling, " ", r.Called, " ", r.Out.Called.Number, " ", r.Attempts), "answered [masked] +46701740605 701740605 [{200}]")
		ordered = append(ordered, r)
	}
	return ordered
}
