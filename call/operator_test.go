package call_test

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/call"
)

func TestOperatorReleasesOneCall(t *testing.T) {
	x := newExchange(t)
	var ids []string
	x.config.Observers = []call.Observer{func(id string) func(call.Record) {
		ids = append(ids, id)
		return nil
	}}
	x.start()
	in, out := x.dial(number)
	other, _ := x.dial(number)
	out.emit(answer)
	equal(t, "found", x.Release(ids[0], 31), true)
	equal(t, "given", in.got()+"|"+out.got()+"|"+other.got(), "Answer, Release 31|Setup, Release 31|")
	equal(t, "found once it has ended", x.Release(ids[0], 31), false)
}

func TestDrainedTrunk(t *testing.T) {
	x := newExchange(t)
	x.trunk("spare", 1)
	x.config.Routes[0].To = []string{"out", "spare"}
	x.start()
	goesTo := func(dialled string) string {
		in, out := x.dial(dialled)
		if out == nil || out.port == nil && len(in.given) > 0 {
			return in.got()
		}
		return x.legs[len(x.legs)-1].trunk
	}
	in, out := x.dial(number)
	equal(t, "an unknown trunk fails", x.DrainTrunk("nowhere", true) != nil, true)
	equal(t, "DrainTrunk", x.DrainTrunk("out", true), nil)
	equal(t, "who drains", x.TrunkDraining("out") && !x.TrunkDraining("spare"), true)
	equal(t, "a new call", goesTo(number), "spare")

	equal(t, "an emergency call", goesTo("112"), "spare")
	x.legs[len(x.legs)-1].emit(release(38))
	last := x.legs[len(x.legs)-1]
	equal(t, "its last resort", last.trunk+" "+last.got(), "out Setup")

	equal(t, "DrainTrunk", x.DrainTrunk("spare", true), nil)
	equal(t, "with all of the route draining", goesTo(number), "Release 34")
	equal(t, "DrainTrunk", x.DrainTrunk("out", false), nil)
	equal(t, "after the undoing", goesTo(number), "out")

	equal(t, "DrainTrunk", x.DrainTrunk("in", true), nil)
	equal(t, "a call from it", goesTo(number), "Release 34")
	equal(t, "an emergency call from it", goesTo("112"), "out")
	out.emit(answer)
	equal(t, "the call in progress", in.got(), "Answer")
}

func TestDrainAdmitsEmergencyCallsThatItWillNotCutAtOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		x := newExchange(t).start()
		refusal := func(dialled string) string {
			in, _ := x.dial(dialled)
			return in.got()
		}
		x.dial(number)
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		go func() { _ = x.Drain(ctx) }()
		time.Sleep(54 * time.Second)
		equal(t, "an ordinary call", refusal(number), "Release 41")
		equal(t, "an emergency call", refusal("112"), "")
		time.Sleep(time.Second)
		equal(t, "one with five seconds left", refusal("112"), "Release 41")
	})
}

func TestShutdownRefusesEmergencyCalls(t *testing.T) {
	x := newExchange(t).start()
	equal(t, "Drain", x.Drain(t.Context()), nil)
	in, _ := x.dial("112")
	equal(t, "while it drains", in.got(), "")
	equal(t, "Shutdown", x.Shutdown(t.Context()), nil)
	equal(t, "Drain", x.Drain(t.Context()), nil)
	in, _ = x.dial("112")
	equal(t, "afterwards", in.got(), "Release 41")
}
