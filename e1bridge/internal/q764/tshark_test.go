package q764

import (
	"encoding/binary"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/isthmus/isthmus/internal/test/testenv"
	"github.com/isthmus/isthmus/isup"
)

// Each kind of message that the machine builds, as tshark reads it.
func TestTsharkReadsOurMessages(t *testing.T) {
	tshark := testenv.Tool(t, "tshark")
	wide := func() *bench { return newBench(t, func(p *Pool) { p.Circuits = span(289, 300) }) }
	operate := func(b *bench, do func(*bench) []Output) *bench { return b.take(do(b)) }
	rows := []struct {
		bench *bench // whose last message counts
		lines []string
	}{
		{operate(wide(), func(b *bench) []Output { return b.Reset(0, span(289, 300)) }), []string{"CIC: 289", "Circuit group reset (23)", "Range: 12"}},
		{wide().blocks(Maintenance, true, 290).gets(289, ranged(isup.GRS, "---")), []string{"reset acknowledgement (41)", "Range: 3", "010 = bit"}},
		{wide().blocks(Maintenance, true, span(289, 300)...), []string{"Circuit group blocking (24)", "maintenance oriented", "Range: 12"}},
		{wide().blocks(Hardware, true, 300), []string{"CIC: 299", "hardware failure oriented", "Range: 2", "10 = bit"}},
		{wide().blocks(Maintenance, false, 289, 290), []string{"Circuit group unblocking (25)", "11 = bit"}},
		{wide().gets(289, ranged(isup.CGB, "1011", forHardware)), []string{"group blocking acknowledgement (26)", "hardware", "1101 = bit"}},
		{wide().gets(289, ranged(isup.CGU, "11", forMaintenance)), []string{"group unblocking acknowledgement (27)"}},
		{wide().blocks(Maintenance, true, 300), []string{"CIC: 300", "Blocking (19)"}},
		{wide().blocks(Maintenance, false, 300), []string{"Unblocking (20)"}},
		{wide().gets(300, isup.New(isup.BLO)), []string{"Blocking acknowledgement (21)"}},
		{wide().gets(300, isup.New(isup.UBL)), []string{"Unblocking acknowledgment (22)"}},
		{wide().gets(300, anm), []string{"Reset circuit (18)"}},
		{wide().gets(300, rel), []string{"Release complete (16)"}},
		{wide().gets(7, iam), []string{"Unequipped CIC"}},
		{wide().gets(299, iam).sends(299, anm).gets(300, isup.New(isup.BLO)).gets(299, ranged(isup.CQM, "---")),
			[]string{"query response", "circuit incoming busy", "remotely blocked", "idle", "unequipped"}},
		{operate(benchIn(t, Answered), func(b *bench) []Output { b.Pause(0); return b.Resume(0) }), []string{"Circuit group query", "Range: 1"}},
		{operate(wide(), func(b *bench) []Output { return b.Unavailable(0) }), []string{"User part test"}},
		{wide().gets(300, isup.New(isup.UPT)), []string{"User part available"}},
		{benchIn(t, Checking), []string{"Continuity check required on this circuit"}},
		{benchIn(t, Checking).checked(1, true), []string{"Continuity check successful"}},
		{benchIn(t, AwaitingRecheck), []string{"Continuity check failed"}},
		{benchIn(t, Rechecking), []string{"Continuity check request (17)"}},
		{benchIn(t, Answered).gets(1, isup.New(0xe0)), []string{"Confusion (47)", "not implemented (97)"}},
		{newBench(t, func(p *Pool) { p.RequestCaller = true }).gets(1, iam), []string{"Calling party address requested"}},
		{wide().dials(wholeIAM).gets(289, isup.New(isup.INR, isup.InformationRequestIndicators{CallingPartyAddress: true})), []string{"Calling party address included", "701740605"}},
		{wide().dials(longIAM), []string{"Segmentation (56)", "Discard message", "User-to-user"}},
		{benchIn(t, Routing).waits(15 * time.Second), []string{"Address complete (6)", "status indicator: No indication"}},
		{benchIn(t, Routing).sends(1, anm), []string{"Connect (7)"}},
		{benchIn(t, AwaitingACM).waits(25 * time.Second), []string{"Release (12)", "timer expiry (102)"}},
	}

	const linkTypeMTP3, label = 141, "\x85\x02\x40\x00\x00"
	capture := must(binary.Append(nil, binary.LittleEndian, []uint32{0xa1b2c3d4, 4<<16 | 2, 0, 0, 1 << 16, linkTypeMTP3}))
	for _, row := range rows {
		frame := append([]byte(label), row.bench.sent[len(row.bench.sent)-1]...)
		capture = append(must(binary.Append(capture, binary.LittleEndian, []uint32{0, 0, uint32(len(frame)), uint32(len(frame))})), frame...)
	}
	path := filepath.Join(t.TempDir(), "supervision.pcap")
	must(0, os.WriteFile(path, capture, 0o600))
	text := strings.ToLower(string(must(exec.CommandContext(t.Context(), tshark, "-n", "-V", "-r", path).Output())))

	frames := strings.Split(text, "\nisdn user part\n")[1:]
	equal(t, "frames", len(frames), len(rows))
	for i, row := range rows {
		frame, _, _ := strings.Cut(frames[i], "\nframe ")
		for _, line := range row.lines {
			if !strings.Contains(frame, strings.ToLower(line)) || strings.Contains(frame, "malformed") {
				t.Errorf("tshark does not show %q, well formed, in\n%s", line, frame)
			}
		}
	}
}
