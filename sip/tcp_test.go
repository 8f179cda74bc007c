package sip_test

import (
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/isthmus/isthmus/internal/test/siptest"
)

func TestSegmentBoundaries(t *testing.T) {
	g, caller, called := started(t, tcp, sipI, sipI)
	// The other peer's round trip gives the gateway time to read a segment alone.
	inSegments := func(text string, at int) {
		caller.Write(text[:at])
		called.Ping()
		called.ExpectNothing(0)
		caller.Write(text[at:])
	}

	a := caller.Dialog(caller.NewRequest("INVITE", number, siptest.ISUP(iam)))
	text := a.Invite.String()
	inSegments(text, len(text)-1) // the IAM's last octet is NUL
	b := called.Accept()
	equal(t, "IAM", b.Invite.ISUP(), iam)
	b.Respond(200, offer)
	a.Expect("200")
	a.Ack(answer)
	b.Expect("ACK")

	text = strings.Replace(a.NewRequest("INFO", siptest.ISUP(sus)).String(), ";tag=", "\r\n ;tag=", 1)
	inSegments(text, strings.Index(text, " ;tag="))
	a.Expect("200 INFO")
	equal(t, "SUS", b.Confirm("INFO").ISUP(), sus)
	g.quiet()

	for _, octet := range []byte(a.NewRequest("BYE", siptest.ISUP(rel(31))).String()) {
		caller.Write(string([]byte{octet}))
	}
	a.Expect("200 BYE")
	equal(t, "REL", b.Confirm("BYE").ISUP(), rel(31))
}

// RFC 3261 18.2.2: the gateway connects to where the peer listens.
func TestCallOutlivesItsConnections(t *testing.T) {
	for name, contact := range map[string]siptest.Option{
		"Contact with an address": func(*siptest.Message) {},
		"Contact with a name":     siptest.Header("Contact", "<sip:peer.invalid>"),
	} {
		t.Run(name, func(t *testing.T) {
			_, caller, called := started(t, tcp, plain, sipI)
			a, b := ring(caller, called, contact)
			caller.Disconnect()
			pickUp(a, b)
			caller.Ping()
			caller.Disconnect()
			called.Disconnect()
			putOnHold(t, b, a)
			hangUp(b, a)
		})
	}
}

func TestPeerThatClosesItsHalfIsAnswered(t *testing.T) {
	g, caller, _ := started(t, tcp, plain, sipI)
	for range 20 { // the response races with the end of the stream
		conn := must(net.DialTCP("tcp", nil, net.TCPAddrFromAddrPort(g.addr)))
		equal(t, "error", conn.SetDeadline(time.Now().Add(10*time.Second)), nil)
		must(io.WriteString(conn, caller.NewRequest("OPTIONS", "").String()))
		equal(t, "error", conn.CloseWrite(), nil)
		contains(t, "the response", string(must(io.ReadAll(conn))), "SIP/2.0 403")
		conn.Close()
	}
}

func TestOneConnectionServesEveryCall(t *testing.T) {
	_, caller, called := started(t, tcp, plain, sipI)
	for range 3 {
		hangUp(connect(caller, called))
	}
	equal(t, "connections to the called peer", called.Connections(), 1)
}

func TestStreamThatCannotBeFramed(t *testing.T) {
	for name, text := range map[string]string{
		"too large":    "OPTIONS sip:invalid SIP/2.0\r\nContent-Length: 70000\r\n\r\n",
		"not a length": "OPTIONS sip:invalid SIP/2.0\r\nContent-Length: -1\r\n\r\n",
	} {
		t.Run(name, func(t *testing.T) {
			_, caller, called := started(t, tcp, plain, sipI)
			a, b := connect(caller, called)
			caller.Ping()
			caller.Write(text)
			siptest.Eventually(t, "the gateway closes the connection", func() bool { return caller.Connections() == 0 })
			hangUp(a, b)
		})
	}
}

// RFC 5626 4.4.1.
func TestPingIsAnswered(t *testing.T) {
	g, _, _ := started(t, tcp, plain, sipI)
	conn := must(net.Dial("tcp", g.addr.String()))
	defer conn.Close()
	equal(t, "error", conn.SetDeadline(time.Now().Add(10*time.Second)), nil)
	must(io.WriteString(conn, "\r\n\r\n"))
	pong := make([]byte, 2)
	must(io.ReadFull(conn, pong))
	equal(t, "pong", string(pong), "\r\n")
}
