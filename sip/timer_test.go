package sip_test

import (
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/internal/test/siptest"
)

func TestAnswerIsRepeatedUntilTheAck(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		_, caller, called := started(t, memory, plain, sipI)
		a, b := ring(caller, called)
		a.Expect("100")
		b.Respond(200, answer)
		b.Expect("ACK")
		ok := a.Expect("200")
		caller.ExpectRepeat(ok)
		caller.ExpectRepeat(ok)
		a.Ack()
		equal(t, "what follows the ACK", caller.Next(time.Hour), nil)

		caller.Dialog(caller.Send(a.Invite)).ExpectFailure(482) // its transaction is long forgotten
		hangUp(a, b)
	})
}

// RFC 3261 13.3.1.4.
func TestAnswerIsNeverAcknowledged(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		_, caller, called := started(t, memory, sipI, sipI)
		a, b := ring(caller, called)
		start := time.Now()
		b.Respond(200, answer)
		b.Expect("ACK")
		ok := a.Expect("200")
		var times []float64
		for range 10 {
			caller.ExpectRepeat(ok)
			times = append(times, time.Since(start).Seconds())
		}
		if want := []float64{0.5, 1.5, 3.5, 7.5, 11.5, 15.5, 19.5, 23.5, 27.5, 31.5}; !slices.Equal(times, want) {
			t.Errorf("repeated at %v, want %v", times, want)
		}
		released(t, a.Confirm("BYE"), sipI, 102)
		released(t, b.Confirm("BYE"), sipI, 102)
		equal(t, "time of the BYE", time.Since(start), 32*time.Second)
	})
}

func TestByeThatWaitsInVainForTheAck(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		_, caller, called := started(t, memory, sipI, sipI)
		a, b := ring(caller, called)
		start := time.Now()
		b.Respond(200, answer)
		b.Expect("ACK")
		a.Expect("200")
		released(t, hangUp(b, a, siptest.ISUP(rel(31))), sipI, 31)
		equal(t, "time of the BYE", time.Since(start), 32*time.Second)
	})
}

func TestPeersFallSilent(t *testing.T) {
	inMemory(t, "at a failure", func(t *testing.T) {
		_, caller, called := started(t, memory, plain, sipI)
		a, b := ring(caller, called)
		b.Respond(486)
		b.Expect("ACK")
		caller.ExpectRepeat(a.Expect("486"))
	})
	inMemory(t, "at a BYE", func(t *testing.T) {
		_, caller, called := started(t, memory, plain, sipI)
		a, b := connect(caller, called)
		a.Request("BYE")
		a.Expect("200 BYE")
		called.ExpectRepeat(b.Expect("BYE"))
	})
	inMemory(t, "at a CANCEL", func(t *testing.T) {
		_, caller, called := started(t, memory, plain, sipI)
		a, b := ring(caller, called)
		a.Cancel()
		a.Expect("200 CANCEL")
		a.Expect("487")
		called.ExpectRepeat(b.Expect("CANCEL"))
	})
	for name, trying := range map[string]bool{"at a re-INVITE": false, "after a re-INVITE's 100": true} {
		inMemory(t, name, func(t *testing.T) {
			_, caller, called := started(t, memory, plain, sipI)
			a, b := connect(caller, called)
			start := time.Now()
			a.Request("INVITE", hold)
			b.Expect("INVITE")
			if trying {
				b.Respond(100)
			}
			a.ExpectFailure(487)
			equal(t, "time of the release", time.Since(start), 32*time.Second)
			released(t, a.Confirm("BYE"), plain, 102)
			released(t, b.Confirm("BYE"), sipI, 102)
			if trying {
				b.Expect("CANCEL")
			}
		})
	}
}

func TestNoAnswer(t *testing.T) {
	for name, c := range map[string]struct{ provisional, status, cause int }{
		"alerted":     {180, 480, 19},
		"not alerted": {100, 408, 18},
	} {
		inMemory(t, name, func(t *testing.T) {
			_, caller, called := started(t, memory, sipI, sipI)
			start := time.Now()
			a := caller.Invite(number, offer)
			b := called.Accept()
			b.Respond(c.provisional)
			if c.provisional == 180 {
				a.Expect("180")
			}
			released(t, a.ExpectFailure(c.status), sipI, c.cause)
			equal(t, "time of the release", time.Since(start), 180*time.Second)
			released(t, cancelled(b), plain, c.cause)
		})
	}
	onSockets(t, func(t *testing.T, network string) {
		g, caller, called := pair(t, network, sipI, sipI)
		g.noAnswer = 20 * time.Millisecond
		g.start()
		a := caller.Invite(number, offer)
		b := called.Accept()
		b.Respond(100)
		released(t, a.ExpectFailure(408), sipI, 18)
		cancelled(b)
	})
}

// RFC 3398 8.1.3.
func TestNoResponse(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		_, caller, called := started(t, memory, sipI, plain)
		start := time.Now()
		a := caller.Invite(number, offer)
		b := called.Accept()
		released(t, a.ExpectFailure(408), sipI, 18)
		equal(t, "time of the release", time.Since(start), 32*time.Second)

		b.Respond(180) // a phone that wakes up must not ring on
		cancelled(b)
	})
}
