package call_test

import (
	"context"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/call"
)

func TestLimitLeavesRoomForEmergencies(t *testing.T) {
	x := newExchange(t)
	x.config.MaxCalls = 20
	x.start()
	admitted := func(dialled string, tries int) (calls []*leg) {
		for range tries {
			in := x.newLeg("in")
			in.slow = true // a refused call that lingers must take no room
			x.accept(in).emit(setup(dialled))
			if refusal := in.got(); refusal == "" {
				calls = append(calls, in)
			} else {
				equal(t, "refusal", refusal, "Release 42")
			}
		}
		return calls
	}
	ordinary := admitted(number, 50)
	equal(t, "ordinary calls", len(ordinary), 20)
	equal(t, "emergency calls beyond them", len(admitted("112", 5)), 2)

	for _, in := range ordinary[:3] {
		in.emit(release(16))
	}
	equal(t, "ordinary calls after three have been released", len(admitted(number, 5)), 1)
}

func TestShutdown(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		x := newExchange(t)
		x.config.Observers = []call.Observer{func(string) func(call.Record) {
			return func(r call.Record) {
				if r == (call.Ended{}) {
					time.Sleep(time.Millisecond)
				}
			}
		}}
		x.start()
		in, out := x.dial(number)
		out.emit(answer)
		out.slow = true

		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		equal(t, "with a leg open", x.Shutdown(ctx), context.DeadlineExceeded)
		equal(t, "given", in.got()+"|"+out.got(), "Answer, Release 41|Setup, Release 41")
		late, _ := x.dial(number)
		equal(t, "a new call", late.got(), "Release 41")

		go out.port.Post(out.port.Close)
		equal(t, "with every leg closed", x.Shutdown(t.Context()), nil)
		equal(t, "the observers have heard the end", strings.HasSuffix(x.story(0), "Ended"), true)
	})
}

// survives runs a call that panics beside one that does not.
func survives(t *testing.T, x *exchange, doom func()) {
	t.Helper()
	in, out := x.dial(number)
	doom()
	if story := x.story(1); !strings.Contains(story, "Panicked") || !strings.HasSuffix(story, "Ended") {
		t.Errorf("the call that panicked: %s", story)
	}
	for _, r := range x.records[1] {
		if p, ok := r.(call.Panicked); ok && (p.Value != "on purpose" || !strings.Contains(p.Stack, "_test.go")) {
			t.Errorf("got %s\n%s", p.Value, p.Stack)
		}
	}
	out.emit(answer)
	equal(t, "the other call", in.got(), "Answer")
}

// play takes a call through all its phases, as far as it lives.
func play(in, out *leg) {
	in.emit(setup("+442079460000"))
	if out.port != nil {
		out.emit(ringing)
		out.emit(answer)
		in.emit(call.Info{})
		out.emit(call.Info{})
		in.port.Post(in.port.Close)
	}
}

func TestPanicInALeg(t *testing.T) {
	for side, steps := range map[string][]string{
		"in":  {"Start", "Progress", "Answer", "Info", "Stop"},
		"out": {"Start", "Setup", "Info", "Release", "Stop"},
	} {
		for _, step := range steps {
			t.Run(side+"/"+step, func(t *testing.T) {
				x := newExchange(t)
				legs := map[string]*leg{"in": x.newLeg("in"), "out": x.newLeg("out")}
				legs[side].panicAt = step
				x.trunk("doomed", 0).Dialer = dialer(func() ([]call.Leg, error) { return []call.Leg{legs["out"]}, nil })
				x.config.Routes = append(x.config.Routes, call.Route{From: "in", Prefix: "+44", To: []string{"doomed"}})
				survives(t, x.start(), func() { play(x.accept(legs["in"]), legs["out"]) })
				if legs["out"].port != nil && side == "in" {
					equal(t, "the other leg is released", strings.HasSuffix(legs["out"].got(), "Release 41"), true)
				}
			})
		}
	}
}

func TestPanicInADialer(t *testing.T) {
	x := newExchange(t)
	x.trunk("doomed", 0).Dialer = dialer(func() ([]call.Leg, error) { panic("on purpose") })
	x.config.Routes = append(x.config.Routes, call.Route{From: "in", Prefix: "+44", To: []string{"doomed"}})
	survives(t, x.start(), func() {
		in, _ := x.dial("+442079460000")
		equal(t, "the caller", in.got(), "Release 41")
	})
}

func TestPanicInAnObserver(t *testing.T) {
	for _, at := range []string{"", "LegOpened", "Identified", "Changed", "Entered", "Released", "LegClosed"} {
		t.Run(at, func(t *testing.T) {
			x := newExchange(t)
			calls, heardAfter := 0, false
			x.config.Observers = []call.Observer{func(string) func(call.Record) {
				calls++
				if calls == 1 {
					return nil
				} else if at == "" {
					panic("on purpose")
				}
				panicked := false
				return func(r call.Record) {
					heardAfter = panicked
					if name(r) == at {
						panicked = true
						panic("on purpose")
					}
				}
			}}
			survives(t, x.start(), func() {
				if in, out := x.dial(number); out != nil {
					out.emit(answer)
					in.emit(release(16))
				}
			})
			equal(t, "it is told more after its panic", heardAfter, false)
		})
	}
}
