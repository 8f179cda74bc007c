package siptest

import (
	"strings"
	"testing"
)

func TestTwoPeersHoldACall(t *testing.T) {
	for _, network := range []string{"udp", "tcp"} {
		t.Run(network, func(t *testing.T) {
			caller, called := Listen(t, network, "127.0.0.1"), Listen(t, network, "127.0.0.1")
			caller.Target = called.Addr

			a := caller.Invite("112", SDP(Audio(4000)), ISUP("0d 01 00"))
			caller.Send(a.Invite)
			b := called.Accept()
			if b.Invite.SDP() != Audio(4000) || b.Invite.ISUP() != "0d 01 00" || b.Invite.URI() != "sip:112@"+called.Addr.String() {
				t.Fatalf("received:\n%s", b.Invite)
			}
			b.Respond(100)
			b.Respond(200, ISUP("0900"))
			answer := a.Expect("200 INVITE")
			a.Ack()
			if ack := b.Expect("ACK"); ack.Get("To") != answer.Get("To") || ack.URI() != called.Contact() || answer.ISUP() != "09 00" {
				t.Fatalf("received:\n%s\nfor:\n%s", ack, answer)
			}
			called.ExpectRepeat(b.Invite)

			b.Request("BYE")
			if bye := a.Expect("BYE"); bye.Get("From") != answer.Get("To") || bye.Get("To") != answer.Get("From") {
				t.Fatalf("received:\n%s", bye)
			}
			caller.ExpectNothing(0)
		})
	}
}

func TestParseIsStrict(t *testing.T) {
	for _, text := range []string{
		"SIP/2.0 200 OK\r\nContent-Length: 0\r\n",
		"SIP/2.0 200 OK\r\n\r\n",
		"SIP/2.0 200 OK\r\nContent-Length: 0\r\n\r\nx",
		"SIP/2.0 200 OK\r\nContent-Length: 0\r\nContent-Length: 0\r\n\r\n",
		"SIP/2.0 200 OK\nX: y\r\nContent-Length: 0\r\n\r\n",
		"SIP/2.0 200 OK\r\nX\r\nContent-Length: 0\r\n\r\n",
	} {
		if _, err := parse(text); err == nil {
			t.Errorf("parse accepts %q", text)
		}
	}
}

// The example of RFC 2617 3.5.
func TestHash(t *testing.T) {
	got := hash(hash("Mufasa", "testrealm@host.com", "Circle Of Life"),
		"dcd98b7102dd2f0e8b11d0f600bfb0c093", "00000001", "0a4f113b", "auth", hash("GET", "/dir/index.html"))
	if got != "6629fae49393a05397450978507c4ef1" {
		t.Errorf("got %s", got)
	}
}

func TestHeaderKeepsItsPlace(t *testing.T) {
	m := (&Message{Headers: []string{"A: 1", "b: 2", "C: 3", "B: 4"}}).With(Header("B", "x", "y"), Without("a"), Line("d :5"))
	if got := strings.Join(m.Headers, "|"); got != "B: x|B: y|C: 3|d :5" || m.Get("D") != "5" {
		t.Errorf("got %s", got)
	}
}
