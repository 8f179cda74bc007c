package sip_test

import (
	"strconv"
	"testing"

	"github.com/isthmus/isthmus/internal/test/siptest"
)

var (
	holdSDP, heldSDP = siptest.Audio(4000, "sendonly"), siptest.Audio(5000, "recvonly")
	hold, held       = siptest.SDP(holdSDP), siptest.SDP(heldSDP)
)

// putOnHold runs a whole re-INVITE.
func putOnHold(t *testing.T, from, to *siptest.Dialog) {
	t.Helper()
	from.Request("INVITE", hold)
	reinvite := to.Expect("INVITE")
	equal(t, "offer", reinvite.SDP(), holdSDP)
	to.Respond(200, held)
	equal(t, "the ACK's CSeq", to.Expect("ACK").CSeq(), reinvite.CSeq())
	equal(t, "answer", from.Expect("200 INVITE").SDP(), heldSDP)
	from.Ack()
}

func TestHoldBothWays(t *testing.T) {
	onEach(t, func(t *testing.T, network string) {
		_, caller, called := started(t, network, plain, sipI)
		a, b := connect(caller, called)
		putOnHold(t, a, b)
		putOnHold(t, a, b)
		putOnHold(t, b, a)
		hangUp(a, b)
	})
}

func TestRefusedReinviteKeepsTheCall(t *testing.T) {
	_, caller, called := started(t, udp, plain, sipI)
	a, b := connect(caller, called)
	for status, relayed := range map[int]int{488: 488, 403: 403, 500: 500, 302: 488, 407: 488, 415: 488, 422: 488} {
		a.Request("INVITE", hold)
		b.Expect("INVITE")
		b.Respond(status)
		b.Expect("ACK")
		a.ExpectFailure(relayed)
	}
	putOnHold(t, b, a)
	hangUp(a, b)
}

// RFC 3261 12.2.1.2.
func TestReinviteFindsTheDialogGone(t *testing.T) {
	_, caller, called := started(t, udp, plain, sipI)
	a, b := connect(caller, called)
	a.Request("INVITE", hold)
	b.Expect("INVITE")
	b.Respond(481)
	b.Expect("ACK")
	b.Confirm("BYE")
	a.ExpectFailure(487)
	released(t, a.Confirm("BYE"), plain, 41)
}

func TestReinviteWithoutOffer(t *testing.T) {
	onEach(t, func(t *testing.T, network string) {
		g, caller, called := started(t, network, plain, sipI)
		a, b := connect(caller, called)
		b.Request("INVITE")
		equal(t, "body", a.Expect("INVITE").Body, "")
		a.Respond(200, hold)
		equal(t, "offer", b.Expect("200").SDP(), holdSDP)
		g.quiet()
		b.Ack(held)
		equal(t, "answer", a.Expect("ACK").SDP(), heldSDP)
		hangUp(a, b)
	})
}

// RFC 3261 14.2.
func TestSecondReinviteBeforeTheFirstIsAnswered(t *testing.T) {
	_, caller, called := started(t, udp, plain, sipI)
	a, b := ring(caller, called)
	first := caller.Dialog(a.Invite)
	a.Request("INVITE", hold)
	if n, err := strconv.Atoi(a.ExpectFailure(500).Get("Retry-After")); err != nil || n > 10 {
		t.Errorf("Retry-After: %d, %v", n, err)
	}
	busy(first, b)
}

// RFC 5407 3.1.4.
func reinviteOvertakesTheAck(t *testing.T) {
	_, caller, called := started(t, udp, plain, sipI)
	a, b := ring(caller, called)
	b.Respond(200, answer)
	b.Expect("ACK")
	a.Expect("200")
	late := a.NewRequest("ACK")
	putOnHold(t, a, b)
	caller.Send(late)
	hangUp(a, b)
}

// RFC 5407 3.1.5.
func reinviteOvertakesTheAckThatHoldsTheAnswer(t *testing.T) {
	_, caller, called := started(t, udp, plain, sipI)
	a := caller.Invite(number)
	b := called.Accept()
	b.Respond(200, offer)
	a.Expect("200")
	late := a.NewRequest("ACK", answer)
	a.Request("INVITE", hold)
	a.ExpectFailure(491)
	caller.Send(late)
	equal(t, "answer", b.Expect("ACK").SDP(), answerSDP)
	hangUp(a, b)
}

// RFC 3261 14.1.
func TestOurReinviteWaitsForTheAck(t *testing.T) {
	g, caller, called := started(t, udp, plain, sipI)
	a, b := ring(caller, called)
	b.Respond(200, answer)
	b.Expect("ACK")
	a.Expect("200")
	b.Request("INVITE", hold)
	g.quiet()

	a.Ack()
	equal(t, "offer", a.Expect("INVITE").SDP(), holdSDP)
	a.Respond(200, held)
	a.Expect("ACK")
	b.Expect("200")
	b.Ack()
	hangUp(a, b)
}

// RFC 5407 3.2.2 and 3.2.3.
func byeDuringReinvite(t *testing.T) {
	onEach(t, func(t *testing.T, network string) {
		_, caller, called := started(t, network, plain, sipI)
		a, b := connect(caller, called)
		a.Request("INVITE", hold)
		ours := b.Expect("INVITE")
		a.Request("BYE")
		a.Expect("200 BYE")
		a.ExpectFailure(487)

		bye := b.Expect("BYE")
		called.Respond(ours, 200, held)
		b.Expect("ACK")
		b.Request("INVITE", hold)
		b.ExpectFailure(481)
		called.Respond(bye, 200)
	})
}

func TestCancelledReinviteFinishes(t *testing.T) {
	_, caller, called := started(t, udp, plain, sipI)
	a, b := connect(caller, called)
	a.Request("INVITE", hold)
	b.Expect("INVITE")
	a.Cancel()
	a.Expect("200 CANCEL")
	b.Respond(200, held)
	b.Expect("ACK")
	a.Expect("200 INVITE")
	a.Ack()
	hangUp(a, b)
}

func TestInfo(t *testing.T) {
	digit := siptest.Part("application/dtmf-relay", "Signal=5\r\nDuration=160\r\n")
	t.Run("SIP-I to SIP-I", func(t *testing.T) {
		onEach(t, func(t *testing.T, network string) {
			_, caller, called := started(t, network, sipI, sipI)
			a, b := ring(caller, called)
			for _, phase := range []func(a, b *siptest.Dialog){pickUp, func(a, b *siptest.Dialog) { hangUp(a, b) }} {
				for from, to := range map[*siptest.Dialog]*siptest.Dialog{a: b, b: a} {
					from.Request("INFO", siptest.ISUP(sus))
					from.Expect("200 INFO")
					equal(t, "ISUP", to.Confirm("INFO").ISUP(), sus)
				}
				phase(a, b)
			}
		})
	})
	t.Run("SIP-I to SIP", func(t *testing.T) {
		_, caller, called := started(t, udp, sipI, plain)
		a, b := connect(caller, called)
		a.Request("INFO", siptest.ISUP(sus))
		a.Expect("200 INFO")
		a.Request("INFO", siptest.ISUP("0d"))
		contains(t, "Warning", a.Expect("400 INFO").Get("Warning"), "SUS")
		a.Request("INFO", siptest.ISUP(sus), digit)
		a.Expect("200 INFO")
		info := b.Confirm("INFO")
		equal(t, "type", info.Get("Content-Type"), "application/dtmf-relay")
		equal(t, "body", info.Body, "Signal=5\r\nDuration=160\r\n")
		hangUp(a, b)
	})
}

func TestOtherRequests(t *testing.T) {
	_, caller, called := started(t, udp, sipI, plain)
	contains(t, "Accept on SIP-I", caller.Ping().Get("Accept"), "application/isup")
	equal(t, "Accept on SIP", called.Ping().Get("Accept"), "application/sdp, multipart/mixed")
	for method, status := range map[string]string{"BYE": "481", "INFO": "481", "MESSAGE": "405", "REGISTER": "403"} {
		caller.Request(method, number)
		caller.Expect(status)
	}

	a, b := connect(caller, called)
	a.Request("OPTIONS")
	a.Expect("200 OPTIONS")
	a.Request("REFER")
	equal(t, "Allow", a.Expect("405").Get("Allow"), "INVITE, ACK, CANCEL, BYE, OPTIONS, INFO, PRACK, UPDATE")
	a.Request("INVITE", hold, siptest.Header("Require", "timer, precondition"))
	equal(t, "Unsupported", a.ExpectFailure(420).Get("Unsupported"), "precondition")
	a.Request("INVITE", siptest.Part("multipart/mixed", "v=0"))
	contains(t, "Warning", a.ExpectFailure(400).Get("Warning"), "boundary")
	a.Request("BYE", siptest.Header("CSeq", "2 BYE"))
	a.Expect("500 BYE")
	hangUp(a, b)
}
