package sip_test

import (
	"testing"

	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/sip"
)

// RFC 3262 5: the first reliable response to an INVITE without an offer has one.
func TestRingingBeforeTheLateOffer(t *testing.T) {
	virtual(t, "is unreliable if it may be", sipI, sip.Procedures{PRACK: sip.PRACKRequired}, sip.Procedures{}, func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b := caller.Invite(number, has100rel, siptest.ISUP(iam)), called.Accept()
		b.Respond(180, siptest.ISUP(acm))
		equal(t, "RSeq", a.Expect("180").Get("RSeq"), "")
		b.Respond(183, offer, siptest.Reliable(1))
		equal(t, "offer", prack(a, "183", answer).SDP(), offerSDP)
		equal(t, "answer", b.Confirm("PRACK").SDP(), answerSDP)
		answerBare(t, a, b)
		hangUp(a, b)
	})

	ringReliably := func(t *testing.T, caller, called *siptest.Peer) (a, b *siptest.Dialog, tag string) {
		a, b = caller.Invite(number, needs100rel), called.Accept()
		b.Respond(180)
		ringing := prack(a, "180", siptest.SDP(siptest.Audio(5000, "inactive")))
		contains(t, "our offer", ringing.SDP(), "c=IN IP4 0.0.0.0\r\nt=0 0\r\nm=audio 9 RTP/AVP 8 0\r\na=inactive\r\n")
		b.Respond(181)
		equal(t, "a second offer", prack(a, "181").SDP(), "")
		return a, b, toTag(ringing)
	}
	byDefault(t, "has ours, and the real one comes in the 200", func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b, tag := ringReliably(t, caller, called)
		b.Respond(200, offer)
		ok := a.Expect("200 INVITE")
		equal(t, "offer", ok.SDP(), offerSDP)
		equal(t, "it has a dialog of its own", toTag(ok) != tag, true)
		a.Ack(answer)
		equal(t, "answer", b.Expect("ACK").SDP(), answerSDP)
		hangUp(a, b)
	})
	byDefault(t, "has ours, and the real one comes early", func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b, tag := ringReliably(t, caller, called)
		b.Respond(183, offer, siptest.Reliable(1))
		progress := prack(a, "183", answer)
		equal(t, "offer", progress.SDP(), offerSDP)
		equal(t, "it has a dialog of its own", toTag(progress) != tag, true)
		equal(t, "answer", b.Confirm("PRACK").SDP(), answerSDP)
		answerBare(t, a, b)
		hangUp(a, b)
	})
}
