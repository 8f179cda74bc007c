package q764

import (
	"testing"
	"time"

	"github.com/isthmus/isthmus/isup"
)

// successor has recalled a summary whose serial is 100, and has not reached the far end.
func successor(t *testing.T, notes ...CircuitSummary) *bench {
	b := coldBench(t)
	b.take(b.StandBy(0))
	for i := range notes {
		notes[i].CIC = isup.CIC(i + 1)
	}
	b.Recall(Summary{100, notes}, 0)
	return b
}

func (b *bench) adopts(call Call) bool {
	b.take(b.Displace(b.clock, call))
	b.calls[call.CIC] = call
	return b.Adopt(b.clock, call, true, nil)
}

func (b *bench) takesOver(recent bool) *bench {
	return b.take(b.TakeOver(b.clock, recent)).take(b.Resume(b.clock))
}

func farStates(states ...isup.CircuitState) *isup.Message {
	return isup.New(isup.CQR, isup.RangeAndStatus{Range: uint8(len(states) - 1)}, isup.CircuitStateIndicator{Circuits: states})
}

var (
	free              = CircuitSummary{Use: Free}
	idleThere, talker = isup.CircuitState{CallProcessing: idle}, isup.CircuitState{CallProcessing: outgoingBusy}
)

func TestTakeOverResetsOnlyWhatIsInDoubt(t *testing.T) {
	b := successor(t, CircuitSummary{Use: Taken, Call: 7}, CircuitSummary{Use: Taken, Call: 8}, free, CircuitSummary{Use: Free, Local: Maintenance, Remote: Hardware})
	equal(t, "adopted", b.adopts(Call{1, 7}), true)
	b.takesOver(true).saw("RSC CQM@1:0 CQM@3:00").usable(3)
	equal(t, "the blocking", [2]Blocking{b.Circuit(4).Local, b.Circuit(4).Remote}, [2]Blocking{Maintenance, Hardware})
	b.gets(2, rlc).waits(time.Hour).saw("").usable(2, 3)
	equal(t, "adopted too late", b.adopts(Call{3, 200}), false)
	b.sends(1, rel).gets(1, rlc).saw("REL(16) freed").usable(1, 2, 3)
}

func TestGroupResetSparesAdoptedCalls(t *testing.T) {
	b := successor(t)
	b.adopts(Call{2, 7})
	b.takesOver(false).saw("RSC GRS@3:00 CQM@2:0")
	equal(t, "the call's circuit", b.Circuit(2).State, Answered)
}

func TestStoredCallAgainstTheSummary(t *testing.T) {
	for name, tt := range map[string]struct {
		note    CircuitSummary
		serial  uint64
		adopted bool
	}{
		"the same call":                  {CircuitSummary{Use: Taken, Call: 7}, 7, true},
		"began after it":                 {free, 101, true},
		"began after it, behind another": {CircuitSummary{Use: Taken, Call: 7}, 101, true},
		"has ended":                      {free, 7, false},
		"is being released":              {CircuitSummary{Use: Taken}, 7, false},
		"was followed by another":        {CircuitSummary{Use: Taken, Call: 8}, 7, false},
	} {
		equal(t, name, successor(t, tt.note).adopts(Call{1, tt.serial}), tt.adopted)
	}
}

func TestLaterOfTwoStoredCallsHasTheCircuit(t *testing.T) {
	b := successor(t, CircuitSummary{Use: Taken, Call: 7})
	equal(t, "adopted", [3]bool{b.adopts(Call{1, 7}), b.adopts(Call{1, 102}), b.adopts(Call{1, 101})}, [3]bool{true, true, false})
	b.saw("cleared(41) freed").takesOver(true)
	equal(t, "the circuit's call", b.Circuit(1).Serial, 102)
	b.gets(2, ranged(isup.GRA, "000"))
	equal(t, "a new call is later still", b.reserve().Serial > 102, true)
}

func TestAudit(t *testing.T) {
	b := successor(t, free, free, CircuitSummary{Use: Free, Remote: Maintenance}, CircuitSummary{Use: Free, Local: Maintenance}).takesOver(false).saw("CQM@1:0000")
	b.gets(1, farStates(talker, isup.CircuitState{}, idleThere, idleThere)).saw("notice RSC BLO").usable(2, 3)
	b.gets(1, rlc).gets(4, isup.New(isup.BLA)).waits(time.Hour).saw("")

	b = successor(t, free, free, free, free).takesOver(false).forget()
	b.gets(2, iam).gets(3, isup.New(isup.BLO)).forget()
	b.gets(1, farStates(idleThere, idleThere, idleThere, idleThere)).saw("").usable(1, 4) // it is older than both

	b = successor(t, free, free, free, free).takesOver(false).gets(2, iam)
	b.after(auditTime, "RSC GRS@3:00")
}

func TestAuditCoversTheBlockingUnderAdoptedCalls(t *testing.T) {
	b := successor(t, CircuitSummary{Use: Taken, Call: 7, Remote: Maintenance}, CircuitSummary{Use: Taken, Call: 8}, CircuitSummary{Use: Taken, Call: 9, Local: Maintenance}, free)
	b.adopts(Call{1, 7})
	b.adopts(Call{2, 8})
	b.Adopt(0, Call{3, 9}, true, sus)
	blocker := isup.CircuitState{CallProcessing: outgoingBusy, Maintenance: 1}
	b.takesOver(false).saw("CQM@1:0000").gets(1, farStates(talker, blocker, talker, idleThere)).saw("BLO")
	equal(t, "the far end's blocking", [2]Blocking{b.Circuit(1).Remote, b.Circuit(2).Remote}, [2]Blocking{0, Maintenance})
	b.gets(3, isup.New(isup.BLA)).after(2*time.Minute, "cleared(102) REL(102)") // of the suspension alone
}

func TestTakeOverTellsBlockingThatHasChanged(t *testing.T) {
	b := coldBench(t)
	b.take(b.StandBy(0)).blocks(Hardware, true, 4).take(b.StandBy(0))
	b.Recall(Summary{100, []CircuitSummary{
		{CIC: 1, Use: Free, Local: Hardware}, {CIC: 2, Use: Free, Local: Maintenance, Unacknowledged: Maintenance},
		{CIC: 3, Use: Free, Unacknowledged: Maintenance}, {CIC: 4, Use: Taken, Call: 7},
	}}, 0)
	equal(t, "adopted without a voice path", b.adopts(Call{4, 7}), false)
	b.takesOver(true).saw("RSC CGUh@1:10 BLO UBL CQM@1:000").gets(4, rlc).saw("CGBh@3:01")
}

func TestAdoptedSuspensionRunsOut(t *testing.T) {
	b := successor(t, CircuitSummary{Use: Taken, Call: 7}, free, free, free)
	b.Adopt(0, Call{1, 7}, true, sus)
	b.takesOver(true).after(2*time.Minute, "cleared(102) REL(102)")
}

func TestStandByIsSilent(t *testing.T) {
	b := newBench(t).dials(iam).gets(1, anm).dials(iam).gets(3, iam).blocks(Maintenance, true, 4).forget()
	b.take(b.Yield(0)).saw("yielding yielding yielding")
	b.take(b.StandBy(0)).saw("handed over cleared(41 reroute) freed cleared(41) freed")
	b.gets(1, rel).gets(2, iam).take(b.Resume(0)).take(b.Announced(0)).waits(time.Hour).saw("")
	equal(t, "why no call is taken", b.Admit(0, true), ErrStandby)
}
