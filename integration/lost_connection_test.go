package integration

import (
	"crypto/tls"
	"fmt"
	"net"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

const (
	phoneHost, otherHost = "127.0.0.4", "127.0.0.5"
	alicesNumber         = "+46846500401"
)

// phoneGateway is a gateway between a carrier and the user alice, on every transport.
type phoneGateway struct {
	*rig.Gateway
	carrier *siptest.Peer
	// phone returns one that is not registered, and that accepts no connection.
	phone func(network, host string) *siptest.Peer
}

func startPhoneGateway(t *testing.T, config string) phoneGateway {
	t.Helper()
	g, ca := rig.NewGateway(t), rig.NewCA(t)
	listener, carrier := g.AlsoListen("tls", "127.0.0.1"), g.Peer("udp", "127.0.0.3")
	g.SIPKeys = "tls: {" + ca.Issue("DNS:gw.example.net").Keys() + "}"
	g.Start(config, rig.Vars{"Carrier": carrier.URL()})
	return phoneGateway{g, carrier, func(network, host string) (p *siptest.Peer) {
		if network == "tls" {
			config := ca.Config(rig.Certificate{}, "gw.example.net")
			config.GetCertificate = func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return nil, net.ErrClosed }
			p = g.TLSPeer(host, listener, config)
		} else {
			p = g.Peer(network, host)
		}
		if network != "udp" {
			p.StopListening()
		}
		return p
	}}
}

func contactAt(uri string) siptest.Option { return siptest.Header("Contact", "<"+uri+">") }

func (s phoneGateway) dial(phone *siptest.Peer, options ...siptest.Option) *siptest.Dialog {
	return phone.Dialog(phone.Login(phone.NewRequest("INVITE", "0701740605", append(options, audio)...), "alice", "hemligt"))
}

// holdAndHangUp has the far party of a call send an INFO, a hold and a BYE, which
// must all reach near, with a Via for its transport.
func holdAndHangUp(t *testing.T, far *siptest.Dialog, near *siptest.Peer) {
	t.Helper()
	network, _, _ := strings.Cut(near.URL(), ":")
	expect := func(method string) *siptest.Message {
		t.Helper()
		req := near.Expect(method)
		contains(t, "the Via of the "+method, req.Get("Via"), "SIP/2.0/"+strings.ToUpper(network)+" ")
		return req
	}
	far.Request("INFO", siptest.Header("Content-Type", "application/dtmf-relay"), func(m *siptest.Message) { m.Body = "Signal=1\r\n" })
	far.Expect("200 INFO")
	near.Respond(expect("INFO"), 200)

	far.Request("INVITE", siptest.SDP(siptest.Audio(4000, "sendonly")))
	reinvite := expect("INVITE")
	ok := near.Respond(reinvite, 200, siptest.SDP(siptest.Audio(5000, "recvonly")), contactAt(reinvite.URI()))
	ack := expect("ACK")
	near.Send(ok)
	near.ExpectRepeat(ack)
	contains(t, "the answer", far.Expect("200 INVITE").SDP(), "a=recvonly")
	far.Ack()

	far.Request("BYE")
	far.Expect("200 BYE")
	near.Respond(expect("BYE"), 200)
}

// A phone registers over UDP, sends its INVITE over TCP because that is large
// (RFC 3261 18.1.1), and closes the connection once it is idle.
func TestPhoneIsReachedAfterItsConnectionCloses(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		registers bool
		contact   func(phone, third *siptest.Peer) string
	}{
		"the Contact that is registered": {true, func(p, _ *siptest.Peer) string { return "sip:alice@" + p.Addr.String() + ";ob" }},
		"a Contact without a transport":  {false, func(p, _ *siptest.Peer) string { return "sip:alice@" + p.Addr.String() }},
		"a Contact that names UDP":       {false, func(p, _ *siptest.Peer) string { return p.Contact() }},
		"a Contact that takes no TCP":    {true, func(p, _ *siptest.Peer) string { return "sip:alice@" + p.Addr.String() + ";transport=tcp" }},
		"a Contact with a name":          {true, func(_, _ *siptest.Peer) string { return "sip:alice@phone.invalid" }},
		"a Contact on another host":      {true, func(_, third *siptest.Peer) string { return third.Contact() }},
	} {
		t.Run(name, func(t *testing.T) {
			s := startPhoneGateway(t, softphoneConfig)
			phone, stream, third := s.phone("udp", phoneHost), s.phone("tcp", phoneHost), s.phone("udp", otherHost)
			if c.registers {
				phone.Register("alice", "hemligt")
			}
			third.Register("alice", "hemligt")
			far := connect(s.dial(stream, contactAt(c.contact(phone, third))), s.carrier)
			stream.Disconnect()
			holdAndHangUp(t, far, phone)
			third.ExpectNothing(0)
		})
	}
}

func TestFallbackFindsTheRightPhoneBehindOneNAT(t *testing.T) {
	t.Parallel()
	s := startPhoneGateway(t, softphoneConfig)
	phone, stream, second := s.phone("udp", phoneHost), s.phone("tcp", phoneHost), s.phone("udp", phoneHost)
	private := contactAt("sip:alice@127.0.1.10:5060")
	phone.Register("alice", "hemligt", private)
	second.Register("alice", "hemligt", contactAt("sip:alice@127.0.1.11:5060"))
	far := connect(s.dial(stream, private), s.carrier)
	stream.Disconnect()
	holdAndHangUp(t, far, phone)
	second.ExpectNothing(0)
}

func TestCalledPhoneIsReachedOnItsNewConnection(t *testing.T) {
	t.Parallel()
	for _, network := range []string{"tcp", "tls"} {
		for how, reconnect := range map[string]func(*siptest.Peer, *siptest.Dialog){
			"registers": func(phone *siptest.Peer, _ *siptest.Dialog) { phone.Register("alice", "hemligt") },
			"sends a request": func(_ *siptest.Peer, near *siptest.Dialog) {
				near.Request("OPTIONS")
				near.Expect("200 OPTIONS")
			},
		} {
			t.Run(network+" "+how, func(t *testing.T) {
				s := startPhoneGateway(t, softphoneConfig)
				phone := s.phone(network, phoneHost)
				phone.Register("alice", "hemligt")
				far := s.carrier.Invite(alicesNumber, audio)
				near := connect(far, phone)
				phone.Disconnect()
				reconnect(phone, near)
				holdAndHangUp(t, far, phone)
			})
		}
	}
}

func TestRingingPhoneIsCancelledOnItsNewConnection(t *testing.T) {
	t.Parallel()
	s := startPhoneGateway(t, softphoneConfig)
	phone := s.phone("tls", phoneHost)
	phone.Register("alice", "hemligt")
	far, near := s.carrier.Invite(alicesNumber, audio), phone.Accept()
	near.Respond(180)
	far.Expect("180")
	phone.Disconnect()
	phone.Register("alice", "hemligt")
	far.Cancel()
	near.Confirm("CANCEL")
	near.Respond(487)
	near.Expect("ACK")
}

func TestTLSCallNeverFallsBackToClearText(t *testing.T) {
	t.Parallel()
	s := startPhoneGateway(t, softphoneConfig)
	secure, plain := s.phone("tls", phoneHost), s.phone("udp", phoneHost)
	plain.Register("alice", "hemligt")
	far := connect(s.dial(secure, contactAt(plain.Contact())), s.carrier)
	ringing, farRinging := s.dial(secure, contactAt(plain.Contact())), s.carrier.Accept()
	ringing.Expect("100")
	secure.Disconnect()

	farRinging.Respond(486)
	farRinging.Expect("ACK")
	far.Request("INVITE", audio)
	far.ExpectFailure(487)
	far.Confirm("BYE")
	s.ExpectIdle()
	plain.Ping()
	plain.ExpectNothing(0)
}

func TestResponsesFindAPhoneWhoseConnectionHasClosed(t *testing.T) {
	t.Parallel()
	for _, status := range []int{200, 486} {
		t.Run(fmt.Sprint(status), func(t *testing.T) {
			s := startPhoneGateway(t, softphoneConfig)
			phone, stream := s.phone("udp", phoneHost), s.phone("tcp", phoneHost)
			near, far := s.dial(stream, contactAt(phone.Contact())), s.carrier.Accept()
			near.Expect("100")
			stream.Disconnect()
			far.Respond(180)
			phone.Expect("180")
			far.Respond(status, audio)
			phone.ExpectRepeat(phone.Expect(fmt.Sprint(status))) // as UDP needs, until the ACK
		})
	}
}

func TestRequestThatIsLostWithItsConnectionIsSentAgain(t *testing.T) {
	t.Parallel()
	s := startPhoneGateway(t, softphoneConfig)
	phone, stream := s.phone("udp", phoneHost), s.phone("tcp", phoneHost)
	far := connect(s.dial(stream, contactAt(phone.Contact())), s.carrier)
	far.Request("BYE")
	lost := stream.Expect("BYE")
	stream.Disconnect()
	bye := phone.Expect("BYE")
	equal(t, "the branch", bye.Param("Via", "branch"), lost.Param("Via", "branch"))
	phone.ExpectRepeat(bye)
	phone.Respond(bye, 200)
}

func TestPeerIsReachedAfterItsConnectionCloses(t *testing.T) {
	t.Parallel()
	for _, contact := range []string{"its configured address", "another port", "another host"} {
		t.Run(contact, func(t *testing.T) {
			g := rig.NewGateway(t)
			office, carrier := g.Peer("udp", phoneHost), g.Peer("udp", "127.0.0.3")
			stream, port, third := g.Peer("tcp", phoneHost), g.Peer("udp", phoneHost), g.Peer("udp", otherHost)
			g.Start(officeConfig, rig.Vars{"Office": office.URL(), "Carrier": carrier.URL()})
			named, reached := office, office
			switch contact {
			case "another port":
				named, reached = port, port
			case "another host":
				named = third
			}
			stream.StopListening()
			far := connect(stream.Invite(stockholm, audio, contactAt("sip:"+named.Addr.String())), carrier)
			stream.Disconnect()
			holdAndHangUp(t, far, reached)
			third.ExpectNothing(0)
		})
	}
	t.Run("as the called party", func(t *testing.T) {
		g := rig.NewGateway(t)
		office, stream, carrier := g.Peer("udp", phoneHost), g.Peer("tcp", otherHost), g.Peer("udp", otherHost)
		g.Start(officeConfig, rig.Vars{"Office": office.URL(), "Carrier": stream.URL()})
		far, near := office.Invite(stockholm, audio), stream.Accept()
		near.Respond(200, audio, contactAt(carrier.Contact()))
		near.Expect("ACK")
		far.Expect("200")
		far.Ack()
		stream.StopListening()
		stream.Disconnect()
		holdAndHangUp(t, far, carrier)
	})
}

func TestInviteThatIsLostWithItsConnectionGetsOneMore(t *testing.T) {
	t.Parallel()
	g := rig.NewGateway(t)
	office, carrier := g.Peer("udp", phoneHost), g.Peer("tcp", otherHost)
	g.Start(officeConfig, rig.Vars{"Office": office.URL(), "Carrier": carrier.URL()})
	far, invite := office.Invite(stockholm, audio), carrier.Expect("INVITE")
	carrier.Reset()
	carrier.ExpectRepeat(invite)
	carrier.Reset()
	equal(t, "the cause", far.ExpectFailure(503).Param("Reason", "cause"), "41")
}

func TestPhoneThatHasGoneIsAbsent(t *testing.T) {
	t.Parallel()
	impatient := strings.Replace(softphoneConfig, "    users:", "    timers: {no_response: 1s}\n    users:", 1)
	for _, c := range []struct{ network, when, config string }{
		{"tcp", "before the call", softphoneConfig},
		{"tls", "before the call", softphoneConfig},
		{"tcp", "as the INVITE comes", softphoneConfig},
		{"tls", "as the INVITE comes", softphoneConfig},
		{"tcp", "in silence", impatient},
		{"udp", "in silence", impatient},
	} {
		t.Run(c.network+" "+c.when, func(t *testing.T) {
			s := startPhoneGateway(t, c.config)
			phone := s.phone(c.network, phoneHost)
			phone.Register("alice", "hemligt")
			if c.when == "before the call" {
				phone.Disconnect()
			}
			far := s.carrier.Invite(alicesNumber, audio, siptest.ISUP(iam))
			if c.when == "as the INVITE comes" {
				phone.Expect("INVITE")
				phone.Reset()
			}
			failure := far.ExpectFailure(480)
			equal(t, "the cause in Reason", failure.Param("Reason", "cause"), "20")
			equal(t, "the cause in the REL", strings.HasSuffix(failure.ISUP(), " 94"), true)
		})
	}
}
