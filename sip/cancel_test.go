package sip_test

import (
	"testing"
	"time"

	"github.com/isthmus/isthmus/internal/test/siptest"
)

func TestCancelWhileRinging(t *testing.T) {
	onEach(t, func(t *testing.T, network string) {
		_, caller, called := started(t, network, plain, sipI)
		a, b := ring(caller, called)
		request := a.Cancel(siptest.Header("Reason", "Q.850;cause=31", `SIP;cause=200;text="Call completed elsewhere"`))
		ok := a.Expect("200 CANCEL")
		equal(t, "To of the 200 and the 487", ok.Get("To"), a.ExpectFailure(487).Get("To"))

		cancel := cancelled(b)
		for _, name := range []string{"Via", "From", "To", "Call-ID"} {
			equal(t, "the CANCEL's "+name, cancel.Get(name), b.Invite.Get(name))
		}
		equal(t, "the CANCEL's URI", cancel.URI(), b.Invite.URI())
		equal(t, "the CANCEL's CSeq", cancel.CSeq(), b.Invite.CSeq())
		released(t, cancel, plain, 31)
		contains(t, "CANCEL", cancel.String(), "completed elsewhere")

		caller.Send(request)
		caller.ExpectRepeat(ok)
	})
}

func TestCancelWaitsForAProvisional(t *testing.T) {
	onEach(t, func(t *testing.T, network string) {
		g, caller, called := started(t, network, plain, sipI)
		a := caller.Invite(number, offer)
		b := called.Accept()
		a.Cancel()
		a.Expect("200 CANCEL")
		a.ExpectFailure(487)
		g.quiet()

		b.Respond(180)
		cancelled(b)
	})
}

// RFC 5407 3.1.2, on the outgoing leg.
func answerCrossesOurCancel(t *testing.T) {
	onEach(t, func(t *testing.T, network string) {
		_, caller, called := started(t, network, plain, sipI)
		a, b := ring(caller, called)
		a.Cancel(siptest.Header("Reason", "Q.850;cause=31"))
		a.Expect("200 CANCEL")
		a.ExpectFailure(487)

		cancel := b.Expect("CANCEL")
		b.Respond(200, answer)
		called.Respond(cancel, 481)
		b.Expect("ACK")
		released(t, b.Confirm("BYE"), sipI, 31)
	})
}

// RFC 5407 3.1.2, on the incoming leg.
func cancelCrossesOurAnswer(t *testing.T) {
	onEach(t, func(t *testing.T, network string) {
		g, caller, called := started(t, network, plain, sipI)
		a, b := ring(caller, called)
		b.Respond(200, answer)
		b.Expect("ACK")
		a.Expect("200 INVITE")
		a.Cancel()
		a.Expect("200 CANCEL")
		a.Ack()
		g.quiet()
		hangUp(a, b)
	})
}

func TestAnswerLongAfterOurCancel(t *testing.T) {
	for name, wait := range map[string]time.Duration{"the leg has closed": 10 * time.Second, "the transaction has given up": 40 * time.Second} {
		inMemory(t, name, func(t *testing.T) {
			g, caller, called := started(t, memory, plain, sipI)
			a, b := ring(caller, called)
			a.Cancel()
			a.Expect("200 CANCEL")
			a.ExpectFailure(487)
			b.Confirm("CANCEL")
			time.Sleep(wait)
			g.ended()

			b.Respond(200, answer)
			b.Expect("ACK")
			released(t, b.Confirm("BYE"), sipI, 16)
		})
	}
}

func TestFailureIsRepeatedThoughTheCalledSideAnswers(t *testing.T) {
	byDefault(t, "", func(_ *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b := ring(caller, called)
		a.Cancel()
		a.Expect("200 CANCEL")
		terminated := a.Expect("487")
		b.Confirm("CANCEL")
		b.Respond(200, answer)
		b.Expect("ACK")
		b.Confirm("BYE")
		caller.ExpectRepeat(terminated)
		a.Ack()
	})
}

func TestCancelWithoutRportIsAnsweredAtTheViaPort(t *testing.T) {
	g, caller, called := pair(t, udp, plain, sipI)
	listener := g.peer()
	g.start()
	a := caller.Invite(number, offer, siptest.Header("Via", "SIP/2.0/UDP "+listener.Addr.String()+";branch=z9hG4bK1"))
	b := called.Accept()
	b.Respond(100)
	a.Cancel()
	listener.Expect("200 CANCEL")
	a.Ack(siptest.Header("To", listener.Expect("487").Get("To")))
	cancelled(b)
}

func TestCancelOfNothing(t *testing.T) {
	_, caller, _ := started(t, udp, plain, sipI)
	caller.Request("CANCEL", number)
	caller.Expect("481 CANCEL")
}

func earlyBye(t *testing.T) {
	onEach(t, func(t *testing.T, network string) {
		_, caller, called := started(t, network, sipI, sipI)
		a, b := ring(caller, called, siptest.ISUP(iam))
		a.Request("BYE", siptest.ISUP(rel(31)))
		equal(t, "ISUP", a.Expect("200 BYE").ISUP(), rlc)
		a.ExpectFailure(487)
		released(t, cancelled(b), plain, 31)
	})
}
