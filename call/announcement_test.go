package call_test

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// earlyACM returns an ACM that does not alert, with a cause unless that is 0.
func earlyACM(cause isup.Cause) call.Progress {
	acm := isup.New(isup.ACM, isup.BackwardCallIndicators{})
	if cause != 0 {
		acm.Add(isup.CauseIndicators{Value: cause})
	}
	return call.Progress{Signal: interwork.Signal{ISUP: acm}}
}

func TestAnnouncement(t *testing.T) {
	for name, c := range map[string]struct {
		act              func(in, out *leg)
		after            time.Duration
		caller, released string
	}{
		"ends with its cause":              {func(_, out *leg) { out.emit(earlyACM(1)) }, 30 * time.Second, "Release 1", "called 1"},
		"outlasts a REL without a reason":  {func(_, out *leg) { out.emit(earlyACM(1)); out.emit(release(31)) }, 0, "Release 1", "called 1"},
		"outlasts the far T9":              {func(_, out *leg) { out.emit(earlyACM(1)); out.emit(release(19)) }, 0, "Release 1", "called 1"},
		"yields to a REL with a reason":    {func(_, out *leg) { out.emit(earlyACM(1)); out.emit(release(22)) }, 0, "Release 22", "called 22"},
		"is recorded if the caller leaves": {func(in, out *leg) { out.emit(earlyACM(1)); in.emit(release(16)) }, 0, "Progress", "caller 1"},
		"is forgotten at alerting":         {func(_, out *leg) { out.emit(earlyACM(17)); out.emit(ringing) }, time.Minute, "Release 19", "gateway 19"},
		"is forgotten at the answer":       {func(in, out *leg) { out.emit(earlyACM(17)); out.emit(answer); in.emit(release(16)) }, 0, "Answer", "caller 16"},
		"is none with cause 31":            {func(_, out *leg) { out.emit(earlyACM(31)) }, time.Minute, "Release 19", "gateway 19"},
		"is none without a cause":          {func(_, out *leg) { out.emit(earlyACM(0)) }, time.Minute, "Release 19", "gateway 19"},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				x := hunting(t)
				in, out := x.dial(number)
				c.act(in, out)
				wait := func(d time.Duration) (story string) {
					time.Sleep(d)
					synctest.Wait()
					in.port.Post(func() { story = x.story(0) })
					return story
				}
				if c.after > 0 {
					equal(t, "released early", strings.Contains(wait(c.after-1), "Released"), false)
				}
				equal(t, "the record has "+c.released, strings.Contains(wait(1), "Released "+c.released+","), true)
				equal(t, "the caller's last event", in.given[len(in.given)-1], c.caller)
			})
		})
	}
}

func TestEmergencyCallLeavesAnAnnouncementForItsNextWay(t *testing.T) {
	x := hunting(t)
	in, first := x.dial("112")
	first.emit(earlyACM(34))
	equal(t, "given", in.got()+"|"+first.got()+"|"+x.legs[2].got(), "|Setup, Release 34|Setup")
}
