package sip_test

import (
	"context"
	"testing"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

func TestSecondForkIsHungUp(t *testing.T) {
	onEach(t, func(t *testing.T, network string) {
		g, caller, called := started(t, network, plain, sipI)
		a, b := connect(caller, called)

		second := b.Respond(200, answer, siptest.Tag("fork"), siptest.Header("Contact", "<sip:fork@"+called.Addr.String()+">"))
		ack, bye := b.Expect("ACK"), b.Confirm("BYE")
		for _, m := range []*siptest.Message{ack, bye} {
			equal(t, "To tag", m.Param("To", "tag"), "fork")
			equal(t, "target", m.URI(), "sip:fork@"+called.Addr.String())
		}
		released(t, bye, sipI, 16)
		called.Send(second)
		called.ExpectRepeat(ack)
		g.quiet()

		equal(t, "the call's To tag", hangUp(a, b).Param("To", "tag"), called.NewResponse(b.Invite, 200).Param("To", "tag"))
	})
}

func TestAnotherForkAnswersThanRang(t *testing.T) {
	_, caller, called := started(t, udp, plain, plain)
	a := caller.Invite(number, offer)
	b := called.Accept()
	first := b.Respond(180, siptest.Tag("first"))
	a.Expect("180")
	b.Request("OPTIONS", siptest.Header("From", first.Get("To")), siptest.Header("CSeq", "900 OPTIONS"))
	b.Expect("200 OPTIONS")

	pickUp(a, b)
	hangUp(b, a) // with a lower CSeq than the first fork's
}

func TestRepeatedAnswerIsAcknowledgedAgain(t *testing.T) {
	onEach(t, func(t *testing.T, network string) {
		_, caller, called := started(t, network, plain, sipI)
		a, b := ring(caller, called)
		ok := b.Respond(200, answer)
		ack := b.Expect("ACK")
		a.Expect("200")
		a.Ack()
		called.Send(ok)
		called.ExpectRepeat(ack)

		hangUp(a, b)
		called.Send(ok) // RFC 5407 3.1.6
		called.ExpectRepeat(ack)
	})
}

func TestOurAnswerIsRepeatedOnAnyTransport(t *testing.T) {
	onSockets(t, func(t *testing.T, network string) {
		t.Parallel()
		_, caller, called := started(t, network, plain, sipI)
		a, b := ring(caller, called)
		b.Respond(200, answer)
		b.Expect("ACK")
		caller.ExpectRepeat(a.Expect("200"))
		a.Ack()
		hangUp(a, b)
	})
}

func TestRepeatedRequestsAreAbsorbed(t *testing.T) {
	onEach(t, func(t *testing.T, network string) {
		g, caller, called := started(t, network, plain, sipI)
		a := caller.Invite(number, offer)
		b := called.Accept()
		b.Respond(180)
		ringing := a.Expect("180")
		caller.Send(a.Invite)
		caller.ExpectRepeat(ringing)

		pickUp(a, b)
		caller.Send(a.Invite) // RFC 6026
		g.quiet()

		bye := a.Request("BYE")
		ok := a.Expect("200 BYE")
		b.Confirm("BYE")
		equal(t, "calls", len(g.ended()), 1)
		caller.Send(bye)
		caller.ExpectRepeat(ok)
	})
}

func TestRepeatedFailure(t *testing.T) {
	onEach(t, func(t *testing.T, network string) {
		g, caller, called := started(t, network, plain, sipI)
		a, b := ring(caller, called)
		failure := b.Respond(486)
		ack := b.Expect("ACK")
		called.Send(failure)
		called.ExpectRepeat(ack)

		relayed := a.Expect("486")
		caller.Send(a.Invite)
		caller.ExpectRepeat(relayed)
		a.Ack() // with a new branch, as some phones do
		equal(t, "calls", len(g.ended()), 1)
	})
}

// RFC 3261 8.2.2.2.
func TestMergedInvite(t *testing.T) {
	_, caller, called := started(t, udp, plain, sipI)
	a, b := ring(caller, called)
	caller.Dialog(caller.Send(caller.Again(a.Invite, siptest.Header("CSeq", "1 INVITE")))).ExpectFailure(482)
	pickUp(a, b)
	hangUp(a, b)
}

func TestCopyOfInviteFromAnotherHost(t *testing.T) {
	g := newGateway(t, udp)
	caller, twin, called := g.peer(), g.peerAt("127.0.0.2"), g.peer()
	g.trunk("a", plain, caller, twin)
	g.trunk("b", sipI, called)
	g.route("a", "b")
	g.start()

	a, b := connect(caller, called)
	twin.Dialog(twin.Send(a.Invite)).ExpectFailure(482)
	hangUp(a, b)
}

// RFC 5407 3.1.3.
func byeBeforeAck(t *testing.T) {
	onEach(t, func(t *testing.T, network string) {
		_, caller, called := started(t, network, plain, sipI)
		a, b := ring(caller, called)
		b.Respond(200, answer)
		b.Expect("ACK")
		a.Expect("200")
		released(t, hangUp(a, b), sipI, 16)
		a.Ack()
	})
}

// RFC 3261 15.
func TestOurByeWaitsForTheAck(t *testing.T) {
	onEach(t, func(t *testing.T, network string) {
		g, caller, called := started(t, network, sipI, sipI)
		a, b := ring(caller, called)
		b.Respond(200, answer)
		b.Expect("ACK")
		b.Request("BYE", siptest.ISUP(rel(31)))
		b.Expect("200 BYE")
		a.Expect("200")
		g.quiet()

		a.Ack()
		released(t, a.Confirm("BYE"), sipI, 31)
	})
}

func TestByeBeforeTheAnswerToALateOffer(t *testing.T) {
	_, caller, called := started(t, udp, plain, sipI)
	a := caller.Invite(number)
	b := called.Accept()
	b.Respond(200, offer)
	a.Expect("200")
	a.Request("BYE")
	a.Expect("200 BYE")
	b.Expect("ACK")
	b.Confirm("BYE")
}

// RFC 5407 3.2.1.
func crossingByes(t *testing.T) {
	onEach(t, func(t *testing.T, network string) {
		_, caller, called := started(t, network, plain, sipI)
		a, b := connect(caller, called)
		a.Request("BYE")
		a.Expect("200 BYE")
		ours := b.Expect("BYE")
		b.Request("BYE", siptest.ISUP(rel(16)))
		equal(t, "ISUP", b.Expect("200 BYE").ISUP(), rlc)
		called.Respond(ours, 200)
	})
}

func TestShutdownReleasesEveryCall(t *testing.T) {
	onEach(t, func(t *testing.T, network string) {
		g, caller, called := started(t, network, sipI, sipI)
		a, b := connect(caller, called)
		c, d := ring(caller, called)
		done := make(chan error, 1)
		go func() { done <- g.calls.Shutdown(context.Background()) }()

		released(t, a.Confirm("BYE"), sipI, 41)
		released(t, b.Confirm("BYE"), sipI, 41)
		released(t, c.ExpectFailure(503), sipI, 41)
		cancelled(d)
		equal(t, "error", <-done, nil)
		caller.Invite(number, offer).ExpectFailure(503)
	})
}

// Whichever record an observer panics at, both peers learn that the call is over.
func TestPanicLeavesNoPeerInACall(t *testing.T) {
	panicAt := func(t *testing.T, at func(call.Record) bool) (caller, called *siptest.Peer) {
		g, caller, called := pair(t, memory, sipI, sipI)
		g.observers = []call.Observer{func(string) func(call.Record) {
			return func(r call.Record) {
				if at(r) {
					panic("on purpose")
				}
			}
		}}
		g.start()
		return caller, called
	}
	inMemory(t, "at once", func(t *testing.T) {
		caller, _ := panicAt(t, func(call.Record) bool { return true })
		released(t, caller.Invite(number, offer).ExpectFailure(500), sipI, 41)
	})
	inMemory(t, "ringing", func(t *testing.T) {
		a, b := ring(panicAt(t, func(r call.Record) bool { return r == call.Entered{Phase: call.Alerting} }))
		a.ExpectFailure(500)
		cancelled(b)
	})
	inMemory(t, "before the ACK", func(t *testing.T) {
		a, b := ring(panicAt(t, func(r call.Record) bool { return r == call.Entered{Phase: call.Answered} }))
		pickUp(a, b)
		released(t, a.Confirm("BYE"), sipI, 41)
		released(t, b.Confirm("BYE"), sipI, 41)
	})
}
