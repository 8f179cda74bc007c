package sip_test

import (
	"testing"
	"time"

	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/sip"
)

var hasTimer = siptest.Header("Supported", "timer")

func expires(value string) siptest.Option { return siptest.Header("Session-Expires", value) }

// connectTimed sets a call up, and returns the caller's 200 too.
func connectTimed(caller, called *siptest.Peer, to string, asks, grants []siptest.Option) (a, b *siptest.Dialog, ok *siptest.Message) {
	a, b = caller.Invite(to, append(asks, offer)...), called.Accept()
	b.Respond(200, append(grants, answer)...)
	b.Expect("ACK")
	ok = a.Expect("200")
	a.Ack()
	return a, b, ok
}

// after checks how long something takes.
func after(t *testing.T, want time.Duration, f func()) {
	t.Helper()
	start := time.Now()
	f()
	equal(t, "time taken", time.Since(start), want)
}

func TestWhichIntervalIsGranted(t *testing.T) {
	type options = []siptest.Option
	for name, c := range map[string]struct {
		own              time.Duration
		asks             options
		granted, require string
	}{
		"nobody asks":          {0, options{hasTimer}, "", ""},
		"the peer asks":        {0, options{hasTimer, siptest.Line("x: 1800")}, "1800;refresher=uac", "timer"},
		"and requires":         {0, options{siptest.Header("Require", "timer"), expires("90 ; Refresher=UAS")}, "90;refresher=uas", "timer"},
		"a proxy asks":         {0, options{expires("600")}, "600;refresher=uas", ""},
		"the trunk asks":       {300 * time.Second, nil, "300;refresher=uas", ""},
		"the shorter wins":     {300 * time.Second, options{hasTimer, expires("1800")}, "300;refresher=uac", "timer"},
		"but not below Min-SE": {300 * time.Second, options{hasTimer, expires("1800"), siptest.Header("Min-SE", "400")}, "400;refresher=uac", "timer"},
		"no number":            {0, options{hasTimer, expires("soon")}, "", ""},
	} {
		virtual(t, name, plain, sip.Procedures{Session: c.own}, sip.Procedures{}, func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
			a, b, ok := connectTimed(caller, called, number, c.asks, nil)
			equal(t, "Session-Expires", ok.Get("Session-Expires"), c.granted)
			equal(t, "Require", ok.Get("Require"), c.require)
			equal(t, "Session-Expires on the other leg", b.Invite.Get("Session-Expires"), "")
			hangUp(a, b)
		})
	}
}

func TestIntervalTooShort(t *testing.T) {
	virtual(t, "theirs", plain, sip.Procedures{MinSession: 5 * time.Minute}, sip.Procedures{}, func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
		equal(t, "Min-SE", caller.Invite(number, offer, hasTimer, expires("120")).ExpectFailure(422).Get("Min-SE"), "300")
		busy(caller.Invite("112", offer, hasTimer, expires("120")), called.Accept())
		a, b := connect(caller, called)
		a.Request("UPDATE", hasTimer, expires("299"))
		a.Expect("422 UPDATE")
		hangUp(a, b)
	})
	virtual(t, "ours", sipI, sip.Procedures{}, sip.Procedures{Session: 2 * time.Minute}, func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, first := caller.Invite(number, offer), called.Accept()
		equal(t, "Session-Expires", first.Invite.Get("Session-Expires"), "120")
		first.Respond(422, siptest.Header("Min-SE", "400"))
		first.Expect("ACK")
		b := called.Accept()
		equal(t, "the intervals", b.Invite.Get("Session-Expires")+" "+b.Invite.Get("Min-SE"), "400 400")
		equal(t, "CSeq", b.Invite.CSeq(), 2)
		for _, name := range []string{"Call-ID", "From", "To"} {
			equal(t, name, b.Invite.Get(name), first.Invite.Get(name))
		}
		equal(t, "IAM", b.Invite.ISUP(), first.Invite.ISUP())
		pickUp(a, b)
		hangUp(a, b)

		a = caller.Invite(number, offer)
		for _, floor := range []string{"200", "300", "400"} {
			refuse(called, 422, siptest.Header("Min-SE", floor))
		}
		a.ExpectFailure(480)
	})
}

func TestPeerRefreshes(t *testing.T) {
	asks := []siptest.Option{hasTimer, expires("120;refresher=uac")}
	byDefault(t, "and then stops", func(t *testing.T, g *gateway, caller, called *siptest.Peer) {
		a, b, _ := connectTimed(caller, called, number, asks, nil)
		time.Sleep(time.Minute)
		equal(t, "Session-Expires", a.Exchange("UPDATE", asks...).Get("Session-Expires"), "120;refresher=uac")
		time.Sleep(time.Minute)
		equal(t, "answer", a.Exchange("INVITE", append(asks, offer)...).SDP(), answerSDP)
		a.Ack()
		g.quiet() // neither has reached the other side
		after(t, 88*time.Second, func() { released(t, a.Confirm("BYE"), plain, 102) })
		released(t, b.Confirm("BYE"), plain, 102)
	})
	byDefault(t, "on the called side", func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b, _ := connectTimed(caller, called, number, nil, []siptest.Option{expires("90;refresher=uas")})
		after(t, time.Minute, func() { b.Confirm("BYE") })
		a.Confirm("BYE")
	})
	byDefault(t, "and then turns the timer off", func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b, _ := connectTimed(caller, called, number, asks, nil)
		putOnHold(t, a, b)
		time.Sleep(time.Hour)
		hangUp(a, b)
	})
	byDefault(t, "an emergency call is probed instead", func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b, _ := connectTimed(caller, called, "112", append(asks, takesUpdate), nil)
		after(t, 88*time.Second, func() { a.Confirm("UPDATE") })
		hangUp(a, b)
	})
}

func TestWeRefresh(t *testing.T) {
	timed := func(name string, test func(t *testing.T, g *gateway, caller, called *siptest.Peer)) {
		virtual(t, name, plain, sip.Procedures{}, sip.Procedures{Session: 2 * time.Minute}, test)
	}
	timed("by UPDATE, until the peer is dead", func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b := connectWithUpdate(caller, called)
		after(t, time.Minute, func() {
			update := b.Confirm("UPDATE", expires("100;refresher=uac"))
			equal(t, "the refresh", update.Get("Session-Expires")+update.Body, "120;refresher=uac")
		})
		after(t, 50*time.Second, func() { b.Expect("UPDATE") })
		after(t, 32*time.Second, func() { released(t, a.Confirm("BYE"), plain, 102) })
		b.Expect("BYE")
	})
	timed("by re-INVITE, until the peer forgets", func(t *testing.T, g *gateway, caller, called *siptest.Peer) {
		a, b := connect(caller, called)
		equal(t, "offer", b.Confirm("INVITE", answer).SDP(), offerSDP)
		b.Expect("ACK")
		g.quiet()

		b.Confirm("INVITE", moved)
		b.Expect("ACK")
		equal(t, "the media that have moved", a.Confirm("INVITE", offer).SDP(), movedSDP)
		a.Expect("ACK")

		b.Expect("INVITE")
		b.Respond(481)
		b.Expect("ACK")
		b.Confirm("BYE")
		released(t, a.Confirm("BYE"), plain, 41)
	})
	timed("a refusal shows that the peer lives", func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b := connectWithUpdate(caller, called)
		called.Respond(b.Expect("UPDATE"), 403)
		after(t, 30*time.Second, func() { called.Respond(b.Expect("UPDATE"), 422, siptest.Header("Min-SE", "200")) })
		after(t, 0, func() { equal(t, "Session-Expires", b.Confirm("UPDATE").Get("Session-Expires"), "200;refresher=uac") })
		hangUp(a, b)
	})
	timed("a change waits for a refresh", func(t *testing.T, g *gateway, caller, called *siptest.Peer) {
		a, b := connect(caller, called)
		b.Expect("INVITE")
		a.Request("INVITE", hold)
		g.quiet()
		b.Respond(200, answer)
		b.Expect("ACK")
		equal(t, "offer", b.Confirm("INVITE", held).SDP(), holdSDP)
		b.Expect("ACK")
		a.Expect("200")
		a.Ack()
		equal(t, "the next refresh", b.Confirm("INVITE", held).SDP(), holdSDP)
		b.Expect("ACK")
		hangUp(a, b)
	})
}
