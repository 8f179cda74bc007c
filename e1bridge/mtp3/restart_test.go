package mtp3

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/e1bridge/mtp2"
)

func TestRestart(t *testing.T) {
	for name, c := range map[string]struct {
		leave func(*script)
		also  []string
	}{
		"TRA":     {func(s *script) { s.signal(0, tra, 0) }, nil},
		"T21":     {func(s *script) { s.wait(2999 * ms); s.expect(); s.wait(ms) }, nil},
		"traffic": {func(s *script) { s.hear(0, inbound(mtp.ISUP, 0, 0xaa)) }, []string{"user: aa"}},
	} {
		t.Run(name, func(t *testing.T) {
			s := newScript(t, 2)
			if !s.below[0].emergency || !s.below[1].started {
				t.Error("the first links are not started in an emergency")
			}
			s.bringUp(0)
			s.expect("0: SLTM 0", "0: TRA 0")
			if err := s.transfer(outbound(0, 1)); !errors.Is(err, mtp.ErrUnreachable) || s.below[1].emergency {
				t.Errorf("got %v, and emergency %v", err, s.below[1].emergency)
			}
			c.leave(s)
			s.expect(append([]string{"user: 2 resumed"}, c.also...)...)
		})
	}
}

func TestTrafficDoesNotOvertakeTRA(t *testing.T) {
	s := newScript(t, 2)
	s.signal(1, tra, 0)
	s.bringUp(1)
	s.expect("1: SLTM 1", "1: TRA 1", "user: 2 resumed")
	s.bringUp(0)
	s.send(0, 0xaa)
	s.expect("0: SLTM 0", "1: CBD 0 01")
}

func TestUnexpectedTRA(t *testing.T) {
	s := inService(t, 1)
	s.idle(67 * time.Second)
	s.signal(0, tra, 0)
	s.expect()
	s.idle(time.Second)
	s.signal(0, tra, 0)
	s.signal(0, tra, 0)
	s.expect("0: TRA 0")
}

func TestLossOfTheLastLink(t *testing.T) {
	s := inService(t, 1)
	s.fail(0, mtp2.Retrieval{Unacknowledged: msus(0, 1), Unsent: msus(0, 2, 3)})
	s.expect("user: 2 paused")
	s.wait(999 * ms)
	if s.below[0].started || s.counts.Dropped != 3 || s.status().Links[0].Cause != "cut" {
		t.Errorf("%+v", s.status())
	}
	s.wait(ms)
	if !s.below[0].started || !s.below[0].emergency {
		t.Error("the link is not started in an emergency after T17")
	}
	s.bringUp(0)
	s.signal(0, tra, 0)
	s.expect("0: SLTM 0", "0: TRA 0", "user: 2 resumed")
}

func TestLinkTest(t *testing.T) {
	s := inService(t, 1)
	s.hear(0, inbound(mtp.Testing, 0, 0x11, 0x20, 0xab, 0xcd))
	s.expect("0: SLTA 0")
	if got := s.wire[len(s.wire)-1]; string(got) != string(unhex("81 02400000 21 20 abcd")) {
		t.Errorf("SLTA is %x", got)
	}
	s.after(30*time.Second, "0: SLTM 0")
	s.after(4*time.Second, "0: SLTM 0")
	s.answerTest(0)
	s.after(30*time.Second, "0: SLTM 0")
	s.hear(0, inbound(mtp.Testing, 0, 0x21, 0x10, 0xee))
	s.after(4*time.Second, "0: SLTM 0")
	s.wait(4 * time.Second)
	s.wait(0)
	s.expect("user: 2 paused")
	if cause := s.status().Links[0].Cause; !strings.Contains(cause, "link test") {
		t.Error(cause)
	}
}
