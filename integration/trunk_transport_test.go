package integration

import (
	"net"
	"net/netip"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

func TestIPv6ToIPv4(t *testing.T) {
	eachNetwork(t, func(t *testing.T, network string) {
		g := rig.NewGateway(t)
		office, carrier := g.Peer(network, "::1"), g.Peer(network, "127.0.0.3")
		office.Target = g.AlsoListen(network, "::1")
		g.Start(officeConfig+"  - {from: carrier, to: [office]}\n", rig.Vars{"Office": office.URL(), "Carrier": carrier.URL()})

		a := office.Invite(stockholm, audio)
		connect(a, carrier).Request("BYE")
		contains(t, "Via", a.Confirm("BYE").Get("Via"), " "+office.Target.String()+";")

		b, a := carrier.Invite(stockholm, audio, siptest.ISUP(iam)), office.Accept()
		contains(t, "Request-URI", a.Invite.URI(), "@"+office.Addr.String())
		contains(t, "From", a.Invite.Get("From"), "@[::1]")
		contains(t, "Contact", a.Invite.Get("Contact"), office.Target.String())
		busy(b, a)
	})
}

func TestSIPpOverIPv6(t *testing.T) {
	t.Parallel()
	g := rig.NewGateway(t)
	g.Peer("udp", "::1") // or skip
	caller, called := rig.NewSIPp(t, "testdata/uac_sipi.xml").OverIPv6(), rig.NewSIPp(t, "testdata/uas_sipi.xml").OverIPv6()
	listener := g.AlsoListen("udp", "::1")
	g.Start(transitConfig, rig.Vars{"A": caller.URL(), "B": called.URL()})
	called.Start("-m", "5", "-d", "0")
	caller.Start(listener.String(), "-m", "5", "-r", "50", "-d", "0")
	equal(t, "calls completed", caller.Wait(time.Minute)["SuccessfulCall(C)"], "5")
}

func TestLargeInvite(t *testing.T) {
	t.Parallel()
	large := siptest.SDP(siptest.Audio(4000, "x-padding:"+strings.Repeat("x", 3000)))
	for name, keys := range map[string]string{"stays on UDP": "", "finds no TCP": "max_udp: 1300"} {
		t.Run(name, func(t *testing.T) {
			c := newTwoCarriers(t).start(rig.Vars{"FirstKeys": keys})
			a, b := c.office.Invite(stockholm, large), c.first.Accept()
			contains(t, "Via", b.Invite.Get("Via"), "SIP/2.0/UDP")
			busy(a, b)
		})
	}
	t.Run("takes TCP", func(t *testing.T) {
		c := newTwoCarriers(t)
		stream := c.Peer("tcp", "127.0.0.6")
		socket, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(stream.Addr))
		if err != nil {
			t.Fatal(err)
		}
		c.first = siptest.Attach(t, socket)
		c.start(rig.Vars{"FirstKeys": "max_udp: 1300"})
		c.reaches(stockholm, c.first)

		a, b := c.office.Invite(stockholm, large), stream.Accept()
		contains(t, "Via", b.Invite.Get("Via"), "SIP/2.0/TCP")
		b.Respond(200, audio)
		a.Expect("200")
		a.Ack()
		c.first.Expect("ACK") // which is small
	})
}

// pki is the certificates of a gateway and of its carrier.
type pki struct {
	ours, theirs     *rig.CA
	gateway, carrier rig.Certificate
}

func newPKI(t *testing.T) pki {
	t.Helper()
	ours, theirs := rig.NewCA(t), rig.NewCA(t)
	return pki{ours, theirs, ours.Issue("DNS:gw.example.net"), theirs.Issue("DNS:sbc.example.com,IP:127.0.0.7")}
}

func (p pki) peer(c twoCarriers, host string, listener netip.AddrPort, own rig.Certificate) *siptest.Peer {
	return c.TLSPeer(host, listener, p.ours.Config(own, "gw.example.net"))
}

func TestMutualTLS(t *testing.T) {
	t.Parallel()
	c, p := newTwoCarriers(t), newPKI(t)
	listener := c.AlsoListen("tls", "127.0.0.1")
	c.SIPKeys = "tls: {" + p.ours.Issue("DNS:phones.example.net").Keys() + "}"
	c.first = p.peer(c, "127.0.0.7", listener, p.carrier)
	c.start(rig.Vars{"FirstKeys": "tls: {" + p.gateway.Keys() + ", ca: " + p.theirs.File + ", names: sbc.example.com}"})

	a := c.office.Invite(stockholm, audio)
	b := connect(a, c.first)
	contains(t, "the INVITE", b.Invite.String(), "Via: SIP/2.0/TLS "+listener.String(), listener.String()+";transport=tls>")
	insecure := c.Peer("tcp", "127.0.0.7")
	insecure.Write(b.NewRequest("BYE").String())
	insecure.Expect("481")
	c.first.Disconnect()
	a.Request("BYE")
	a.Expect("200")
	b.Confirm("BYE") // on a new connection

	// The certificate counts, from any address.
	roaming := p.peer(c, "127.0.0.8", listener, p.carrier)
	b = roaming.Invite("sips:+46846500401@gw.example.net", audio, siptest.ISUP(iam))
	a = c.office.Accept()
	a.Respond(200, audio)
	equal(t, "Contact", b.Expect("200").Get("Contact"), "<sips:"+listener.String()+">")
	b.Ack()
	a.Expect("ACK")
	a.Request("BYE")
	b.Confirm("BYE")

	// The address alone does not.
	for _, stranger := range []*siptest.Peer{
		insecure,
		p.peer(c, "127.0.0.7", listener, p.theirs.Issue("DNS:other.example.com")),
		p.peer(c, "127.0.0.7", listener, p.ours.Issue("DNS:sbc.example.com")),
	} {
		stranger.Invite(stockholm, audio, siptest.ISUP(iam)).ExpectFailure(403)
	}
}

func TestOpenSSLIsKnownByItsCertificate(t *testing.T) {
	t.Parallel()
	c, p := newTwoCarriers(t), newPKI(t)
	listener := c.AlsoListen("tls", "127.0.0.1")
	c.start(rig.Vars{"First": "", "To": "second", "FirstKeys": "tls: {" + p.gateway.Keys() + ", ca: " + p.theirs.File + ", names: sbc.example.com}"})
	options := c.office.NewRequest("OPTIONS", "").String()
	for _, version := range []string{"-tls1_2", "-tls1_3"} {
		p.ours.Connect(listener, options, version, "-cert", p.carrier.File, "-key", p.carrier.Key).Expect("SIP/2.0 200 (?s:.*)application/isup")
		p.ours.Connect(listener, options, version).Expect("SIP/2.0 403 ")
	}
}

func TestTLSPeerMustProveItsName(t *testing.T) {
	t.Parallel()
	c, p := newTwoCarriers(t), newPKI(t)
	var peers []string
	var right *siptest.Peer
	for _, own := range []rig.Certificate{p.theirs.Issue("IP:127.0.0.9"), p.ours.Issue("IP:127.0.0.7"), p.carrier} {
		right = p.peer(c, "127.0.0.7", c.SIP, own)
		peers = append(peers, strconv.Quote(right.URL()))
	}
	c.start(rig.Vars{"First": strings.Join(peers, ", "), "FirstKeys": "tls: {" + p.gateway.Keys() + ", ca: " + p.theirs.File + "}"})
	c.reaches(stockholm, right) // either of the others would have kept the call, in silence
	c.Peer("udp", "127.0.0.7").Invite(stockholm, audio).ExpectFailure(403)
}

func TestSoftphoneOverTLS(t *testing.T) {
	t.Parallel()
	g := rig.NewGateway(t)
	listener, carrier, media := g.AlsoListen("tls", "127.0.0.1"), g.Peer("udp", "127.0.0.3"), rig.ListenRTP(t)
	g.SIPKeys = "tls: {" + rig.NewCA(t).Issue("IP:127.0.0.1").Keys() + "}"
	g.Start(softphoneConfig, rig.Vars{"Carrier": carrier.URL()})
	alice := rig.StartPhone(t, "<sip:alice@"+listener.String()+";transport=tls>;auth_pass=hemligt;answermode=auto", tone)

	d := carrier.Invite("+46846500401", siptest.SDP(siptest.Audio(media.Port)), siptest.ISUP(iam))
	alice.Expect("CALL_ESTABLISHED")
	alice.ExpectTrace(`INVITE sip:\S+ SIP/2.0\s+Via: SIP/2.0/TLS`)
	alice.Do("hangup")
	d.Expect("180")
	d.Expect("200")
	d.Ack()
	d.Confirm("BYE")
}
