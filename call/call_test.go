package call_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

func TestEveryEventInEveryPhase(t *testing.T) {
	events := []call.Event{setup(number), ringing, answer, call.Modify{}, call.Modified{}, call.Confirm{}, call.Info{}, release(16)}
	// What passes from each side. All else is dropped.
	passes := map[call.Phase][2]string{
		call.SettingUp: {"Info Release", "Progress Answer Info Release"},
		call.Alerting:  {"Modify Modified Confirm Info Release", "Progress Answer Modify Modified Confirm Info Release"},
		call.Answered:  {"Modify Modified Confirm Info Release", "Modify Modified Confirm Info Release"},
		call.Releasing: {"", ""},
	}
	for phase, passing := range passes {
		for side, party := range []string{"caller", "called"} {
			for _, e := range events {
				t.Run(phase.String()+"/"+party+"/"+name(e), func(t *testing.T) {
					in, out := newExchange(t).start().dial(number)
					in.slow, out.slow = true, true
					for _, step := range []call.Event{ringing, answer, release(31)}[:phase] {
						out.emit(step)
					}
					from, to := []*leg{in, out}[side], []*leg{out, in}[side]
					from.got()
					to.got()

					from.emit(e)
					want := ""
					if slices.Contains(strings.Fields(passing[side]), name(e)) {
						want = describe(e)
					}
					equal(t, "the other leg", to.got(), want)
					back := ""
					if phase == call.SettingUp && name(e) == "Modify" { // nobody is there to take it yet
						back = describe(call.Modified{Signal: interwork.Signal{Status: 491}})
					}
					equal(t, "the leg itself", from.got(), back)
				})
			}
		}
	}
}

func TestEventsBeforeTheSetup(t *testing.T) {
	x := newExchange(t).start()
	in := x.accept(x.newLeg("in"))
	for _, e := range []call.Event{ringing, answer, call.Modify{}, call.Info{}, release(28), setup(number)} {
		in.emit(e)
	}
	equal(t, "given", in.got(), "")
	equal(t, "records", x.story(0), "LegOpened 0 in, Released caller 28, Entered release, LegClosed 0, Ended")
}

func TestRecordsOfACall(t *testing.T) {
	x := newExchange(t).start()
	in, out := x.dial("0846500412")
	out.emit(call.Progress{Signal: interwork.Signal{Status: 183}})
	out.emit(ringing)
	out.emit(ringing)
	out.port.Post(func() { out.port.Record(call.Message{Name: "200 OK"}) })
	out.emit(answer)
	out.slow = true
	in.emit(release(16))
	in.port.Post(func() { in.port.Record(call.Message{Name: "too late"}) })
	const released = "LegOpened 0 in, Identified, LegOpened 1 out, Entered alerting, Message, Entered answered, " +
		"Released caller 16, Entered release, LegClosed 0"
	equal(t, "records", x.story(0), released)

	out.port.Post(out.port.Close)
	equal(t, "records", x.story(0), released+", LegClosed 1, Ended")
	for _, want := range []call.Record{call.Identified{Called: number}, call.Message{Leg: 1, Name: "200 OK"}} {
		equal(t, name(want), slices.ContainsFunc(x.records[0], func(r call.Record) bool { return reflect.DeepEqual(r, want) }), true)
	}
	changed := x.records[0][2].(call.Changed)
	equal(t, "change", changed.Before+" "+changed.After, "0846500412 "+number)
}

func TestWhoReleased(t *testing.T) {
	refusal := call.Refuse(&interwork.Refusal{Cause: isup.CauseRecoveryOnTimerExpiry, Why: "no ACK"})
	for want, act := range map[string]func(in, out *leg){
		"Released caller 16":   func(in, _ *leg) { in.emit(release(16)) },
		"Released called 17":   func(_, out *leg) { out.emit(release(17)) },
		"Released gateway 102": func(in, _ *leg) { in.emit(refusal) },
		"Released gateway 41":  func(_, out *leg) { out.port.Post(out.port.Close) },
	} {
		x := newExchange(t).start()
		act(x.dial(number))
		if story := x.story(0); !strings.Contains(story, want) || !strings.HasSuffix(story, "Ended") {
			t.Errorf("got %s, want %s", story, want)
		}
	}
}

func TestCrossingReleases(t *testing.T) {
	x := newExchange(t).start()
	in, out := x.dial(number)
	in.port.Post(func() {
		in.port.Emit(release(16))
		out.port.Emit(release(17))
		in.port.Close()
		out.port.Close()
	})
	equal(t, "given", in.got()+"|"+out.got(), "|Setup")
	equal(t, "records", x.story(0), "LegOpened 0 in, Identified, LegOpened 1 out, Released caller 16, Entered release, LegClosed 0, LegClosed 1, Ended")
}
