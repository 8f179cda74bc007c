package sip_test

import (
	"fmt"
	"testing"

	"github.com/isthmus/isthmus/internal/test/siptest"
)

// rounds is enough to catch a stack that gives each message its own goroutine,
// which swaps most such pairs.
const rounds = 200

func TestProvisionalsKeepAheadOfTheAnswer(t *testing.T) {
	onSockets(t, func(t *testing.T, network string) {
		_, caller, called := started(t, network, sipI, sipI)
		for range rounds {
			a := caller.Invite(number, offer, siptest.ISUP(iam))
			b := called.Accept()
			called.Send(called.NewResponse(b.Invite, 183), called.NewResponse(b.Invite, 180), called.NewResponse(b.Invite, 200, answer))
			a.Expect("183")
			a.Expect("180")
			a.Expect("200")
			a.Ack()
			b.Expect("ACK")
			hangUp(a, b)
		}
	})
}

// With a late offer, the called party sees whether the ACK was handled first.
func TestAckKeepsAheadOfInfoAndBye(t *testing.T) {
	onSockets(t, func(t *testing.T, network string) {
		_, caller, called := started(t, network, plain, plain)
		digit := func(n int) siptest.Option { return siptest.Part("application/dtmf", fmt.Sprint(n)) }
		for range rounds {
			a := caller.Invite(number)
			b := called.Accept()
			b.Respond(200, offer)
			a.Expect("200")
			caller.Send(a.NewRequest("ACK", answer), a.NewRequest("INFO", digit(1)), a.NewRequest("INFO", digit(2)), a.NewRequest("BYE"))
			equal(t, "answer", b.Expect("ACK").SDP(), answerSDP)
			equal(t, "first digit", b.Confirm("INFO").Body, "1")
			equal(t, "second digit", b.Confirm("INFO").Body, "2")
			b.Confirm("BYE")
			a.Expect("200 INFO")
			a.Expect("200 INFO")
			a.Expect("200 BYE")
		}
	})
}

func TestCancelFindsItsInvite(t *testing.T) {
	onSockets(t, func(t *testing.T, network string) {
		_, caller, called := started(t, network, plain, sipI)
		for range rounds {
			a := caller.Dialog(caller.NewRequest("INVITE", number, offer))
			caller.Send(a.Invite, a.NewCancel())
			a.Expect("200 CANCEL")
			a.ExpectFailure(487)
			b := called.Accept()
			b.Respond(100)
			cancelled(b)
		}
	})
}
