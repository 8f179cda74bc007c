package simulator

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/pion/rtp"
	"go.uber.org/goleak"

	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/numberfmt"
	"github.com/isthmus/isthmus/sip"
)

const payloadPCMA = 8 // RFC 3551 6

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// connect returns a scripted peer, and a link to it.
func connect(t *testing.T, encapsulate bool) (*siptest.Peer, Link) {
	t.Helper()
	peer := siptest.Listen(t, "udp", "127.0.0.1")
	link, err := ListenSIP(t.Context(), sip.Endpoint{Transport: sip.UDP, Host: "127.0.0.1", Port: peer.Addr.Port()}, encapsulate)
	if err != nil {
		t.Fatal(err)
	}
	peer.Target = netip.AddrPortFrom(loopback, link.Endpoint().Port)
	return peer, link
}

func stopWith(t *testing.T, p party) {
	t.Cleanup(func() {
		ctx, cancel := context.WithTimeout(context.Background(), 10*time.Second)
		defer cancel()
		if err := p.Shutdown(ctx); err != nil {
			t.Error(err)
		}
	})
}

func startExchange(t *testing.T, ring time.Duration) (*siptest.Peer, chan Arrival) {
	t.Helper()
	peer, link := connect(t, true)
	plan, _ := numberfmt.Lookup("se")
	arrivals := make(chan Arrival, 8)
	exchange, err := StartExchange(link, ExchangeConfig{Plan: plan, Busy: []string{"+46846500417"}, Ring: ring, Arrived: func(a Arrival) { arrivals <- a }})
	if err != nil {
		t.Fatal(err)
	}
	stopWith(t, exchange.party)
	return peer, arrivals
}

// dial sends an IAM for a national number of nine digits.
func dial(peer *siptest.Peer, digits string, options ...siptest.Option) *siptest.Dialog {
	signals := regexp.MustCompile(`(.)(.)`).ReplaceAllString(digits+"0", "$2$1")
	return peer.Invite(digits, append(options, siptest.ISUP("01 00 2001 0a 03 02 00 07 83 10"+signals))...)
}

// establish returns the answer of a call that has rung.
func establish(d *siptest.Dialog, ack ...siptest.Option) *siptest.Message {
	d.Expect("180")
	answer := d.Expect("200")
	d.Ack(ack...)
	return answer
}

func reinvite(d *siptest.Dialog, offer string) string {
	d.Request("INVITE", siptest.SDP(offer))
	answer := d.Expect("200")
	d.Ack()
	return answer.SDP()
}

func hangUp(d *siptest.Dialog) {
	d.Request("BYE")
	d.Expect("200 BYE")
}

// handset is an RTP socket of the test's.
type handset struct {
	*net.UDPConn
	t    *testing.T
	port int
}

func newHandset(t *testing.T) handset {
	socket, err := net.ListenUDP("udp4", &net.UDPAddr{IP: loopback.AsSlice()})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { socket.Close() })
	return handset{socket, t, int(addressOf(socket).Port())}
}

func audioAt(description string) netip.AddrPort {
	return netip.MustParseAddrPort("127.0.0.1:" + regexp.MustCompile(`m=audio (\d+)`).FindStringSubmatch(description)[1])
}

func (h handset) say(to netip.AddrPort, payloadType uint8, words string) {
	data, _ := (&rtp.Packet{Header: rtp.Header{Version: 2, PayloadType: payloadType, SSRC: 7}, Payload: []byte(words)}).Marshal()
	if _, err := h.WriteToUDPAddrPort(data, to); err != nil {
		h.t.Fatal(err)
	}
}

// hear expects the next packet. The echo keeps the order of packets, so that
// also shows that none sent before it came back.
func (h handset) hear(words string) {
	h.t.Helper()
	var p rtp.Packet
	buffer := make([]byte, 1500)
	_ = h.SetReadDeadline(time.Now().Add(10 * time.Second))
	n, err := h.Read(buffer)
	if err != nil || p.Unmarshal(buffer[:n]) != nil || string(p.Payload) != words || p.SSRC == 7 {
		h.t.Fatalf("heard %q from source %d, %v; want %q from a new source", p.Payload, p.SSRC, err, words)
	}
}

func wantLines(t *testing.T, description string, lines ...string) {
	t.Helper()
	for _, line := range lines {
		if !regexp.MustCompile(`(?m)^` + line + "\r$").MatchString(description) {
			t.Errorf("no line %q in:\n%s", line, description)
		}
	}
}

func TestExchangeEchoesOnlyItsCaller(t *testing.T) {
	peer, _ := startExchange(t, 0)
	caller, stranger := newHandset(t), newHandset(t)
	offer := "v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\nm=video 9 RTP/AVP 31\r\n" +
		fmt.Sprintf("m=audio %d RTP/AVP 9 0 8 96\r\na=rtpmap:96 telephone-event/8000\r\n", caller.port)
	d := dial(peer, "846500412", siptest.SDP(offer))
	if acm := d.Expect("180").ISUP(); acm != "06 16 04 00" {
		t.Errorf("the ACM is %s", acm)
	}
	answer := d.Expect("200")
	d.Ack()
	if answer.ISUP() != "09 00" {
		t.Errorf("the ANM is %s", answer.ISUP())
	}
	wantLines(t, answer.SDP(), "m=video 0 RTP/AVP 31", `m=audio \d+[02468] RTP/AVP 0 96`, "a=rtpmap:96 telephone-event/8000", "a=sendrecv")

	echo := audioAt(answer.SDP())
	stranger.say(echo, 0, "a stranger")
	caller.say(echo, 9, "not agreed")
	caller.say(echo, 0, "hello")
	caller.say(echo, 96, "DTMF")
	caller.hear("hello")
	caller.hear("DTMF")
	caller.say(addressOf(stranger.UDPConn), 0, "nothing came before this")
	buffer := make([]byte, 100)
	if n, _ := stranger.Read(buffer); !strings.HasSuffix(string(buffer[:n]), "nothing came before this") {
		t.Errorf("the stranger heard %q", buffer[:n])
	}
	hangUp(d)
}

func TestExchangeFollowsReinvites(t *testing.T) {
	peer, _ := startExchange(t, 0)
	first, second := newHandset(t), newHandset(t)
	d := dial(peer, "846500412", siptest.SDP(siptest.Audio(first.port)))
	echo := audioAt(establish(d).SDP())

	wantLines(t, reinvite(d, siptest.Audio(first.port, "sendonly")), "a=recvonly", `o=- \d+ 2 .*`)
	wantLines(t, reinvite(d, siptest.Audio(first.port, "inactive")), "a=inactive", `o=- \d+ 3 .*`)
	d.Request("INVITE")
	if offer := d.Expect("200").SDP(); strings.Contains(offer, "inactive") || audioAt(offer) != echo {
		t.Errorf("a fresh offer must end the hold:\n%s", offer)
	}
	d.Ack(siptest.SDP(siptest.Audio(second.port)))

	d.Request("INVITE", siptest.SDP(strings.ReplaceAll(siptest.Audio(first.port), "AVP 8", "AVP 18")))
	d.ExpectFailure(488)
	first.say(echo, 8, "from the old port")
	second.say(echo, 8, "from the new port")
	second.hear("from the new port")
	hangUp(d)
}

func TestNothingIsSentOnHold(t *testing.T) {
	caller := newHandset(t)
	m, err := RTP{}.open()
	if err != nil {
		t.Fatal(err)
	}
	defer m.close()
	active := siptest.Audio(caller.port)
	for _, offer := range []string{
		siptest.Audio(caller.port, "sendonly"), siptest.Audio(caller.port, "inactive"),
		strings.Replace(active, "m=", "a=sendonly\r\nm=", 1), strings.Replace(active, "c=IN IP4 127.0.0.1", "c=IN IP4 0.0.0.0", 1),
		active,
	} {
		if _, err := m.answer([]byte(offer)); err != nil {
			t.Fatal(err)
		}
		m.echo(&rtp.Packet{Header: rtp.Header{Version: 2}, Payload: []byte(offer)})
	}
	caller.hear(active)
}

func TestExchangeMakesALateOffer(t *testing.T) {
	peer, _ := startExchange(t, 0)
	caller := newHandset(t)
	d := dial(peer, "846500412")
	offer := establish(d, siptest.SDP(siptest.Audio(caller.port))).SDP()
	wantLines(t, offer, `m=audio \d+ RTP/AVP 8 0 101`)
	peer.Ping()
	caller.say(audioAt(offer), 8, "hello")
	caller.hear("hello")
	hangUp(d)

	d = dial(peer, "846500412")
	establish(d) // with no answer
	if rel := d.Confirm("BYE").ISUP(); rel != "0c 02 00 02 80 c1" {
		t.Errorf("the REL is %s, want cause 65", rel)
	}
}

func TestExchangeRefuses(t *testing.T) {
	peer, _ := startExchange(t, 0)
	audio := siptest.Audio(newHandset(t).port)
	if rel := dial(peer, "846500417", siptest.SDP(audio)).ExpectFailure(486).ISUP(); rel != "0c 02 00 02 80 91" {
		t.Errorf("the REL is %s, want cause 17", rel)
	}
	for _, offer := range []string{"no SDP", strings.ReplaceAll(audio, "AVP 8", "AVP 18"), strings.ReplaceAll(audio, "AVP", "SAVP")} {
		dial(peer, "846500412", siptest.SDP(offer)).ExpectFailure(488)
	}
}

func TestExchangeReportsAnEmergencyCallsOrigin(t *testing.T) {
	peer, arrivals := startExchange(t, time.Hour)
	d := dial(peer, "379112274")
	d.Expect("180")
	if a := <-arrivals; !a.Number.Emergency() || a.Origin() != "274" || a.Called.Digits != "379112274" {
		t.Errorf("the exchange saw %+v", a)
	}
	d.Cancel()
	d.Expect("200 CANCEL")
	d.ExpectFailure(487)
}

func FuzzAnswer(f *testing.F) {
	f.Add(siptest.Audio(4000, "sendonly", "rtpmap:101 telephone-event/8000"))
	f.Add(strings.ReplaceAll(siptest.Audio(4000), "127.0.0.1", "192.0.2.1"))
	m, err := RTP{}.open()
	if err != nil {
		f.Fatal(err)
	}
	defer m.close()
	f.Fuzz(func(t *testing.T, offer string) {
		if _, err := m.answer([]byte(offer)); err == nil && !m.remote.Load().address.Addr().IsLoopback() {
			t.Errorf("RTP would go to %s", m.remote.Load().address)
		}
	})
}
