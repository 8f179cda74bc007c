package sip_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/sip"
)

const mobile = "+46701740606"

// redirecting has a trunk "b" of two peers, from which only mobiles may be called.
type redirecting struct {
	*gateway
	caller, first, second, mobiles *siptest.Peer
}

func withRedirects(t *testing.T, name string, use sip.Redirects, test func(t *testing.T, g redirecting)) {
	inMemory(t, name, func(t *testing.T) {
		g := redirecting{gateway: newGateway(t, memory)}
		g.caller, g.first, g.second, g.mobiles = g.peer(), g.peer(), g.peer(), g.peer()
		g.trunk("a", sipI, g.caller)
		g.trunk("b", plain, g.first, g.second).Redirects = use
		g.trunk("mobiles", sipI, g.mobiles).Redirects = use
		g.route("a", "b")
		g.routes = append(g.routes, call.Route{From: "b", Prefix: "+467", To: []string{"mobiles"}})
		g.start()
		test(t, g)
	})
}

func contact(user string, at any) siptest.Option {
	return siptest.Header("Contact", fmt.Sprintf("<sip:%s@%v>", user, at))
}

func TestRedirectToAPeer(t *testing.T) {
	withRedirects(t, "the same party", sip.RedirectsPeers, func(t *testing.T, g redirecting) {
		a := g.caller.Invite(number, offer, siptest.ISUP(iam))
		refuse(g.first, 302, siptest.Header("Contact", fmt.Sprintf("<sip:%s@%s>;q=0.1, <sip:%s@192.0.2.1>, <sip:%[3]s@%[2]s>;q=0.5", mobile, g.second.Addr, number)))
		b := g.second.Accept()
		contains(t, "Request-URI", b.Invite.URI(), number)
		pickUp(a, b)
		hangUp(a, b)
	})
	withRedirects(t, "another party", sip.RedirectsPeers, func(t *testing.T, g redirecting) {
		a := g.caller.Invite(number, offer, siptest.ISUP(iam))
		refuse(g.first, 301, contact("voicemail", g.first.Addr))
		a.Expect("181")
		b := g.first.Accept()
		contains(t, "Request-URI", b.Invite.URI(), "sip:voicemail@")
		busy(a, b)
	})
	withRedirects(t, "in a circle", sip.RedirectsPeers, func(_ *testing.T, g redirecting) {
		a := g.caller.Invite(number, offer)
		for range 3 {
			refuse(g.first, 302, contact(number, g.second.Addr))
			refuse(g.second, 302, contact(number, g.first.Addr))
		}
		a.ExpectFailure(480)
	})
}

func TestDivertedCall(t *testing.T) {
	withRedirects(t, "after ringing", sip.RedirectsRouted, func(t *testing.T, g redirecting) {
		a, first := g.caller.Invite(number, offer, siptest.ISUP(iam)), g.first.Accept()
		first.Respond(180, moved)
		ringing := a.Expect("180")
		first.Respond(302, contact(mobile, "192.0.2.1"))
		first.Expect("ACK")
		contains(t, "CPG", a.Expect("181").ISUP(), "2c 06")

		b := g.mobiles.Accept()
		const former = " 07 83 10 48 56 00 14 02"
		for what, octets := range map[string]string{
			"called": "07 83 10 07 71 04 06 06", "calling": callingParty, "redirecting": "0b" + former, "original": "28" + former,
			"diverted once, during alerting": "13 02 03 41",
		} {
			contains(t, what, b.Invite.ISUP(), octets)
		}
		b.Respond(180, siptest.ISUP(acm))
		equal(t, "the second ACM", a.Expect("180").ISUP()[:5], "2c 01")
		b.Respond(200, answer, siptest.ISUP(anm))
		ok := a.Expect("200")
		equal(t, "the new party's media have their own dialog", ok.SDP() == answerSDP && toTag(ok) != toTag(ringing), true)
		a.Ack()
		b.Expect("ACK")
		hangUp(a, b)
	})
	withRedirects(t, "in private", sip.RedirectsRouted, func(t *testing.T, g redirecting) {
		a := g.caller.Invite(number, offer)
		refuse(g.first, 302, siptest.Header("Contact", "<tel:"+mobile+">"), siptest.Header("Diversion", "<tel:"+number+">;privacy=full"))
		a.Expect("181")
		b := g.mobiles.Accept()
		contains(t, "the redirecting number", b.Invite.ISUP(), "0b 07 83 14 48")
		contains(t, "the redirection information", b.Invite.ISUP(), "13 02 04 31")
		b.Respond(200, answer)
		equal(t, "the answer after the ACM of the 181", a.Expect("200").ISUP()[:2], "09")
		a.Ack()
		b.Expect("ACK")
		hangUp(a, b)
	})
}

// The gateway fails the test if it sends to where no peer is.
func TestRedirectThatIsNotFollowed(t *testing.T) {
	for name, c := range map[string]struct {
		use        sip.Redirects
		status     int
		user, host string
		iam        string
	}{
		"off":                     {sip.RedirectsOff, 302, number, "127.0.0.1:5072", iam},
		"to a stranger":           {sip.RedirectsPeers, 302, mobile, "192.0.2.1", iam},
		"to another trunk's peer": {sip.RedirectsRouted, 302, number, "127.0.0.1:5073", iam},
		"to itself":               {sip.RedirectsRouted, 302, number, "127.0.0.1:5071", iam},
		"to a proxy":              {sip.RedirectsRouted, 305, number, "127.0.0.1:5072", iam},
		"beyond its own routes":   {sip.RedirectsRouted, 302, "+442079460000", "192.0.2.1", iam},
		"inhibited":               {sip.RedirectsRouted, 302, mobile, "192.0.2.1", strings.Replace(iam, "01 0a", "01 ef", 1)},
		"diverted five times":     {sip.RedirectsRouted, 302, mobile, "192.0.2.1", strings.TrimSuffix(iam, "00") + "13 02 03 35 00"},
	} {
		withRedirects(t, name, c.use, func(t *testing.T, g redirecting) {
			a := g.caller.Invite(number, offer, siptest.ISUP(c.iam))
			refuse(g.first, c.status, contact(c.user, c.host))
			equal(t, "Contact", a.ExpectFailure(480).Get("Contact"), "")
		})
	}
}
