package sip_test

import (
	"testing"

	"github.com/isthmus/isthmus/internal/test/siptest"
)

// moratorium takes a call as far as the caller's 200, which it has not acknowledged.
func moratorium(caller, called *siptest.Peer) (a, b *siptest.Dialog, ok *siptest.Message) {
	a, b = ring(caller, called)
	b.Respond(200, answer)
	b.Expect("ACK")
	return a, b, a.Expect("200")
}

// mortal has the gateway send the called side a BYE, which it returns unanswered.
func mortal(a, b *siptest.Dialog) *siptest.Message {
	a.Exchange("BYE")
	return b.Expect("BYE")
}

// Each race of RFC 5407, by its section. 3.3.1 and 3.3.2 are in TestGlare, and
// appendix E in TestForks.
func TestRFC5407(t *testing.T) {
	byDefault(t, "3.1.1 INVITE is repeated after the 200", func(_ *testing.T, g *gateway, caller, called *siptest.Peer) {
		a, b, _ := moratorium(caller, called)
		caller.Send(a.Invite)
		g.quiet()
		a.Ack()
		hangUp(a, b)
	})
	t.Run("3.1.2 CANCEL crosses our 200", cancelCrossesOurAnswer)
	t.Run("3.1.2 a 200 crosses our CANCEL", answerCrossesOurCancel)
	t.Run("3.1.3 early BYE crosses the 200", byeBeforeAck)
	t.Run("3.1.4 re-INVITE overtakes the ACK", reinviteOvertakesTheAck)
	t.Run("3.1.5 re-INVITE overtakes the ACK with the answer", reinviteOvertakesTheAckThatHoldsTheAnswer)
	byDefault(t, "3.1.6 BYE overtakes the ACK", func(_ *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b, ok := moratorium(caller, called)
		late := a.NewRequest("ACK")
		caller.ExpectRepeat(ok)
		hangUp(a, b)
		caller.Send(late)
	})
	t.Run("3.2.1 BYE crosses BYE", crossingByes)
	byDefault(t, "3.2.2 re-INVITE crosses BYE", func(_ *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b := connect(caller, called)
		bye := mortal(a, b)
		b.Request("INVITE", hold)
		b.ExpectFailure(481)
		called.Respond(bye, 200)
	})
	t.Run("3.2.3 the 200 for a re-INVITE crosses BYE", byeDuringReinvite)
	byDefault(t, "3.2.4 ACK crosses BYE", func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b, _ := moratorium(caller, called)
		bye := a.Expect("BYE") // after 32 s without the ACK
		a.Ack()
		caller.Respond(bye, 200)
		released(t, b.Confirm("BYE"), plain, 102)
	})
	byDefault(t, "3.3.3 REFER crosses BYE", func(_ *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b := connect(caller, called)
		bye := mortal(a, b)
		b.Request("REFER", siptest.Header("Refer-To", "<tel:"+number+">"))
		b.Expect("481 REFER")
		called.Respond(bye, 200)
	})
	t.Run("appendix A, BYE in the early dialog", earlyBye)
	byDefault(t, "appendix B, BYE overtakes a re-INVITE", func(_ *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b := connect(caller, called)
		late := a.NewRequest("INVITE", hold)
		hangUp(a, b)
		caller.Send(late)
		a.ExpectFailure(481)
	})
}
