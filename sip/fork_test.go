package sip_test

import (
	"strings"
	"testing"

	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/sip"
)

func toTag(m *siptest.Message) string { return m.Param("To", "tag") }

func TestForks(t *testing.T) {
	other := siptest.Tag("other")
	byDefault(t, "RFC 5407 appendix E", func(t *testing.T, g *gateway, caller, called *siptest.Peer) {
		a, b := caller.Invite(number, offer, has100rel), called.Accept()
		b.Respond(183, moved, siptest.Reliable(50), other)
		equal(t, "the first PRACK's fork", toTag(b.Confirm("PRACK")), "other")
		first := prack(a, "183")

		own := b.Respond(183, answer, siptest.Reliable(1))
		equal(t, "the second PRACK's fork", toTag(b.Confirm("PRACK")), toTag(own))
		second := prack(a, "183")
		equal(t, "each answer has its dialog", toTag(first) != toTag(second) && second.SDP() == answerSDP, true)

		ringing := b.Respond(180, siptest.Reliable(51), other)
		last := b.Confirm("PRACK")
		equal(t, "the third PRACK", toTag(last)+" "+last.Get("RAck"), "other 51 1 INVITE")
		equal(t, "the dialog of a response without SDP", toTag(a.Expect("180")), toTag(second))
		b.Request("UPDATE", hold, siptest.Header("From", ringing.Get("To")))
		b.Expect("491 UPDATE")

		answerBare(t, a, b)
		a.Exchange("BYE", siptest.Header("To", first.Get("To"))) // which leaves the call up
		a.Request("INFO", siptest.Header("To", first.Get("To")))
		a.Expect("481 INFO")

		b.Respond(200, other)
		b.Expect("ACK")
		bye := b.Confirm("BYE")
		equal(t, "the late fork's BYE follows its PRACKs", toTag(bye) == "other" && bye.CSeq() > last.CSeq(), true)
		g.quiet()
		equal(t, "our tag", hangUp(b, a).Param("From", "tag"), toTag(second))
	})
	byDefault(t, "the earlier fork answers", func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b := caller.Invite(number, offer), called.Accept()
		b.Respond(183, answer)
		a.Expect("183")
		b.Respond(183, moved, other)
		second := a.Expect("183")
		b.Respond(200)
		b.Expect("ACK")
		ok := a.Expect("200")
		equal(t, "its answer", ok.SDP(), answerSDP)
		equal(t, "the dialog is a new one", toTag(ok) != toTag(second), true)
		a.Ack()
		putOnHold(t, a, b)
		hangUp(a, b)
	})
	byDefault(t, "each makes an offer", func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b := caller.Invite(number, has100rel), called.Accept()
		b.Respond(183, moved, siptest.Reliable(1), other)
		prack(a, "183", answer)
		b.Confirm("PRACK")
		b.Respond(200, offer)
		equal(t, "offer", a.Expect("200").SDP(), offerSDP)
		a.Ack(held)
		equal(t, "answer", b.Expect("ACK").SDP(), heldSDP)

		b.Respond(200, offer, siptest.Tag("third"))
		contains(t, "the answer to a fork that is hung up", b.Expect("ACK").SDP(), "a=inactive")
		b.Confirm("BYE")
		hangUp(a, b)
	})
	byDefault(t, "one hangs up", func(_ *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b := ring(caller, called)
		ringing := b.Respond(183, other)
		a.Expect("183")
		b.Exchange("BYE", siptest.Header("From", ringing.Get("To")))
		pickUp(a, b)
		hangUp(a, b)
	})
	byDefault(t, "too many", func(_ *testing.T, g *gateway, caller, called *siptest.Peer) {
		a, b := caller.Invite(number, offer), called.Accept()
		for n := 1; n <= 20; n++ {
			b.Respond(180, siptest.Tag(strings.Repeat("x", n)), siptest.StartLine("SIP/2.0 180 "+strings.Repeat("y", n)))
			if n <= 16 {
				a.Expect("180")
			}
		}
		g.quiet()
		pickUp(a, b)
		hangUp(a, b)
	})
}

func TestPEarlyMedia(t *testing.T) {
	gate := func(value string) siptest.Option { return siptest.Header("P-Early-Media", value) }
	const inBand = "29 01 01"
	virtual(t, "passed on", sipI, sip.Procedures{}, sip.Procedures{}, func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b := caller.Invite(number, offer, gate("supported")), called.Accept()
		equal(t, "in the INVITE", b.Invite.Get("P-Early-Media"), "supported")
		b.Respond(183, answer, gate("gated, INACTIVE"))
		closed := a.Expect("183")
		equal(t, "closed", closed.Get("P-Early-Media")+closed.SDP(), "inactive"+answerSDP)
		equal(t, "in-band information", strings.Contains(closed.ISUP(), inBand), false)
		b.Respond(180)
		equal(t, "it stays so", a.Expect("180").Get("P-Early-Media"), "inactive")
		b.Respond(183, gate("sendonly"))
		open := a.Expect("183")
		equal(t, "open", open.Get("P-Early-Media"), "sendonly")
		contains(t, "CPG", open.ISUP(), inBand)
		busy(a, b)
	})
	byDefault(t, "toward a caller without it", func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b := caller.Invite(number, offer), called.Accept()
		b.Respond(180, answer, gate("inactive"))
		ringing := a.Expect("180")
		equal(t, "closed", ringing.Get("P-Early-Media")+ringing.SDP(), "")
		b.Respond(183, gate("sendrecv"))
		equal(t, "open", a.Expect("183").SDP(), answerSDP)
		busy(a, b)
	})
	untrusted := plain
	untrusted.Trusted = false
	virtual(t, "from outside the trust domain", untrusted, sip.Procedures{}, sip.Procedures{}, func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b := caller.Invite(number, offer, gate("supported")), called.Accept()
		equal(t, "in the INVITE", b.Invite.Get("P-Early-Media"), "")
		b.Respond(183, answer, gate("sendrecv"))
		equal(t, "what it may", a.Expect("183").Get("P-Early-Media"), "sendonly")
		busy(a, b)
	})
}
