package call_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// withSpare returns an exchange whose route leads to "out", with a policy, and then to "spare".
func withSpare(t *testing.T, out call.Policy) *exchange {
	x := newExchange(t)
	x.trunk("spare", 1)
	x.config.Trunks[1].Policy, x.config.Routes[0].To = out, []string{"out", "spare"}
	for i := range x.config.Trunks {
		equal(t, "Set", x.config.Trunks[i].Profile.Numbers.Set("origin", "274"), nil)
	}
	return x
}

// tried returns the leg that was started last.
func (x *exchange) tried() *leg {
	for _, l := range slices.Backward(x.legs) {
		if l.port != nil {
			return l
		}
	}
	return nil
}

func (x *exchange) trunkFor(dialled string) string {
	x.dial(dialled)
	return x.tried().trunk
}

func TestTrunkLimitIsGivenBack(t *testing.T) {
	x := withSpare(t, call.Policy{MaxCalls: 1}).start()
	for how, end := range map[string]func(in, out *leg){
		"the caller's release": func(in, _ *leg) { in.emit(release(16)) },
		"a fail-over":          func(_, out *leg) { out.emit(retry(41)) },
		"a panic":              func(_, out *leg) { out.port.Post(func() { panic("on purpose") }) },
	} {
		in, out := x.dial(number)
		equal(t, "a second call", x.trunkFor(number), "spare")
		end(in, out)
		in, _ = x.dial(number)
		equal(t, "after "+how, x.tried().trunk, "out")
		in.emit(release(16))
	}
}

func TestCallsPerSecond(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		x, taken := withSpare(t, call.Policy{CallsPerSecond: 10}).start(), 0
		for range 500 {
			if x.trunkFor(number) == "out" {
				taken++
			}
			time.Sleep(10 * time.Millisecond)
		}
		equal(t, "calls in 5 s, with a second's burst", taken, 59)
		for range 100 {
			equal(t, "an emergency call", x.trunkFor("112"), "out")
		}
		time.Sleep(100 * time.Millisecond)
		equal(t, "after those, which leave no debt", x.trunkFor(number), "out")
	})
}

func TestFailOverCauses(t *testing.T) {
	x := withSpare(t, call.Policy{FailOver: []isup.Cause{3, 17}}).start()
	busyHere := release(3)
	busyHere.Status = 486
	for i, c := range []struct {
		events []call.Event
		last   string
	}{
		{[]call.Event{release(3)}, "spare"}, {[]call.Event{release(1)}, "out"}, {[]call.Event{release(17)}, "out"},
		{[]call.Event{busyHere}, "out"}, {[]call.Event{ringing, release(3)}, "out"},
	} {
		_, out := x.dial(number)
		for _, e := range c.events {
			out.emit(e)
		}
		equal(t, fmt.Sprint("case ", i), x.tried().trunk, c.last)
	}
}

func TestLastResort(t *testing.T) {
	x := withSpare(t, call.Policy{})
	x.config.Trunks[1].Dialer = dialer(func() ([]call.Leg, error) { return []call.Leg{call.LastResort{Leg: x.newLeg("out")}}, nil })
	x.start()
	for dialled, want := range map[string]string{number: "spare", "112": "out"} {
		equal(t, "first for "+dialled, x.trunkFor(dialled), "spare")
		x.tried().emit(retry(41))
		var last string
		for _, r := range x.records[len(x.records)-1] {
			if opened, ok := r.(call.LegOpened); ok {
				last = opened.Trunk
			}
		}
		equal(t, "last for "+dialled, last, want)
	}
}

func TestOrder(t *testing.T) {
	shares, firsts := call.NewShares([]int{0, 70, 20, 10}), map[rune]int{}
	for n := 1; n <= 1000; n++ {
		order := call.Order(shares, []rune("abcde"))
		equal(t, "those without weight", string(order[3:]), "ae")
		equal(t, "all ways", string(slices.Sorted(slices.Values(order))), "abcde")
		firsts[order[0]]++
		for way, percent := range map[rune]int{'b': 70, 'c': 20, 'd': 10} {
			if off := 100*firsts[way] - n*percent; off < -300 || off > 300 {
				t.Fatalf("%c has had %d of %d calls, with a weight of %d", way, firsts[way], n, percent)
			}
		}
	}
	equal(t, "without weights", string(call.Order(call.NewShares([]int{0, 0}), []rune("ab"))), "ab")
}

// anchors is a relay that counts what is open.
type anchors struct{ open, most int }

func (r *anchors) Open(_, _ call.Side) (call.Anchor, error) {
	if r.open == r.most {
		return nil, &interwork.Refusal{Cause: isup.CauseResourceUnavailable}
	}
	r.open++
	return r, nil
}
func (*anchors) Carry(_ call.Party, sdp []byte) []byte { return sdp }
func (*anchors) Mark(call.Party)                       {}
func (*anchors) Revert(call.Party)                     {}
func (r *anchors) Close()                              { r.open-- }

func TestRelayFollowsTheTrunk(t *testing.T) {
	x, relay := withSpare(t, call.Policy{Relay: true}), &anchors{most: 1}
	x.config.Relay = relay
	x.start()
	_, out := x.dial(number)
	equal(t, "anchors", relay.open, 1)
	equal(t, "without ports", x.trunkFor(number), "spare")
	out.emit(retry(41))
	equal(t, "anchors on a trunk that wants none", relay.open, 0)
	_, out = x.dial(number)
	out.port.Post(func() { panic("on purpose") })
	equal(t, "anchors after a panic", relay.open, 0)
}

func TestDrainWaitsForAdmittedCallsAlone(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		x := newExchange(t).start()
		in, _ := x.dial(number)
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		equal(t, "with a call", errors.Is(x.Drain(ctx), context.DeadlineExceeded), true)
		equal(t, "that call was given", in.got(), "")

		refused := x.newLeg("in")
		refused.slow = true
		x.accept(refused).emit(setup(number))
		equal(t, "a new call", refused.got(), "Release 41")
		in.emit(release(16))
		equal(t, "with a refusal not confirmed", x.Drain(t.Context()), nil)
	})
}

func TestEmergencyCallTriesEveryWay(t *testing.T) {
	x := withSpare(t, call.Policy{}).start()
	unroutable := release(31)
	unroutable.Redirect = &call.Redirect{Redirect: interwork.Redirect{URI: "tel:" + number}}
	for name, c := range map[string]struct {
		events []call.Event
		last   string
	}{
		"unallocated": {[]call.Event{release(1)}, "spare"}, "rejected": {[]call.Event{release(21)}, "spare"},
		"a redirect without a route": {[]call.Event{unroutable}, "spare"},
		"busy":                       {[]call.Event{release(17)}, "out"}, "after ringing": {[]call.Event{ringing, release(21)}, "out"},
	} {
		_, out := x.dial("112")
		for _, e := range c.events {
			out.emit(e)
		}
		equal(t, name, x.tried().trunk, c.last)
	}
}

// divert has the trunk "out" send a call on to a mobile, by its route to "spare".
func divert(x *exchange, dialled string) (in *leg) {
	in, out := x.dial(dialled)
	r := release(31)
	r.Redirect = &call.Redirect{Redirect: interwork.Redirect{URI: "tel:+46701740606"}}
	out.emit(r)
	return in
}

func withDiversions(t *testing.T) *exchange {
	x := withSpare(t, call.Policy{})
	x.config.Routes = []call.Route{{From: "in", To: []string{"out"}}, {From: "out", To: []string{"spare"}}}
	return x
}

func TestDivertedEmergencyCallStaysOne(t *testing.T) {
	x := withDiversions(t)
	x.config.Trunks[2].MaxCalls = 1
	x.start()
	divert(x, number)
	equal(t, "an ordinary call to the full trunk", divert(x, number).got(), "Modified, Progress, Release 34")
	equal(t, "an emergency call", divert(x, "112").got(), "Modified, Progress")
	equal(t, "its leg knows", x.tried().setup.Emergency(), true)
}

func TestCallRedirectedToAnEmergencyNumberBecomesOne(t *testing.T) {
	x := withDiversions(t)
	x.start()
	_, out := x.dial(number)
	r := release(31)
	r.Redirect = &call.Redirect{Redirect: interwork.Redirect{URI: "urn:service:sos"}}
	out.emit(r)
	want := call.Failed{Trunk: "out", Cause: 31, Why: "the call is redirected", Redirected: true, Emergency: true}
	equal(t, "the observers are told", slices.Contains(x.records[0], call.Record(want)), true)
}

// The reason of a release reaches a SIP caller in a Warning.
func TestRefusalDoesNotNameWhereACallWasDiverted(t *testing.T) {
	x := withDiversions(t)
	x.config.Trunks[2].Dialer = dialer(func() ([]call.Leg, error) {
		return nil, &interwork.Refusal{Cause: isup.CauseInvalidNumberFormat, Why: "701740606 breaks the plan"}
	})
	x.start()
	divert(x, number)
	want := call.Released{By: call.Gateway, Cause: isup.CauseInvalidNumberFormat, Why: "the party that the call was diverted to cannot be reached"}
	equal(t, "released in general words", slices.Contains(x.records[0], call.Record(want)), true)
}
