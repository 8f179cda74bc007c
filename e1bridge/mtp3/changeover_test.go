package mtp3

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/e1bridge/mtp2"
)

// held is what link 0 holds when it fails: FSNs 1 to 3, and one more.
func held() mtp2.Retrieval {
	return mtp2.Retrieval{BSNT: 0x42, Unacknowledged: msus(0, 1, 2, 3), Unsent: msus(0, 4)}
}

func TestLoadSharing(t *testing.T) {
	for links, want := range map[int][]int{1: {16}, 2: {8, 8}, 3: {6, 5, 5}, 4: {4, 4, 4, 4}} {
		if got := sharesOf(inService(t, links).status()); !slices.Equal(got, want) {
			t.Errorf("%d links carry %v", links, got)
		}
	}
	for _, links := range []int{2, 4, 8} {
		carried := map[*link]int{}
		for sls, n := range inService(t, links).flows {
			carried[n.link] += sls % 2
		}
		for l, odd := range carried {
			if odd != 8/links {
				t.Errorf("link %d of %d carries %d of the odd SLS values", l.slc, links, odd)
			}
		}
	}
	s := inService(t, 3)
	s.fail(0, mtp2.Retrieval{})
	s.signal(1, coa, 0, 0)
	if got := sharesOf(s.status()); !slices.Equal(got, []int{0, 8, 8}) {
		t.Errorf("two of three links carry %v", got)
	}
}

func TestChangeover(t *testing.T) {
	updated, blind := []string{"1: ISUP 0 03", "1: ISUP 0 04", "1: ISUP 0 05"}, []string{"1: ISUP 0 04", "1: ISUP 0 05"}
	answer := []string{"1: COA 0 42"}
	for name, c := range map[string]struct {
		reply   func(*script)
		want    []string
		dropped uint64
	}{
		"COA":                 {func(s *script) { s.signal(1, coa, 0, 2) }, updated, 0},
		"COA with spare bit":  {func(s *script) { s.signal(1, coa, 0, 0x82) }, updated, 0},
		"a crossing COO":      {func(s *script) { s.signal(1, coo, 0, 2) }, slices.Concat(answer, updated), 0},
		"a crossing ECO":      {func(s *script) { s.signal(1, eco, 0) }, slices.Concat(answer, blind), 3},
		"ECA":                 {func(s *script) { s.signal(1, eca, 0) }, blind, 3},
		"an unreasonable FSN": {func(s *script) { s.signal(1, coa, 0, 9) }, blind, 3},
		"T2": {func(s *script) {
			s.wait(1399 * ms)
			if s.below[0].started {
				s.t.Error("the link is started with its changeover under way")
			}
			s.expect()
			s.wait(ms)
		}, blind, 3},
	} {
		t.Run(name, func(t *testing.T) {
			s := inService(t, 2)
			s.fail(0, held())
			s.send(0, 5)
			s.send(1, 6)
			s.expect("1: COO 0 42", "1: ISUP 1 06")
			c.reply(s)
			s.expect(c.want...)
			s.signal(1, coa, 0, 1)
			s.wait(2 * time.Second)
			s.expect()
			if s.counts.Dropped != c.dropped || !s.below[0].started || s.below[0].emergency {
				t.Errorf("%+v", s.status())
			}
		})
	}
}

func TestOrderForALinkInService(t *testing.T) {
	s := inService(t, 2)
	s.below[1].retrieval = mtp2.Retrieval{BSNT: 7, Unacknowledged: msus(1, 1, 2)}
	last, _ := AppendMessage(nil, inbound(mtp.ISUP, 1, 0xaa))
	s.below[1].events = []mtp2.Event{{Kind: mtp2.Received, MSU: last}}
	s.signal(0, coo, 1, 1)
	s.expect("0: COA 1 07", "0: ISUP 1 02", "user: aa")
	if s.below[1].started {
		t.Error("level 2 still runs")
	}
}

func TestOrderForALinkThatWasNeverInService(t *testing.T) {
	s := newScript(t, 2)
	s.bringUp(0)
	s.signal(0, coo, 1, 5)
	s.expect("0: SLTM 0", "0: TRA 0", "0: ECA 1")
}

// changingBack returns a script whose link 0 has just been restored.
func changingBack(t *testing.T) *script {
	s := inService(t, 2)
	s.fail(0, mtp2.Retrieval{})
	s.signal(1, coa, 0, 0)
	s.wait(time.Second)
	s.said, s.below[1].stuck = nil, true
	s.send(0, 1)
	s.bringUp(0)
	s.send(0, 2)
	s.expect("1: ISUP 0 01", "0: SLTM 0", "1: CBD 0 02")
	return s
}

func TestChangeback(t *testing.T) {
	s := changingBack(t)
	s.signal(1, cba, 0, 9)
	s.signal(1, cbd, 0, 7)
	s.expect("1: CBA 0 07")
	s.signal(0, cba, 0, 2)
	s.expect("0: ISUP 0 02")
}

func TestChangebackUnanswered(t *testing.T) {
	s := changingBack(t)
	s.wait(4 * time.Second) // the older message has not arrived, however long T4 and T5 are past
	s.expect()
	s.below[1].acknowledged = 1
	s.after(800*ms, "1: CBD 0 02")
	s.after(800*ms, "0: ISUP 0 02")
}

func TestFailureDuringChangeback(t *testing.T) {
	s := changingBack(t)
	s.fail(1, mtp2.Retrieval{Unacknowledged: s.wire[len(s.wire)-3 : len(s.wire)-2], Unsent: s.wire[len(s.wire)-1:]})
	s.signal(0, cba, 0, 2)
	s.expect("0: COO 1 00")
	s.signal(0, coa, 1, 0)
	s.expect("0: ISUP 0 01", "0: ISUP 0 02")

	s = changingBack(t)
	s.fail(0, mtp2.Retrieval{})
	s.signal(1, coa, 0, 0)
	s.expect("1: COO 0 00")
	s.signal(1, cba, 0, 2)
	s.expect("1: ISUP 0 02")
}

func TestProcessorOutage(t *testing.T) {
	s := inService(t, 2)
	s.below[0].retrieval = held()
	s.report(0, mtp2.Event{Kind: mtp2.Blocked})
	s.send(0, 5)
	s.wait(799 * ms)
	s.expect()
	s.report(0, mtp2.Event{Kind: mtp2.Unblocked})
	s.expect("0: ISUP 0 05")

	s.report(0, mtp2.Event{Kind: mtp2.Blocked})
	s.send(0, 5)
	s.after(800*ms, "1: ISUP 0 04", "1: ISUP 0 05")
	s.report(0, mtp2.Event{Kind: mtp2.Unblocked})
	s.answerTest(0)
	s.expect("0: SLTM 0", "1: CBD 0 02")
}

func TestInhibit(t *testing.T) {
	s := inService(t, 2)
	s.signal(0, llt, 1)
	s.signal(0, lrt, 1)
	s.signal(0, lfu, 1)
	s.expect("0: LFU 1", "0: LUN 1", "0: LUN 1")

	s.signal(0, lin, 1)
	s.signal(0, llt, 1)
	s.signal(0, lin, 0)
	s.send(1, 1)
	s.expect("0: LIA 1", "0: LID 0")
	s.after(800*ms, "0: ISUP 1 01")
	s.signal(0, lun, 1)
	s.expect("0: LUA 1", "0: CBD 1 03")
	s.signal(0, cba, 1, 3)

	s.signal(0, lin, 1)
	s.wait(time.Second)
	s.fail(0, mtp2.Retrieval{})
	s.signal(1, coa, 0, 0)
	s.send(0, 2)
	s.expect("0: LIA 1", "1: COO 0 00", "1: LFU 1", "1: ISUP 0 02")
}

func TestQueuesAreBounded(t *testing.T) {
	for name, hold := range map[string]func(*script){
		"a slow link":  func(s *script) { s.below[0].stuck = true },
		"a changeover": func(s *script) { s.fail(0, mtp2.Retrieval{}) },
	} {
		s := inService(t, 2)
		hold(s)
		for n := range maxBacklog {
			s.send(uint8(2*n%8), 1)
			if len(s.out) != (max(n+1-congestionOnset, 0)+7)/8 {
				t.Fatalf("%s: %d indications after %d messages", name, len(s.out), n+1)
			}
		}
		if err := s.transfer(outbound(0, 1)); !errors.Is(err, mtp.ErrCongested) || s.out[0].status != mtp.Congested {
			t.Errorf("%s: got %v", name, err)
		}
		s.send(1, 1) // the other link is not held up
	}
}
