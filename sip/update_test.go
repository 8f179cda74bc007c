package sip_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/interwork"
)

var noUpdate = siptest.Header("Allow", "INVITE, ACK, BYE, CANCEL, PRACK")

// connectWithUpdate sets up a call whose parties both take UPDATE.
func connectWithUpdate(caller, called *siptest.Peer) (a, b *siptest.Dialog) {
	a, b = ring(caller, called, takesUpdate)
	b.Respond(200, answer, takesUpdate)
	a.Expect("200 INVITE")
	a.Ack()
	b.Expect("ACK")
	return a, b
}

func holdByUpdate(t *testing.T, from, to *siptest.Dialog) {
	t.Helper()
	from.Request("UPDATE", hold)
	equal(t, "offer", to.Confirm("UPDATE", held).SDP(), holdSDP)
	equal(t, "answer", from.Expect("200 UPDATE").SDP(), heldSDP)
}

func TestUpdateEarlyAndConfirmed(t *testing.T) {
	onEach(t, func(t *testing.T, network string) {
		_, caller, called := started(t, network, plain, sipI)
		a, b := agreeEarly(caller, called, takesUpdate, takesUpdate)
		for _, next := range []func(){func() { answerBare(t, a, b) }, func() { hangUp(a, b) }} {
			holdByUpdate(t, a, b)
			holdByUpdate(t, b, a)
			contains(t, "Contact", a.Exchange("UPDATE").Get("Contact"), "sip:") // with no offer it goes no further
			next()
		}
	})
}

func TestUpdateTowardAPeerWithoutIt(t *testing.T) {
	byDefault(t, "confirmed", func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b := connect(caller, called)
		a.Request("UPDATE", hold)
		equal(t, "offer", b.Confirm("INVITE", held).SDP(), holdSDP)
		b.Expect("ACK")
		equal(t, "answer", a.Expect("200 UPDATE").SDP(), heldSDP)
		hangUp(a, b)
	})
	byDefault(t, "that claimed to have it", func(_ *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b := connectWithUpdate(caller, called)
		a.Request("UPDATE", hold)
		called.Respond(b.Expect("UPDATE"), 405)
		b.Confirm("INVITE", held)
		b.Expect("ACK")
		a.Expect("200 UPDATE")
		hangUp(a, b)
	})
	for _, side := range []string{"caller", "called"} {
		byDefault(t, "early, from the "+side, func(t *testing.T, g *gateway, caller, called *siptest.Peer) {
			a, b := agreeEarly(caller, called, noUpdate, noUpdate)
			from, to, theirs := a, b, answerSDP
			if side == "called" {
				from, to, theirs = b, a, offerSDP
			}
			from.Request("UPDATE", siptest.SDP(t38))
			from.Expect("488 UPDATE")
			equal(t, "the answer given for the peer", from.Exchange("UPDATE", moved).SDP(), theirs)
			g.quiet()

			answerBare(t, a, b)
			contains(t, "the offer after the answer", to.Confirm("INVITE", siptest.SDP(theirs)).SDP(), "m=audio 6000 ")
			to.Expect("ACK")
			hangUp(a, b)
		})
	}
}

func TestUpdateBeforeTheFirstAnswer(t *testing.T) {
	byDefault(t, "", func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b := ring(caller, called)
		a.Request("UPDATE", hold)
		equal(t, "Retry-After is given", a.Expect("500 UPDATE").Get("Retry-After") != "", true)
		b.Request("UPDATE", hold)
		b.Expect("491 UPDATE")
		busy(a, b)
	})
}

func TestUpdateIsEndedWithItsCall(t *testing.T) {
	byDefault(t, "", func(_ *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b := agreeEarly(caller, called, takesUpdate, takesUpdate)
		a.Request("UPDATE", hold)
		update := b.Expect("UPDATE")
		busy(a, b)
		a.Expect("487 UPDATE")
		called.Respond(update, 481)
	})
}

// collide crosses the re-INVITE that a peer gets with one of its own.
func collide(b *siptest.Dialog, called *siptest.Peer) {
	ours := b.Expect("INVITE")
	b.Request("INVITE", hold)
	b.ExpectFailure(491)
	called.Respond(ours, 491)
	b.Expect("ACK")
}

func TestGlare(t *testing.T) {
	// RFC 3261 14.1: the gateway chose the Call-ID toward the called side alone.
	for side, within := range map[string][2]time.Duration{"called": {2100 * time.Millisecond, 4 * time.Second}, "caller": {0, 2 * time.Second}} {
		byDefault(t, "RFC 5407 3.3.1, with the "+side, func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
			a, b := connect(caller, called)
			if side == "caller" {
				a, b, called = b, a, caller
			}
			a.Request("INVITE", hold)
			collide(b, called)
			start := time.Now()
			equal(t, "offer", b.Confirm("INVITE", held).SDP(), holdSDP)
			if waited := time.Since(start); waited < within[0] || waited > within[1] {
				t.Errorf("the retry came after %v, want %v", waited, within)
			}
			b.Expect("ACK")
			equal(t, "answer", a.Expect("200 INVITE").SDP(), heldSDP)
			a.Ack()
			hangUp(a, b)
		})
	}
	byDefault(t, "the peer retries first", func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b := connect(caller, called)
		a.Request("INVITE", hold)
		collide(b, called)
		b.Request("INVITE", moved)
		a.ExpectFailure(491)
		equal(t, "offer", a.Confirm("INVITE", offer).SDP(), movedSDP)
		a.Expect("ACK")
		b.Expect("200")
		b.Ack()
		putOnHold(t, a, b)
		hangUp(a, b)
	})
	byDefault(t, "again and again", func(_ *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b := connect(caller, called)
		a.Request("INVITE", hold)
		for range 3 {
			collide(b, called)
		}
		a.ExpectFailure(491)
		hangUp(a, b)
	})
	byDefault(t, "RFC 5407 3.3.2", func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b := connectWithUpdate(caller, called)
		a.Request("UPDATE", hold)
		ours := b.Expect("UPDATE")
		b.Exchange("UPDATE") // with no offer it crosses nothing
		b.Request("UPDATE", moved)
		b.Expect("491 UPDATE")
		b.Request("INVITE", moved)
		b.ExpectFailure(491)
		called.Respond(ours, 491)
		b.Confirm("UPDATE", held)
		equal(t, "answer", a.Expect("200 UPDATE").SDP(), heldSDP)
		hangUp(a, b)
	})
	byDefault(t, "500 with Retry-After", func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b := connectWithUpdate(caller, called)
		a.Request("UPDATE", hold)
		called.Respond(b.Expect("UPDATE"), 500, siptest.Header("Retry-After", "3"))
		start := time.Now()
		b.Confirm("UPDATE", held)
		equal(t, "wait", time.Since(start), 3*time.Second)
		a.Expect("200 UPDATE")
		hangUp(a, b)
	})
}

const t38 = "v=0\r\no=- 1 2 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\n" +
	"m=image 4010 udptl t38\r\na=T38FaxVersion:0\r\na=T38FaxRateManagement:transferredTCF\r\n"

// untidy is SDP that strict parsers refuse, or change without a word.
func untidy() map[string]string {
	edit := func(from, to string) string { return strings.Replace(offerSDP, from, to, 1) }
	return map[string]string{
		"T.38":               t38,
		"disabled T.38":      offerSDP + "m=image 0 udptl t38\r\n",
		"CLEARMODE":          edit("8\r\na=rtpmap:8 PCMA", "97\r\na=rtpmap:97 CLEARMODE"),
		"no s=":              edit("s=-\r\n", ""),
		"empty s=":           edit("s=-", "s="),
		"no t=":              edit("t=0 0\r\n", ""),
		"c= before s=":       edit("s=-\r\nc=IN IP4 127.0.0.1", "c=IN IP4 127.0.0.1\r\ns=-"),
		"c= and b= after t=": edit("c=IN IP4 127.0.0.1\r\nt=0 0", "t=0 0\r\nc=IN IP4 127.0.0.1\r\nb=AS:64"),
		"a= before t=":       edit("t=", "a=sendrecv\r\nt="),
		"two e=":             edit("c=", "e=a@invalid\r\ne=b@invalid\r\nc="),
		"unknown line":       offerSDP + "y=1\r\n",
		"odd b=":             offerSDP + "b= XY:1\r\n",
		"lower case":         edit("RTP/AVP", "rtp/avp"),
		"hex session":        edit("o=- 1", "o=- 0xff"),
		"negative session":   edit("o=- 1", "o=a b -1"),
		"huge session":       edit("o=- 1 1 IN IP4 127.0.0.1", "o=- 0099999999999999999999999 1 IN IP4"),
		"blanks":             offerSDP + "\r\na=foo:\r\na=sendonly \r\n",
		"LF":                 strings.ReplaceAll(offerSDP, "\r", ""),
	}
}

func TestSDPPassesUntouched(t *testing.T) {
	for _, from := range []interwork.Profile{plain, sipI} {
		for _, to := range []interwork.Profile{plain, sipI} {
			inMemory(t, fmt.Sprint(from.ISUP, to.ISUP), func(t *testing.T) {
				_, caller, called := started(t, memory, from, to)
				for name, text := range untidy() {
					a, b := caller.Invite(number, siptest.SDP(text)), called.Accept()
					equal(t, name, b.Invite.SDP(), text)
					b.Respond(200, siptest.SDP(text))
					b.Expect("ACK")
					equal(t, name, a.Expect("200").SDP(), text)
					a.Ack()
					for _, text := range []string{t38, text} { // to fax, and back
						b.Request("INVITE", siptest.SDP(text))
						equal(t, name, a.Confirm("INVITE", siptest.SDP(text)).SDP(), text)
						a.Expect("ACK")
						equal(t, name, b.Expect("200").SDP(), text)
						b.Ack()
					}
					hangUp(a, b)
				}

				a, b := caller.Invite(number, siptest.SDP(strings.TrimSpace(offerSDP)), encapsulated(from, iam)), called.Accept()
				equal(t, "no last line end", strings.TrimSpace(b.Invite.SDP()), strings.TrimSpace(offerSDP))
				busy(a, b)
			})
		}
	}
}
