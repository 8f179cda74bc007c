package integration

import (
	"fmt"
	"net"
	"net/netip"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

const natConfig = `
relay: {ports: {{.Ports}}}
trunks:
  phones:
    numbers: {plan: se, area_code: "8", origin: "274"}
    users:
      alice: {password: hemligt, number: "08-465 004 01"}
    relay: true
    keepalive: 1s
    {{.Keys}}
  carrier: {type: sip-i, peers: "{{.Carrier}}", numbers: {plan: se}}
routes:
  - {from: phones, to: carrier}
  - {from: carrier, to: phones}
`

// private is the address that a phone behind NAT takes itself to have. It is on
// loopback all the same, so that a wrong packet would go nowhere else.
const private = "127.9.9.9"

func behindNAT(branch string) []siptest.Option {
	return []siptest.Option{
		siptest.Header("Via", "SIP/2.0/UDP "+private+":5060;branch=z9hG4bK"+branch),
		siptest.Header("Contact", "<sip:alice@"+private+">"),
	}
}

func TestPhoneBehindNAT(t *testing.T) {
	t.Parallel()
	g := rig.NewGateway(t)
	phone, carrier := g.Peer("udp", "127.0.0.2"), g.Peer("udp", "127.0.0.3")
	g.Start(natConfig, rig.Vars{"Carrier": carrier.URL(), "Ports": g.RelayPorts(), "Keys": "advertise: 203.0.113.5:5070"})

	register := phone.Send(phone.NewRegister("alice", behindNAT("1")...)) // without rport
	challenge := phone.Expect("401")
	contains(t, "Via", challenge.Get("Via"), "received=127.0.0.2")
	phone.Send(phone.Again(register, append(behindNAT("2"), siptest.Credentials(challenge, "alice", "hemligt", 1))...))
	phone.Expect("200")
	siptest.Eventually(t, "a keep-alive comes", func() bool { return phone.KeepAlives() > 0 })

	b, a := carrier.Invite("+46846500401", audio, siptest.ISUP(iam)), phone.Accept()
	contains(t, "the INVITE", a.Invite.String(), "Via: SIP/2.0/UDP 203.0.113.5:5070;", "Contact: <sip:203.0.113.5:5070>", "c=IN IP4 203.0.113.5")
	if strings.Contains(a.Invite.String(), "127.0.0.") {
		t.Errorf("the phone sees an inner address:\n%s", a.Invite)
	}
	a.Respond(180)
	equal(t, "the Contact that the carrier sees", b.Expect("180").Get("Contact"), "<sip:"+g.SIP.String()+">")
	busy(b, a)
}

func TestSoftphoneHearsItsEchoThroughTheRelay(t *testing.T) {
	t.Parallel()
	g := rig.NewGateway(t)
	ports := g.RelayPorts()
	g.Start(natConfig, rig.Vars{"Carrier": g.Exchange().URL, "Ports": ports, "Keys": ""})
	alice := startAlice(t, g, "udp")
	alice.Do("dial 0701740605")
	alice.Expect("CALL_ESTABLISHED")
	equal(t, "the tone that baresip hears", alice.Heard(), tone)
	first, _, _ := strings.Cut(ports, "-")
	alice.ExpectTrace("m=audio " + first + " ")
	alice.Do("hangup")
	g.ExpectIdle()
}

// mediaSocket is a party's port, which sends and expects text.
type mediaSocket struct {
	*net.UDPConn
	t *testing.T
}

func listenMedia(t *testing.T, host string) mediaSocket {
	t.Helper()
	conn, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.ParseIP(host)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	return mediaSocket{conn, t}
}

func (s mediaSocket) port() int { return s.LocalAddr().(*net.UDPAddr).Port }

func (s mediaSocket) send(text string, to netip.AddrPort) {
	s.t.Helper()
	if _, err := s.WriteToUDPAddrPort([]byte(text), to); err != nil {
		s.t.Fatal(err)
	}
}

func (s mediaSocket) expect(text string) {
	s.t.Helper()
	buffer := make([]byte, 100)
	_ = s.SetReadDeadline(time.Now().Add(10 * time.Second))
	n, err := s.Read(buffer)
	if err != nil || string(buffer[:n]) != text {
		s.t.Fatalf("expected %q, and read %q, %v", text, buffer[:n], err)
	}
}

var mediaLine = regexp.MustCompile(`(?s)c=IN IP4 (\S+).*m=\w+ (\d+)`)

// mediaOf returns where a message wants its media.
func mediaOf(m *siptest.Message) netip.AddrPort {
	match := mediaLine.FindStringSubmatch(m.SDP())
	return netip.MustParseAddrPort(match[1] + ":" + match[2])
}

func describe(host, media string, port int, attributes ...string) siptest.Option {
	kind, rest, _ := strings.Cut(media, " ")
	text := fmt.Sprintf("v=0\r\no=- 1 %d IN IP4 %s\r\ns=-\r\nc=IN IP4 %[2]s\r\nt=0 0\r\nm=%s %[1]d %[4]s\r\n", port, host, kind, rest)
	for _, a := range attributes {
		text += "a=" + a + "\r\n"
	}
	return siptest.SDP(text)
}

func TestRelayLatchesOnlyToTheParty(t *testing.T) {
	t.Parallel()
	const voice, fax = "audio RTP/AVP 8", "image udptl t38"
	g := rig.NewGateway(t)
	phone, carrier := g.Peer("udp", "127.0.0.2"), g.Peer("udp", "127.0.0.3")
	g.Start(natConfig, rig.Vars{"Carrier": carrier.URL(), "Ports": g.RelayPorts(), "Keys": ""})
	rtp, rtcp, neighbour, stranger := listenMedia(t, "127.0.0.2"), listenMedia(t, "127.0.0.2"), listenMedia(t, "127.0.0.2"), listenMedia(t, "127.0.0.5")
	far, farRTCP := listenMedia(t, "127.0.0.4"), listenMedia(t, "127.0.0.4") // not at the carrier's signalling address

	a := phone.Dialog(phone.Login(phone.NewRequest("INVITE", stockholm, describe(private, voice, 4000)), "alice", "hemligt"))
	b := carrier.Accept()
	b.Respond(200, describe("127.0.0.4", voice, far.port(), fmt.Sprint("rtcp:", farRTCP.port())))
	forPhone, forCarrier := mediaOf(a.Expect("200")), mediaOf(b.Invite)
	a.Ack()
	b.Expect("ACK")

	// Each expect also shows that what was sent before it has been dropped.
	stranger.send("first of all", forPhone)
	rtp.send("hello", forPhone)
	far.expect("hello")
	neighbour.send("from behind the same NAT", forPhone)
	stranger.send("as the carrier", forCarrier)
	far.send("hello to you", forCarrier)
	rtp.expect("hello to you")
	rtp.send("again", forPhone)
	far.expect("again")
	rtcp.send("report", netip.AddrPortFrom(forPhone.Addr(), forPhone.Port()+1))
	farRTCP.expect("report")

	// A change that is refused changes nothing.
	farFax, nearFax := listenMedia(t, "127.0.0.4"), listenMedia(t, "127.0.0.2")
	b.Request("INVITE", describe("127.0.0.4", fax, farFax.port()))
	a.Expect("INVITE")
	a.Respond(488)
	a.Expect("ACK")
	b.ExpectFailure(488)
	rtp.send("still voice", forPhone)
	far.expect("still voice")

	b.Request("INVITE", describe("127.0.0.4", fax, farFax.port()))
	equal(t, "where the phone sends its fax", mediaOf(a.Expect("INVITE")), forPhone)
	a.Respond(200, describe(private, fax, 4002))
	b.Expect("200")
	b.Ack()
	a.Expect("ACK")
	rtp.send("late voice", forPhone)
	farFax.expect("late voice")
	nearFax.send("page", forPhone)
	farFax.expect("page")
	farFax.send("confirmed", forCarrier)
	nearFax.expect("confirmed")

	a.Request("BYE")
	b.Confirm("BYE")
	g.ExpectIdle()
	for _, addr := range []netip.AddrPort{forPhone, forCarrier} {
		freed, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(addr))
		if err != nil {
			t.Fatalf("the relay has kept a port: %v", err)
		}
		freed.Close()
	}
}

func TestRelayOutOfPorts(t *testing.T) {
	t.Parallel()
	g := rig.NewGateway(t)
	phone, carrier := g.Peer("udp", "127.0.0.2"), g.Peer("udp", "127.0.0.3")
	g.Start(natConfig, rig.Vars{"Carrier": carrier.URL(), "Ports": g.RelayPorts(), "Keys": ""})
	dial := func(number string) *siptest.Dialog {
		return phone.Dialog(phone.Login(phone.NewRequest("INVITE", number, audio), "alice", "hemligt"))
	}
	connect(dial(stockholm), carrier)
	connect(dial(stockholm), carrier)
	equal(t, "cause", dial(stockholm).ExpectFailure(503).Param("Reason", "cause"), "47")
	emergency, b := dial("112"), carrier.Accept()
	equal(t, "the SDP of an emergency call", b.Invite.SDP(), siptest.Audio(4000))
	busy(emergency, b)
}
