package sip_test

import (
	"strings"
	"testing"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/sip"
)

func TestUnknownSourceReachesNoTrunk(t *testing.T) {
	onEach(t, func(t *testing.T, network string) {
		g, caller, _ := pair(t, network, plain, sipI)
		stranger := g.peerAt("127.0.0.9")
		g.start()
		claims := []siptest.Option{offer, siptest.Header("From", "<sip:peer@"+caller.Addr.String()+">;tag=1"),
			siptest.Header("Via", "SIP/2.0/UDP "+caller.Addr.String()+";branch=z9hG4bK1;rport;received="+caller.Addr.Addr().String())}
		for _, method := range []string{"INVITE", "OPTIONS", "REGISTER", "BYE", "MESSAGE"} {
			stranger.Request(method, number, claims...)
			stranger.Expect("403")
		}
		equal(t, "calls", len(g.ended()), 0)
		equal(t, "transactions", g.server.Transactions(), 0)
	})
}

func TestAnotherHostCannotTouchACall(t *testing.T) {
	onEach(t, func(t *testing.T, network string) {
		g, caller, called := pair(t, network, plain, sipI)
		stranger, neighbour := g.peerAt("127.0.0.9"), g.peerAt("127.0.0.8")
		g.trunk("neighbour", plain, neighbour)
		g.start()
		forge := func(m *siptest.Message) {
			for _, p := range []*siptest.Peer{stranger, neighbour} {
				p.Write(m.String())
				if !m.Is("ACK") {
					p.Expect("481")
				}
			}
			g.quiet()
		}

		a := caller.Invite(number)
		b := called.Accept()
		forge(a.NewCancel())
		b.Respond(200, offer)
		a.Expect("200")
		forge(a.NewRequest("ACK", hold))
		a.Ack(answer)
		equal(t, "answer", b.Expect("ACK").SDP(), answerSDP)
		for _, method := range []string{"BYE", "INVITE", "INFO"} {
			forge(a.NewRequest(method, hold))
			forge(b.NewRequest(method, hold))
		}
		hangUp(a, b)
	})
}

func TestWrongTagsMatchNoCall(t *testing.T) {
	g, caller, called := started(t, udp, plain, sipI)
	a, b := connect(caller, called)
	for _, wrong := range []siptest.Option{
		siptest.Tag("other"),
		siptest.Tag(b.Invite.Param("From", "tag")), // the other leg's
		siptest.Header("To", "<sip:gateway@invalid>"),
		siptest.Header("From", "<sip:peer@invalid>;tag=other"),
		siptest.Header("From", "<sip:peer@invalid>"),
		siptest.Header("Call-ID", "other"),
	} {
		caller.Send(a.NewRequest("BYE", wrong))
		caller.Expect("481 BYE")
	}
	g.quiet()
	hangUp(a, b)
}

// The check that ends every test finds whatever reaches the third socket.
func TestHeadersCannotAimAtAThirdParty(t *testing.T) {
	for name, known := range map[string]bool{"a stranger": false, "another trunk's peer": true} {
		t.Run(name, func(t *testing.T) {
			onEach(t, func(t *testing.T, network string) {
				g, caller, called := pair(t, network, plain, sipI)
				third := g.peerAt("127.0.0.9")
				if known {
					g.trunk("third", plain, third)
				}
				g.start()
				there := "<sip:" + third.Addr.String() + ";lr>"
				contact, recordRoute := siptest.Header("Contact", there), siptest.Header("Record-Route", there)
				via := siptest.Header("Via", "SIP/2.0/UDP "+third.Addr.String()+";branch=z9hG4bK1;rport;maddr=127.0.0.9;received=127.0.0.9")

				a := caller.Invite("sip:"+number+"@"+third.Addr.String()+";maddr=127.0.0.9", offer, contact, via, siptest.Header("Route", there))
				b := called.Accept()
				equal(t, "the INVITE names the third party", strings.Contains(b.Invite.String(), "127.0.0.9"), false)
				b.Respond(200, answer, contact, recordRoute)
				a.Expect("200")
				a.Ack()
				b.Expect("ACK")
				b.Respond(200, answer, contact, siptest.Tag("fork"))
				b.Expect("ACK")
				b.Confirm("BYE")
				putOnHold(t, a, b)
				hangUp(b, a)

				a = caller.Invite(number, offer, recordRoute)
				b = called.Accept()
				pickUp(a, b)
				hangUp(b, a)

				a = caller.Invite(number, offer)
				refuse(called, 302, contact)
				equal(t, "Contact", a.ExpectFailure(480).Get("Contact"), "")
				equal(t, "connections to the third party", third.Connections(), 0)
			})
		})
	}
}

func TestViaWithoutRportCannotAimAtAThirdParty(t *testing.T) {
	g, caller, _ := pair(t, udp, plain, sipI)
	third := g.peerAt("127.0.0.9")
	g.start()
	_, port, _ := strings.Cut(caller.Addr.String(), ":")
	caller.Request("OPTIONS", "", siptest.Header("Via", "SIP/2.0/UDP "+third.Addr.Addr().String()+":"+port+";branch=z9hG4bK1"))
	equal(t, "received", caller.Expect("200").Param("Via", "received"), "127.0.0.1")
}

func TestWhichTrunkARequestBelongsTo(t *testing.T) {
	g := newGateway(t, udp)
	shared1, shared2, sharedOther := g.peerAt("127.0.0.2"), g.peerAt("127.0.0.2"), g.peerAt("127.0.0.2")
	alone, aloneOther, phone := g.peerAt("127.0.0.3"), g.peerAt("127.0.0.3"), g.peerAt("127.0.0.3")
	g.trunk("shared1", plain, shared1)
	g.trunk("shared2", plain, shared2)
	g.trunk("alone", plain, alone)
	g.trunk("phones", plain).Users = []sip.User{{Name: "alice", Password: password}}
	g.start()
	phone.Register("alice", password)

	// No route exists, but the records tell where a call came in.
	belongs := func(a *siptest.Dialog, trunk string) {
		t.Helper()
		a.ExpectFailure(404)
		records := g.ended()
		equal[call.Record](t, "first record", records[len(records)-1][0], call.LegOpened{Trunk: trunk})
	}
	belongs(shared1.Invite(number), "shared1")
	belongs(shared2.Invite(number), "shared2")
	belongs(aloneOther.Invite(number), "alone")
	belongs(dialAs(sharedOther, "alice", number), "phones")
	belongs(dialAs(phone, "alice", number), "phones")
}

func TestPeersTextStaysOnItsLine(t *testing.T) {
	onSockets(t, func(t *testing.T, network string) {
		_, caller, called := started(t, network, plain, plain)
		const evil = "x\nEvil: 1"
		clean := func(m *siptest.Message) { // the peer itself refuses a bare LF or NUL
			t.Helper()
			equal(t, "an injected header in "+m.StartLine, m.Get("Evil"), "")
		}

		a := caller.Invite(number, offer, siptest.Header("Record-Route", "<sip:proxy.invalid;lr>;"+evil),
			siptest.Header("From", "\""+evil+"\x00\" <sip:a%0D%0AEvil%3A1@invalid>;tag=1"))
		b := called.Accept()
		clean(b.Invite)
		b.Respond(180, siptest.StartLine("SIP/2.0 180 Ringing\x00\x1b"))
		clean(a.Expect("180"))
		pickUp(a, b)
		clean(hangUp(b, a, siptest.Header("Reason", `SIP;text="`+evil+`"`)))

		a = caller.Invite("sip:a%0D%0AEvil%3A1@invalid", offer)
		b = called.Accept()
		clean(b.Invite)
		busy(a, b)

		clean(caller.Invite(number, siptest.Header("Require", evil)).ExpectFailure(420))
		caller.Request("OPTIONS", "", siptest.Line("Subject: x\rEvil: 1"))
		clean(caller.Expect("400"))
	})
}
