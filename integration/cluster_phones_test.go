package integration

import (
	"fmt"
	"net"
	"net/netip"
	"regexp"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/natstest"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

const phonesNodeConfig = `
cluster: {node: {{.Node}}, servers: [{{.NATS}}], lease: {{.Lease}}, secret: what-both-nodes-know}
relay: {ports: {{.Ports}}}
trunks:
  phones:
    numbers: {plan: se, area_code: "8", origin: "274"}
    users: {alice: {password: hemligt, number: "08-465 004 01"}}
    {{.Keys}}
  carrier: {type: sip-i, peers: "{{.Carrier}}", numbers: {plan: se}}
routes:
  - {from: phones, to: carrier}
  - {from: carrier, to: phones}
`

// phoneSite is two nodes, of which a has a further listener for phones.
type phoneSite struct {
	*site
	a, b     *rig.Gateway
	listener netip.AddrPort
}

func newPhoneSite(t *testing.T, network, keys string) *phoneSite {
	s := &phoneSite{site: &site{t: t, nats: natstest.Start(t), carrier: patientPeer(t)}, a: rig.NewGateway(t), b: rig.NewGateway(t)}
	s.vars = rig.Vars{"Carrier": s.carrier.URL(), "Keys": keys, "Lease": "10s"}
	s.a.Peer("udp", "127.0.0.6") // or skip
	s.listener = s.a.AlsoListen(network, "127.0.0.6")
	return s
}

func (s *phoneSite) run(g *rig.Gateway, name string) {
	s.t.Helper()
	s.vars["Node"], s.vars["NATS"], s.vars["Ports"] = name, s.nats.Way().URL, g.RelayPorts()
	g.Start(phonesNodeConfig, s.vars)
}

func (s *phoneSite) runBoth() {
	s.t.Helper()
	s.run(s.a, "a")
	s.run(s.b, "b")
	s.a.ExpectPage("/api/nodes", `"b"`)
	s.b.ExpectPage("/api/nodes", `"a"`)
}

// strictNAT is a socket that hears from one address and port alone.
type strictNAT struct {
	net.PacketConn
	t    *testing.T
	open netip.AddrPort
}

func (n strictNAT) ReadFrom(buffer []byte) (int, net.Addr, error) {
	for {
		size, from, err := n.PacketConn.ReadFrom(buffer)
		if err != nil || from.String() == n.open.String() {
			return size, from, err
		}
		n.t.Errorf("the NAT has dropped %q from %s", buffer[:size], from)
	}
}

// phoneBehindNAT returns one that nothing reaches but by the flow that it opens to a.
func (s *phoneSite) phoneBehindNAT(network string) *siptest.Peer {
	t := s.t
	switch network {
	case "tcp":
		p := s.a.Peer(network, "127.0.0.2")
		p.Target = s.listener
		return p
	case "tls":
		ca := rig.NewCA(t)
		s.a.SIPKeys = "tls: {" + ca.Issue("DNS:gw.example.net").Keys() + "}"
		return s.a.TLSPeer("127.0.0.2", s.listener, ca.Config(ca.Issue("IP:127.0.0.2"), "gw.example.net"))
	}
	socket, err := net.ListenPacket("udp", "127.0.0.2:0")
	if err != nil {
		t.Fatal(err)
	}
	p := siptest.Attach(t, strictNAT{checked{socket}, t, s.listener})
	p.Target, p.Patience = s.listener, s.carrier.Patience
	return p
}

func (s *phoneSite) register(phone *siptest.Peer) {
	s.t.Helper()
	phone.Register("alice", "hemligt", siptest.Header("Contact", "<sip:alice@"+private+">"))
	s.b.ExpectPage("/api/trunks", `"a"`)
}

// ring connects a call from the carrier, through a node.
func (s *phoneSite) ring(through *rig.Gateway, phone *siptest.Peer) pair {
	s.t.Helper()
	s.carrier.Target = through.SIP
	a, b := s.carrier.Invite("+46846500401", audio, siptest.ISUP(iam)), phone.Accept()
	equal(s.t, "where the INVITE is from", b.Invite.Source, s.listener)
	contains(s.t, "its Contact", b.Invite.Get("Contact"), s.listener.String())
	b.Respond(200, audio)
	a.Expect("200")
	a.Ack()
	b.Expect("ACK")
	return pair{a, b}
}

func TestNodeReachesThePhoneOfAnother(t *testing.T) {
	t.Parallel()
	for _, network := range []string{"udp", "tcp", "tls"} {
		t.Run(network, func(t *testing.T) {
			t.Parallel()
			s := newPhoneSite(t, network, "")
			phone := s.phoneBehindNAT(network)
			s.runBoth()
			s.register(phone)
			listed := s.b.Ctl("registrations").Done()
			equal(t, "ctl shows her at a, in\n"+listed, regexp.MustCompile(`phones +alice +a +`+network+`://127.0.0.2:`).MatchString(listed), true)

			for n := range 2 {
				p := s.ring(s.b, phone)
				p.hold(n)
				p.hangUp(n)
			}

			// The phone's own node takes the call over, and keeps to its connection.
			p := s.ring(s.b, phone)
			s.b.Stop()
			expectResumed(s.a, 1)
			s.carrier.Target = s.a.SIP
			p.hold(0)
			p.hangUp(1)
			s.a.ExpectIdle()
		})
	}
}

func TestNodeLearnsThatAPhonesConnectionHasEnded(t *testing.T) {
	t.Parallel()
	s := newPhoneSite(t, "tls", "")
	phone := s.phoneBehindNAT("tls")
	s.runBoth()
	s.register(phone)
	phone.Disconnect()
	s.carrier.Target = s.b.SIP
	equal(t, "the cause", s.carrier.Invite("+46846500401", audio, siptest.ISUP(iam)).ExpectFailure(480).Param("Reason", "cause"), "20")
}

func TestNodeFindsTheNewConnectionOfAnothersPhone(t *testing.T) {
	t.Parallel()
	for _, owner := range []string{"the node that took the call", "a node that has resumed it"} {
		t.Run(owner, func(t *testing.T) {
			s := newPhoneSite(t, "tls", "")
			phone := s.phoneBehindNAT("tls")
			s.runBoth()
			s.register(phone)
			p := s.ring(s.b, phone)
			phone.Disconnect()
			phone.Register("alice", "hemligt", siptest.Header("Contact", "<sip:again@"+private+">"))
			s.b.ExpectPage("/api/trunks", "sip:again@")
			if owner == "a node that has resumed it" {
				s.b.Stop()
				expectResumed(s.a, 1)
				s.carrier.Target = s.a.SIP
			}
			holdAndHangUp(t, p.caller, phone)
		})
	}
}

func TestNodeKeepsItsPhonesThroughCrashesAndOutages(t *testing.T) {
	t.Parallel()
	s := newPhoneSite(t, "udp", "keepalive: 1s")
	s.vars["Lease"] = "3s"
	phone := s.phoneBehindNAT("udp")
	s.runBoth()
	s.register(phone)
	p := s.ring(s.b, phone)
	expectStored(s.b)

	s.a.Kill()
	s.run(s.a, "a")
	s.a.ExpectPage("/api/trunks", "sip:alice@"+private)
	s.a.ExpectPage("/api/nodes", `"b"`)
	before := phone.KeepAlives()
	siptest.Eventually(t, "a keep-alive comes", func() bool { return phone.KeepAlives() > before })
	p.hold(1)

	s.b.Kill()
	p.called.Request("BYE") // before anyone knows of the loss
	p.called.Expect("200 BYE")
	p.caller.Confirm("BYE")
	s.run(s.b, "b")
	s.b.ExpectPage("/api/trunks", "sip:alice@"+private)

	s.nats.Kill()
	phone.Register("alice", "hemligt", siptest.Header("Contact", "<sip:alice@"+private+">;expires=0", "<sip:second@"+private+">"))
	s.ring(s.a, phone).hangUp(0)
	s.nats.Restart()
	s.b.ExpectPage("/api/trunks", "sip:second@")
	_, trunks := s.b.Get("/api/trunks")
	equal(t, "b still has the first contact", strings.Contains(trunks, "sip:alice@"), false)
}

func TestNodeRelaysTheMediaOfAnothersSoftphone(t *testing.T) {
	t.Parallel()
	s, media := newPhoneSite(t, "tcp", "relay: true"), rig.ListenRTP(t)
	s.runBoth()
	alice := rig.StartPhone(t, "<sip:alice@"+s.listener.String()+";transport=tcp>;auth_pass=hemligt;answermode=auto", tone)
	s.b.ExpectPage("/api/trunks", `"a"`)

	s.carrier.Target = s.b.SIP
	d := s.carrier.Invite("+46846500401", siptest.SDP(siptest.Audio(media.Port)), siptest.ISUP(iam))
	d.Expect("180")
	d.Expect("200")
	d.Ack()
	alice.Expect("CALL_ESTABLISHED")
	alice.ExpectTrace(`(?s)INVITE sip:\S+ SIP/2.0\s+Via: SIP/2.0/TCP ` + s.listener.String() + `.*c=IN IP4 127.0.0.1\s`)
	media.ExpectAudio()
	alice.Do("hangup")
	d.Confirm("BYE")
	s.b.ExpectIdle()

	alice.Quit()
	siptest.Eventually(t, "b learns that she has gone", func() bool {
		_, trunks := s.b.Get("/api/trunks")
		return !strings.Contains(trunks, "sip:alice")
	})
}

// The dispatcher takes each request to the other node than the last: so also the answer to a challenge.
func TestNodesServeASoftphoneThroughADispatcher(t *testing.T) {
	t.Parallel()
	s, dispatcher, media := newPhoneSite(t, "udp", ""), rig.NewKamailio(t), rig.ListenRTP(t)
	s.carrier = s.a.Peer("udp", "127.0.0.3") // the dispatcher's host is no peer's
	s.vars["Carrier"] = s.carrier.URL()
	s.runBoth()
	dispatcher.DispatchPhones(s.a, s.b)
	dispatcher.ExpectUp(s.a)
	dispatcher.ExpectUp(s.b)
	alice := rig.StartPhone(t, fmt.Sprintf("<sip:alice@%s>;auth_pass=hemligt;answermode=auto", dispatcher.Addr), tone)
	home, other := s.a, s.b
	for _, g := range []*rig.Gateway{home, other} {
		g.ExpectPage("/api/trunks", "sip:alice")
	}
	if _, trunks := s.a.Get("/api/trunks"); strings.Contains(trunks, `"b"`) {
		home, other = other, home
	}
	offer := siptest.SDP(siptest.Audio(media.Port))
	ring := func() *siptest.Dialog {
		s.carrier.Target = other.SIP
		d := s.carrier.Invite("+46846500401", offer, siptest.ISUP(iam))
		d.Expect("180")
		d.Expect("200")
		d.Ack()
		alice.Expect("CALL_ESTABLISHED")
		return d
	}
	hangUp := func(d *siptest.Dialog) {
		alice.Do("hangup")
		d.Confirm("BYE")
		alice.Expect("CALL_CLOSED")
	}
	hangUp(ring())
	hangUp(ring())

	alice.Do("dial 0701740605")
	d := s.carrier.Accept()
	d.Respond(200, offer, siptest.ISUP(anm))
	d.Expect("ACK")
	alice.Expect("CALL_ESTABLISHED")
	hangUp(d)

	home.Stop()
	other.ExpectPage("/api/nodes", `"left"`)
	d = ring()
	d.Exchange("BYE")
	alice.Expect("CALL_CLOSED")
	other.ExpectIdle()
}
