package sip_test

import (
	"fmt"
	"strconv"
	"testing"
	"time"

	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/sip"
)

var (
	has100rel, needs100rel = siptest.Header("Supported", "100rel"), siptest.Header("Require", "100rel")
	takesUpdate            = siptest.Header("Allow", "INVITE, ACK, BYE, CANCEL, PRACK, update")

	movedSDP = siptest.Audio(6000)
	moved    = siptest.SDP(movedSDP)
)

// virtual runs a test on the clock of testing/synctest, with a gateway whose
// two trunks have the given procedures.
func virtual(t *testing.T, name string, profile interwork.Profile, from, to sip.Procedures, test func(t *testing.T, g *gateway, caller, called *siptest.Peer)) {
	inMemory(t, name, func(t *testing.T) {
		g, caller, called := pair(t, memory, profile, profile)
		g.trunks[0].Procedures, g.trunks[1].Procedures = from, to
		g.start()
		test(t, g, caller, called)
	})
}

// byDefault is virtual for plain SIP with no setting.
func byDefault(t *testing.T, name string, test func(t *testing.T, g *gateway, caller, called *siptest.Peer)) {
	virtual(t, name, plain, sip.Procedures{}, sip.Procedures{}, test)
}

// prack expects a reliable response, and acknowledges it.
func prack(a *siptest.Dialog, status string, options ...siptest.Option) *siptest.Message {
	response := a.Expect(status)
	a.Prack(response, options...)
	a.Expect("200 PRACK")
	return response
}

// agreeEarly sets a call up as far as a reliable answer on both legs.
func agreeEarly(caller, called *siptest.Peer, callerAllows, calledAllows siptest.Option) (a, b *siptest.Dialog) {
	a = caller.Invite(number, offer, has100rel, callerAllows)
	b = called.Accept()
	b.Respond(183, answer, siptest.Reliable(1), calledAllows)
	b.Confirm("PRACK")
	prack(a, "183")
	return a, b
}

// answerBare answers a call whose media are agreed already.
func answerBare(t *testing.T, a, b *siptest.Dialog) {
	t.Helper()
	b.Respond(200)
	equal(t, "the ACK's CSeq", b.Expect("ACK").CSeq(), b.Invite.CSeq())
	equal(t, "SDP after a reliable answer", a.Expect("200 INVITE").SDP(), "")
	a.Ack()
}

func TestPRACKOnTheCalledSideAlone(t *testing.T) {
	onEachPair(t, func(t *testing.T, network string, from, to interwork.Profile) {
		g, caller, called := started(t, network, from, to)
		a := caller.Invite(number, offer)
		b := called.Accept()
		equal(t, "Supported", b.Invite.Get("Supported"), "100rel, timer")
		equal(t, "Require", b.Invite.Get("Require"), "")
		first := b.Respond(183, answer, siptest.Reliable(7))
		equal(t, "RAck", b.Confirm("PRACK").Get("RAck"), "7 1 INVITE")
		equal(t, "RSeq toward a caller without 100rel", a.Expect("183").Get("RSeq"), "")

		called.Send(first)
		b.Respond(181, siptest.Reliable(9))
		g.quiet()
		b.Respond(180, siptest.Reliable(8))
		equal(t, "RAck", b.Confirm("PRACK").Get("RAck"), "8 1 INVITE")
		a.Expect("180")

		b.Respond(200)
		equal(t, "the ACK's CSeq", b.Expect("ACK").CSeq(), 1)
		equal(t, "the answer that came early", a.Expect("200").SDP(), answerSDP)
		a.Ack()
		equal(t, "the BYE's CSeq", hangUp(a, b).CSeq(), 4)
	})
}

func TestLaterResponsesWaitForThePRACK(t *testing.T) {
	onEachPair(t, func(t *testing.T, network string, from, to interwork.Profile) {
		g, caller, called := started(t, network, from, to)
		a := caller.Invite(number, offer, needs100rel)
		b := called.Accept()
		b.Respond(183, answer)
		b.Respond(180, answer)
		b.Respond(200, answer)
		b.Expect("ACK")
		first := a.Expect("183")
		equal(t, "answer", first.SDP(), answerSDP)
		a.Request("PRACK", siptest.Header("RAck", first.Get("RSeq")+" 2 INVITE"))
		a.Expect("481 PRACK")
		g.quiet()

		a.Prack(first)
		a.Expect("200 PRACK")
		second := prack(a, "180")
		equal(t, "RSeq", second.Get("RSeq"), fmt.Sprint(must(strconv.Atoi(first.Get("RSeq")))+1))
		equal(t, "SDP after the answer", second.SDP()+a.Expect("200 INVITE").SDP(), "")
		a.Ack()
		hangUp(a, b)
	})
}

func TestWhichResponsesAreReliable(t *testing.T) {
	none := siptest.Without("Supported")
	for name, c := range map[string]struct {
		profile  interwork.Profile
		use      sip.Reliability
		asks     siptest.Option
		body     siptest.Option
		reliable bool
	}{
		"nothing to lose": {plain, sip.PRACKSupported, has100rel, none, false},
		"SDP":             {plain, sip.PRACKSupported, siptest.Line("k: timer,100REL"), answer, true},
		"ISUP":            {sipI, sip.PRACKSupported, has100rel, none, true},
		"unaware caller":  {sipI, sip.PRACKSupported, none, answer, false},
		"off":             {sipI, sip.PRACKOff, has100rel, answer, false},
		"required":        {plain, sip.PRACKRequired, has100rel, none, true},
	} {
		virtual(t, name, c.profile, sip.Procedures{PRACK: c.use}, sip.Procedures{PRACK: c.use}, func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
			a, b := caller.Invite(number, offer, c.asks), called.Accept()
			equal(t, "100rel is offered", b.Invite.Get("Supported") == "100rel, timer", c.use != sip.PRACKOff)
			equal(t, "100rel is required", b.Invite.Get("Require") == "100rel", c.use == sip.PRACKRequired)
			b.Respond(180, c.body)
			equal(t, "reliable", a.Expect("180").Get("RSeq") != "", c.reliable)
			busy(a, b) // a failure waits for no PRACK
		})
	}
}

func TestPRACKSettingRefusesAllButEmergencies(t *testing.T) {
	for status, c := range map[int]struct {
		use    sip.Reliability
		asks   siptest.Option
		header string
	}{420: {sip.PRACKOff, needs100rel, "Unsupported"}, 421: {sip.PRACKRequired, siptest.Without("Supported"), "Require"}} {
		virtual(t, fmt.Sprint(status), plain, sip.Procedures{PRACK: c.use}, sip.Procedures{PRACK: c.use}, func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
			equal(t, c.header, caller.Invite(number, offer, c.asks).ExpectFailure(status).Get(c.header), "100rel")
			a, b := caller.Invite("112", offer, c.asks), called.Accept()
			equal(t, "what an emergency call requires", b.Invite.Get("Require"), "")
			busy(a, b)
		})
	}
}

func TestPRACKNeverComes(t *testing.T) {
	byDefault(t, "ordinary call", func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b := caller.Invite(number, offer, needs100rel), called.Accept()
		b.Respond(180)
		ringing, start := a.Expect("180"), time.Now()
		for _, ms := range []time.Duration{500, 1500, 3500, 7500, 15500, 31500} {
			caller.ExpectRepeat(ringing)
			equal(t, "time of a repeat", time.Since(start), ms*time.Millisecond)
		}
		released(t, a.ExpectFailure(504), plain, 102)
		equal(t, "time of the failure", time.Since(start), 32*time.Second)
		cancelled(b)
	})
	byDefault(t, "emergency call", func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b := caller.Invite("112", offer, has100rel), called.Accept()
		b.Respond(183, answer)
		b.Respond(200, answer)
		b.Expect("ACK")
		progress, start := a.Expect("183"), time.Now()
		equal(t, "answer", a.Expect("200").SDP(), answerSDP)
		equal(t, "delay", time.Since(start), 3500*time.Millisecond)
		a.Ack()
		a.Prack(progress)
		a.Expect("200 PRACK")
		hangUp(a, b)
	})
}

func TestOfferInAReliableResponse(t *testing.T) {
	byDefault(t, "answered in the caller's PRACK", func(t *testing.T, g *gateway, caller, called *siptest.Peer) {
		a, b := caller.Invite(number, has100rel), called.Accept()
		contains(t, "Supported", b.Invite.Get("Supported"), "100rel")
		b.Respond(183, offer, siptest.Reliable(1))
		progress := a.Expect("183")
		equal(t, "offer", progress.SDP(), offerSDP)
		g.quiet()
		a.Prack(progress, answer)
		equal(t, "body", a.Expect("200 PRACK").Body, "")
		equal(t, "answer", b.Confirm("PRACK").SDP(), answerSDP)
		answerBare(t, a, b)
		hangUp(a, b)
	})
	byDefault(t, "not answered", func(_ *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b := caller.Invite(number, has100rel), called.Accept()
		b.Respond(183, offer, siptest.Reliable(1))
		prack(a, "183")
		a.ExpectFailure(488)
		cancelled(b)
	})
	byDefault(t, "not invited if the caller has no PRACK", func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b := caller.Invite(number), called.Accept()
		equal(t, "Supported", b.Invite.Get("Supported"), "timer")
		busy(a, b)
	})
	for _, port := range []int{4000, 6000} {
		virtual(t, fmt.Sprint("the caller has no PRACK, and the called side ends at ", port), plain, sip.Procedures{}, sip.Procedures{PRACK: sip.PRACKRequired},
			func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
				a, b := caller.Invite(number), called.Accept()
				b.Respond(183, offer, siptest.Reliable(1))
				contains(t, "the answer for now", b.Confirm("PRACK").SDP(), "o=- 1 1 IN IP4 0.0.0.0\r\ns=-\r\nc=IN IP4 0.0.0.0\r\nt=0 0\r\nm=audio 9 RTP/AVP 8\r\na=rtpmap:8 PCMA/8000\r\na=inactive\r\n")
				equal(t, "SDP", a.Expect("183").SDP(), "")
				b.Respond(200)
				equal(t, "the ACK's body", b.Expect("ACK").Body, "")
				equal(t, "offer", a.Expect("200").SDP(), offerSDP)
				a.Ack(answer)

				actual := b.Expect("INVITE").SDP()
				contains(t, "the caller's media", actual, "m=audio 5000 ")
				contains(t, "the origin", actual, "o=- 1 2 IN IP4 0.0.0.0\r\n")
				b.Respond(200, siptest.SDP(siptest.Audio(port)))
				b.Expect("ACK")
				if port != 4000 {
					equal(t, "the new port", a.Confirm("INVITE", answer).SDP(), movedSDP)
					a.Expect("ACK")
				}
				a.Request("INVITE", hold)
				contains(t, "the next origin", b.Confirm("INVITE", held).SDP(), "o=- 1 3 IN IP4 0.0.0.0\r\n")
				b.Expect("ACK")
				a.Expect("200")
				a.Ack()
				hangUp(a, b)
			})
	}
}

func TestOfferInAPRACK(t *testing.T) {
	for status, want := range map[int]string{200: heldSDP, 488: answerSDP} {
		byDefault(t, fmt.Sprint(status), func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
			a, b := caller.Invite(number, offer, has100rel), called.Accept()
			b.Respond(183, answer, siptest.Reliable(1), takesUpdate)
			b.Confirm("PRACK")
			a.Prack(a.Expect("183"), hold)
			update := b.Expect("UPDATE")
			equal(t, "offer", update.SDP(), holdSDP)
			called.Respond(update, status, held)
			equal(t, "answer", a.Expect("200 PRACK").SDP(), want)

			b.Respond(200, answer) // the first answer again, which undoes nothing
			b.Expect("ACK")
			equal(t, "SDP", a.Expect("200").SDP(), "")
			a.Ack()
			hangUp(a, b)
		})
	}
}

func TestAnswerChangesAfterAReliableOne(t *testing.T) {
	byDefault(t, "", func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b := caller.Invite(number, offer, has100rel), called.Accept()
		b.Respond(183, answer)
		prack(a, "183")
		b.Respond(200, moved)
		b.Expect("ACK")
		equal(t, "SDP", a.Expect("200").SDP(), "")
		a.Ack()
		reoffer := a.Confirm("INVITE", offer).SDP()
		contains(t, "media", reoffer, "m=audio 6000 ")
		contains(t, "origin", reoffer, "o=- 1 2 ")
		a.Expect("ACK")
		hangUp(a, b)
	})
}
