package integration

import (
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

// A request first reaches the node that lacks its dialog, and then the one that has resumed it.
func TestNodesServeCallsOnEachTransport(t *testing.T) {
	t.Parallel()
	for _, network := range []string{"udp", "tcp", "tls"} {
		t.Run(network, func(t *testing.T) {
			t.Parallel()
			s, a, b := newSite(t), rig.NewGateway(t), rig.NewGateway(t)
			listeners := map[*rig.Gateway]netip.AddrPort{a: a.SIP, b: b.SIP}
			switch network {
			case "tcp":
				s.office = a.Peer(network, "127.0.0.7")
			case "tls":
				p := newPKI(t)
				listeners[a], listeners[b] = a.AlsoListen(network, "127.0.0.1"), b.AlsoListen(network, "127.0.0.1")
				s.office = a.TLSPeer("127.0.0.7", listeners[a], p.ours.Config(p.carrier, "gw.example.net"))
				s.vars["Keys"] = "tls: {" + p.gateway.Keys() + ", ca: " + p.theirs.File + ", names: sbc.example.com}"
			}
			// With a session timer, no check of the dialog comes between the lines of the script.
			s.vars["Office"], s.vars["Keys"] = s.office.URL(), strings.TrimSuffix("timers: {session: 1h}, "+s.vars["Keys"], ", ")
			aim := func(g *rig.Gateway) {
				s.office.Disconnect()
				s.office.Target, s.carrier.Target = listeners[g], g.SIP
			}
			s.start(a, "a", s.nats.Way())
			s.start(b, "b", s.nats.Way())
			a.ExpectPage("/api/nodes", `"b"`)
			b.ExpectPage("/api/nodes", `"a"`)
			aim(a)
			calls := []pair{s.call(), s.call(), s.call(), s.call()}
			expectStored(a)

			aim(b)
			for n, p := range calls[:2] {
				p.hold(n)
				p.hangUp(n)
			}
			unknown := calls[0].caller.Request("INFO", siptest.Tag("unknown"))
			equal(t, "the CSeq of the refusal", calls[0].caller.Expect("481").CSeq(), unknown.CSeq())

			siptest.Eventually(t, "a has written two records", func() bool {
				text, _ := os.ReadFile(filepath.Join(s.dir, "a.jsonl"))
				return strings.Count(string(text), "\n") == 2
			})
			a.Kill()
			expectResumed(b, 2)
			for n, p := range calls[2:] {
				p.hold(1 - n)
				p.hangUp(n)
			}
			var writers string
			for _, r := range s.records(calls, b) {
				writers += r.Node
			}
			equal(t, "who wrote the records", writers, "aabb")
		})
	}
}
