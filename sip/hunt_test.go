package sip_test

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/sip"
)

// hunting returns a gateway, not started yet, whose route leads to a trunk with
// two peers and then to a trunk with one.
func hunting(t *testing.T, network string) (g *gateway, caller *siptest.Peer, called [3]*siptest.Peer) {
	g = newGateway(t, network)
	caller, called = g.peer(), [3]*siptest.Peer{g.peer(), g.peer(), g.peer()}
	g.trunk("a", plain, caller)
	g.trunk("b", sipI, called[0], called[1])
	g.trunk("c", plain, called[2])
	g.route("a", "b", "c")
	return g, caller, called
}

func refuse(p *siptest.Peer, status int, options ...siptest.Option) {
	b := p.Accept()
	b.Respond(status, options...)
	b.Expect("ACK")
}

func TestFailOverOn503(t *testing.T) {
	onEach(t, func(t *testing.T, network string) {
		g, caller, called := hunting(t, network)
		g.start()
		a := caller.Invite(number, offer)
		refuse(called[0], 503)
		refuse(called[1], 503, siptest.ISUP(rel(34)))
		b := called[2].Accept()
		equal(t, "the body on the plain trunk", b.Invite.Body, offerSDP)
		pickUp(a, b)
		hangUp(b, a)

		a = caller.Invite(number, offer)
		refuse(called[0], 503)
		refuse(called[1], 503)
		refuse(called[2], 503, siptest.Header("Reason", "Q.850;cause=42"))
		released(t, a.ExpectFailure(503), plain, 42)
	})
}

func TestNoFailOver(t *testing.T) {
	g, caller, called := hunting(t, udp)
	g.start()

	a := caller.Invite(number, offer)
	refuse(called[0], 486)
	a.ExpectFailure(486)

	a = caller.Invite(number, offer)
	refuse(called[0], 503, siptest.ISUP(rel(17))) // busy, whatever the status
	a.ExpectFailure(486)

	a, b := ring(caller, called[0]) // the called party has been reached
	b.Respond(503)
	b.Expect("ACK")
	a.ExpectFailure(503)
}

func TestFailOverOnSilence(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, caller, called := hunting(t, memory)
		g.trunks[1].NoResponse = 2 * time.Second
		g.start()
		start := time.Now()
		a := caller.Invite(number, offer)
		first, second, b := called[0].Accept(), called[1].Accept(), called[2].Accept()
		equal(t, "time of the third attempt", time.Since(start), 4*time.Second)
		pickUp(a, b)

		// The peers that were given up come back, and are undone.
		first.Respond(180)
		cancelled(first)
		second.Respond(200, answer)
		second.Expect("ACK")
		second.Confirm("BYE")
		hangUp(a, b)
	})
}

func TestTryingStopsTheNoResponseTimer(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, caller, called := hunting(t, memory)
		g.trunks[1].NoResponse = 2 * time.Second
		g.start()
		a := caller.Invite(number, offer)
		b := called[0].Accept()
		b.Respond(100)
		time.Sleep(time.Minute)
		pickUp(a, b)
		hangUp(a, b)
	})
}

func TestFailOverOnRefusedConnection(t *testing.T) {
	g, caller, called := pair(t, tcp, plain, sipI)
	var gone sip.Endpoint
	t.Run("a peer that stops listening", func(t *testing.T) {
		gone = must(sip.ParseEndpoint(siptest.Listen(t, tcp, "127.0.0.99").URL()))
	})
	g.trunks[1].Peers = append([]sip.Endpoint{gone}, g.trunks[1].Peers...)
	g.trunk("gone", sipI).Peers = []sip.Endpoint{gone}
	g.route("b", "gone")
	g.start()

	hangUp(connect(caller, called))
	refusal := called.Invite(number, offer).ExpectFailure(503)
	released(t, refusal, sipI, 41)
	equal(t, "the refusal names the peer", strings.Contains(refusal.String(), gone.Host), false)
}
