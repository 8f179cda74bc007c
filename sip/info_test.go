package sip_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/sip"
)

// usr returns a USR with one octet of the user's.
func usr(n int) string { return fmt.Sprintf("2d 02 00 02 04 %02x", n) }

// withoutCounterpart is SUS, RES, USR, FAC, APM and a CPG that reports a hold.
var withoutCounterpart = []string{sus, "0e 01 00", usr(0), "33 00", "41 01 78 03 81 80 c0 00", "2c 02 01 2c 01 f9 00"}

func onSIPI(t *testing.T, name string, test func(t *testing.T, g *gateway, caller, called *siptest.Peer)) {
	virtual(t, name, sipI, sip.Procedures{}, sip.Procedures{}, test)
}

func TestISUPKeepsItsOrder(t *testing.T) {
	onSIPI(t, "both ways, before and after the answer", func(t *testing.T, g *gateway, caller, called *siptest.Peer) {
		a, b := ring(caller, called)
		for _, next := range []func(){func() { pickUp(a, b) }, func() { hangUp(a, b) }} {
			for from, to := range map[*siptest.Dialog]*siptest.Dialog{a: b, b: a} {
				for _, message := range withoutCounterpart {
					from.Exchange("INFO", siptest.ISUP(message))
				}
				for _, message := range withoutCounterpart {
					info := to.Expect("INFO")
					equal(t, "ISUP", info.ISUP(), message)
					g.quiet() // the next waits, in case this one was lost
					map[*siptest.Dialog]*siptest.Peer{a: caller, b: called}[to].Respond(info, 200)
				}
			}
			next()
		}
	})
	onSIPI(t, "before there is a dialog", func(t *testing.T, g *gateway, caller, called *siptest.Peer) {
		a, b := caller.Invite(number, offer), called.Accept()
		b.Respond(183, siptest.ISUP(usr(1)))
		equal(t, "in a 183", a.Expect("183").ISUP(), usr(1))
		a.Exchange("INFO", siptest.ISUP(usr(2)))
		equal(t, "in an INFO", b.Confirm("INFO").ISUP(), usr(2))
		g.quiet()
		busy(a, b)
	})
	onSIPI(t, "among the responses and before the release", func(t *testing.T, g *gateway, caller, called *siptest.Peer) {
		a, b := caller.Invite(number, offer, has100rel), called.Accept()
		b.Respond(180, siptest.ISUP(acm))
		b.Exchange("INFO", siptest.ISUP(usr(1)))
		b.Respond(200, answer, siptest.ISUP(anm))
		b.Expect("ACK")
		b.Exchange("INFO", siptest.ISUP(usr(2)))
		prack(a, "180")
		equal(t, "before the answer", a.Confirm("INFO").ISUP(), usr(1))
		a.Expect("200 INVITE")
		b.Exchange("INFO", siptest.ISUP(usr(3)))
		b.Exchange("BYE")
		g.quiet()
		a.Ack()
		equal(t, "after it", a.Confirm("INFO").ISUP()+a.Confirm("INFO").ISUP(), usr(2)+usr(3))
		a.Confirm("BYE")
	})
	onSIPI(t, "when a PRACK overtakes", func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b := ring(caller, called)
		a.Exchange("INFO", siptest.ISUP(usr(1)))
		lost := b.Expect("INFO")
		b.Respond(183, siptest.Reliable(1))
		a.Expect("183")
		b.Confirm("PRACK")
		called.Respond(lost, 500)
		again := b.Expect("INFO")
		equal(t, "ISUP", again.ISUP(), usr(1))
		called.Respond(again, 500) // and now it is meant
		busy(a, b)
	})
	onSIPI(t, "but a deaf peer does not hold up the release", func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b := connect(caller, called)
		for n := range 100 {
			a.Exchange("INFO", siptest.ISUP(usr(n)))
		}
		b.Expect("INFO")
		after(t, 2*time.Second, func() { hangUp(a, b) })
	})
}

func TestHandlingOfBodyParts(t *testing.T) {
	part := func(mediaType, handling string) siptest.Option {
		return siptest.Part(mediaType+"\r\nContent-Disposition: signal;handling="+handling, "\x01\x02")
	}
	for name, c := range map[string]struct {
		body    []siptest.Option
		refused bool
	}{
		"ISUP on plain SIP":    {[]siptest.Option{offer, siptest.ISUP(iam)}, true},
		"optional ISUP":        {[]siptest.Option{offer, part("application/isup", "optional")}, false},
		"required, unknown":    {[]siptest.Option{offer, part("application/qsig", "required")}, true},
		"optional, unknown":    {[]siptest.Option{offer, part("application/qsig", "optional")}, false},
		"unknown beside SDP":   {[]siptest.Option{offer, siptest.Part("text/plain", "hello")}, false},
		"unknown in its place": {[]siptest.Option{siptest.Part("text/plain", "hello")}, true},
		"compressed SDP":       {[]siptest.Option{offer, siptest.Header("Content-Encoding", "gzip")}, true},
		"a location":           {[]siptest.Option{offer, part("application/pidf+xml", "required")}, false},
	} {
		byDefault(t, name, func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
			if !c.refused {
				busy(caller.Invite(number, c.body...), called.Accept())
				return
			}
			equal(t, "Accept", caller.Invite(number, c.body...).ExpectFailure(415).Get("Accept"), "application/sdp, multipart/mixed")
			busy(caller.Invite("112", append(c.body, siptest.Header("Require", "precondition"))...), called.Accept())
			a, b := connect(caller, called)
			a.Request("INVITE", c.body...)
			a.ExpectFailure(415)
			hangUp(a, b)
		})
	}
	onSIPI(t, "unreadable ISUP in an INFO", func(_ *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b := connect(caller, called)
		a.Request("INFO", siptest.ISUP("0d"))
		a.Expect("400 INFO")
		a.Exchange("INFO", siptest.ISUP("0d"), siptest.Header("Content-Disposition", "signal;handling=optional"))
		hangUp(a, b)
	})
}

func TestSDPInAnInfoMovesNoRelay(t *testing.T) {
	inMemory(t, memory, func(t *testing.T) {
		g, caller, called := pair(t, memory, sipI, sipI)
		g.relay = new(countingRelay)
		g.start()
		a, b := connect(caller, called)
		before := g.relay.carried.Load()
		a.Exchange("INFO", moved, siptest.ISUP(sus))
		equal(t, "SDP", b.Confirm("INFO").SDP(), "")
		equal(t, "descriptions that the relay has seen", g.relay.carried.Load(), before)
		hangUp(a, b)
	})
}
