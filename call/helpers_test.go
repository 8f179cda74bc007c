package call_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const number = "+46846500412"

var profile = interwork.Profile{Plan: must(numberfmt.Lookup("se")), Trusted: true}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s:\n got %v\nwant %v", what, got, want)
	}
}

func setup(dialled string) call.Setup {
	s, changes, err := profile.ReadInvite(interwork.Invite{RequestURI: "sip:" + dialled + "@invalid", MaxForwards: 70})
	return call.Setup{Setup: must(s, err), Changes: changes}
}

func release(cause isup.Cause) call.Release { return call.Release{Signal: interwork.Release(cause)} }

func retry(cause isup.Cause) call.Release {
	return call.Release{Signal: interwork.Release(cause), Retry: true}
}

var (
	ringing = call.Progress{Signal: interwork.Signal{Status: 180}}
	answer  = call.Answer{}
)

// leg notes what it is given. It closes its port at a release, unless it is slow.
type leg struct {
	trunk   string
	port    *call.Port
	setup   call.Setup
	given   []string
	stops   int
	slow    bool
	panicAt string // "Start", "Stop" or the name of an event
}

func (l *leg) at(step string) {
	if step == l.panicAt {
		panic("on purpose")
	}
}

func (l *leg) Start(port *call.Port) {
	l.port = port
	l.at("Start")
}

func (l *leg) Handle(e call.Event) {
	l.given = append(l.given, describe(e))
	l.at(name(e))
	switch e := e.(type) {
	case call.Setup:
		l.setup = e
	case call.Release:
		if !l.slow {
			l.port.Close()
		}
	}
}

func (l *leg) Stop() {
	l.stops++
	l.at("Stop")
}

func (l *leg) emit(e call.Event) {
	l.port.Post(func() {
		l.port.Emit(e)
		if _, released := e.(call.Release); released && !l.slow {
			l.port.Close()
		}
	})
}

// got returns what the leg was given since the last time.
func (l *leg) got() string {
	given := l.given
	l.given = nil
	return strings.Join(given, ", ")
}

func name(v any) string { return strings.TrimPrefix(fmt.Sprintf("%T", v), "call.") }

func describe(v any) string {
	switch v := v.(type) {
	case call.Release:
		return fmt.Sprintf("Release %d", v.Cause())
	case call.Released:
		return fmt.Sprintf("Released %s %d", v.By, v.Cause)
	case call.Failed:
		return fmt.Sprintf("Failed %s %d", v.Trunk, v.Cause)
	case call.LegOpened:
		return fmt.Sprintf("LegOpened %d %s", v.Leg, v.Trunk)
	case call.LegClosed:
		return fmt.Sprintf("LegClosed %d", v.Leg)
	case call.Entered:
		return "Entered " + v.Phase.String()
	default:
		return name(v)
	}
}

// dialer makes legs from a function.
type dialer func() ([]call.Leg, error)

func (d dialer) Dial(interwork.Setup) ([]call.Leg, error) { return d() }

// exchange is a switch with fake legs. A call's queue runs on the goroutine
// that posts to it, so each step has had its effects when it returns.
type exchange struct {
	*call.Switch
	t       *testing.T
	config  call.Config
	legs    []*leg          // all that were made, in order
	records [][]call.Record // of each call
}

// newExchange returns an exchange, not started yet, that routes all from the
// trunk "in" to the trunk "out".
func newExchange(t *testing.T) *exchange {
	x := &exchange{t: t}
	x.config = call.Config{
		Trunks: []call.Trunk{{Name: "in", Profile: profile}},
		Routes: []call.Route{{From: "in", To: []string{"out"}}},
	}
	x.trunk("out", 1)
	return x
}

// trunk adds a trunk that has so many ways to each called party.
func (x *exchange) trunk(name string, ways int) *call.Trunk {
	x.config.Trunks = append(x.config.Trunks, call.Trunk{Name: name, Profile: profile, Dialer: dialer(func() (legs []call.Leg, _ error) {
		for range ways {
			legs = append(legs, x.newLeg(name))
		}
		return legs, nil
	})})
	return &x.config.Trunks[len(x.config.Trunks)-1]
}

func (x *exchange) newLeg(trunk string) *leg {
	x.legs = append(x.legs, &leg{trunk: trunk})
	return x.legs[len(x.legs)-1]
}

// start makes the switch. When the test ends it is shut down, and each call
// must have ended in good order.
func (x *exchange) start() *exchange {
	x.config.Observers = append(x.config.Observers, func(string) func(call.Record) {
		n := len(x.records)
		x.records = append(x.records, nil)
		return func(r call.Record) { x.records[n] = append(x.records[n], r) }
	})
	x.Switch = must(call.NewSwitch(x.config))
	x.t.Cleanup(func() {
		for _, l := range x.legs {
			if l.slow {
				l.port.Post(l.port.Close)
			}
		}
		ctx, cancel := context.WithTimeout(context.Background(), 10*time.Second)
		defer cancel()
		equal(x.t, "Shutdown", x.Shutdown(ctx), nil)
		for _, l := range x.legs {
			equal(x.t, "calls of Stop", l.stops, map[bool]int{true: 1}[l.port != nil])
		}
		for i, records := range x.records {
			story := x.story(i)
			equal(x.t, "first record", describe(records[0]), "LegOpened 0 in")
			equal(x.t, "last record", describe(records[len(records)-1]), "Ended")
			equal(x.t, "Ended and Released in "+story, strings.Count(story, "Ended")+strings.Count(story, "Released"), 2)
			equal(x.t, "closed legs in "+story, strings.Count(story, "LegClosed"), strings.Count(story, "LegOpened"))
		}
	})
	return x
}

func (x *exchange) accept(l *leg) *leg {
	equal(x.t, "Accept", x.Accept("in", l), nil)
	return l
}

// dial starts a call. out is its first outgoing leg, if it has one.
func (x *exchange) dial(dialled string) (in, out *leg) {
	in = x.accept(x.newLeg("in"))
	n := len(x.legs)
	in.emit(setup(dialled))
	if len(x.legs) > n {
		out = x.legs[n]
	}
	return in, out
}

// story returns a call's records but for the changes of numbers.
func (x *exchange) story(n int) string {
	var steps []string
	for _, r := range x.records[n] {
		if _, ok := r.(call.Changed); !ok {
			steps = append(steps, describe(r))
		}
	}
	return strings.Join(steps, ", ")
}
