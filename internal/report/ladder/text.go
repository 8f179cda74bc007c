package ladder

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/isup"
)

// Width is the most columns that a line of a ladder takes.
const Width = 100

const (
	margin     = 10                 // the column of times
	bothLanes  = Width - margin - 3 // the width between the three lifelines
	narrowLane = 25                 // the width of a lane that carries no ISUP
)

// Text draws the call, with the gateway between the two named parties.
func (c Call) Text(caller, called string) string {
	d := drawing{lanes: c.lanes()}
	who := cmp.Or(c.Calling, "unknown") + " → " + cmp.Or(c.Called, "unknown")
	trace := "trace " + c.TraceID
	d.println(pad(clip(who, Width-len(trace)-1), Width-len(trace)) + trace)
	d.println("")
	d.heading(caller, "gateway", called)
	for _, step := range c.Steps {
		d.step(step)
	}
	return d.String()
}

// lanes returns the widths of the two lanes. A side that carries ISUP gets more room.
func (c Call) lanes() [2]int {
	var carries [2]bool
	for _, step := range c.Steps {
		if m, ok := step.Record.(call.Message); ok && step.ISUP != nil {
			carries[laneOf(m.Leg)] = true
		}
	}
	left := narrowLane
	switch {
	case carries[0] && carries[1]:
		left = bothLanes / 2
	case carries[0]:
		left = bothLanes - narrowLane
	}
	return [2]int{left, bothLanes - left}
}

func laneOf(leg call.LegID) int { return min(int(leg), 1) }

// drawing is three lifelines, with a lane on either side of the gateway's.
type drawing struct {
	strings.Builder
	lanes [2]int // the widths of the lanes
}

func (d *drawing) println(line string) { d.WriteString(strings.TrimRight(line, " ") + "\n") }

func (d *drawing) heading(left, middle, right string) {
	const most = 16
	left, right = clip(left, most), clip(right, most)
	line := pad("", margin-min(length(left)/2, 2)) + left
	line = pad(line, margin+1+d.lanes[0]-length(middle)/2) + middle
	d.println(pad(line, Width-length(right)) + right)
}

func (d *drawing) step(s Step) {
	if s.Omitted > 0 {
		d.note(call.Incoming, fmt.Sprintf("… %d steps left out", s.Omitted))
	}
	switch r := s.Record.(type) {
	case call.Message:
		d.message(s, r)
	case call.Changed:
		change := cmp.Or(r.Before, "(none)")
		if r.After != r.Before {
			change += " → " + cmp.Or(r.After, "(removed)")
		}
		d.note(r.Leg, "• "+r.Field+": "+change)
		d.write(d.wideLane(r.Leg), "   ", "   ", r.Rule)
	case call.LegOpened:
		if r.Leg != call.Incoming {
			d.note(r.Leg, "• routed to trunk "+r.Trunk)
		}
	case call.Failed:
		d.note(call.Incoming+1, "• trunk "+r.Trunk+" failed: "+reason(r.Cause, r.Why))
	case call.Released:
		if r.By == call.Gateway { // A party's release already has its arrow.
			d.note(call.Incoming, "• released by the gateway: "+reason(r.Cause, r.Why))
		}
	}
}

func reason(cause isup.Cause, why string) string {
	return fmt.Sprintf("%s (cause %d)", cmp.Or(why, cause.String()), uint8(cause))
}

func (d *drawing) message(s Step, m call.Message) {
	lane, label := laneOf(m.Leg), m.Name
	if c := m.Circuit; c != nil {
		label += fmt.Sprintf(" (CIC %d, OPC %d, DPC %d)", c.CIC, c.OPC, c.DPC)
	} else if s.ISUP != nil {
		label += " + " + s.ISUP.Type.String()
	}
	rightward := m.Sent == (lane == 1)
	d.arrow(s.At, lane, rightward, label)
	if m.Problem != "" {
		d.write(lane, "   ! ", "     ", m.Problem)
	}
	if s.ISUP != nil {
		for _, p := range s.ISUP.Parameters {
			d.write(lane, "   ", "       ", summarize(p))
		}
	}
}

func (d *drawing) arrow(at time.Duration, lane int, rightward bool, label string) {
	width := d.lanes[lane]
	lines := wrap(label, width-5, width-5)
	shaft := "─ " + lines[0] + " " + strings.Repeat("─", width-5-length(lines[0]))
	lifelines, cells := [3]string{"│", "│", "│"}, [2]string{}
	if rightward {
		lifelines[lane], cells[lane] = "├", "─"+shaft+"►"
	} else {
		lifelines[lane+1], cells[lane] = "┤", "◄"+shaft+"─"
	}
	d.row(formatElapsed(at), lifelines, cells)
	d.write(lane, "   ", "   ", strings.Join(lines[1:], " "))
}

// note writes what the gateway did.
func (d *drawing) note(leg call.LegID, text string) { d.write(d.wideLane(leg), " ", "   ", text) }

// wideLane returns a leg's lane, or the other lane if the leg's is narrow.
func (d *drawing) wideLane(leg call.LegID) int {
	lane := laneOf(leg)
	if d.lanes[lane] == narrowLane {
		return 1 - lane
	}
	return lane
}

// write wraps text in a lane, with one indent for its first line and one for the rest.
func (d *drawing) write(lane int, first, rest, text string) {
	room := d.lanes[lane] - 1
	indent := first
	for _, line := range wrap(text, room-length(first), room-length(rest)) {
		if line != "" {
			var cells [2]string
			cells[lane], indent = indent+line, rest
			d.row("", [3]string{"│", "│", "│"}, cells)
		}
	}
}

func (d *drawing) row(at string, lifelines [3]string, cells [2]string) {
	d.println(fmt.Sprintf("%*s ", margin-1, at) + lifelines[0] + pad(cells[0], d.lanes[0]) + lifelines[1] + pad(cells[1], d.lanes[1]) + lifelines[2])
}

// formatElapsed formats a time with less precision as it grows, so that it fits the margin.
func formatElapsed(at time.Duration) string {
	switch {
	case at < time.Second:
		return fmt.Sprintf("%.1f ms", at.Seconds()*1000)
	case at < time.Hour:
		return fmt.Sprintf("%.2f s", at.Seconds())
	default:
		return fmt.Sprintf("%.0f s", at.Seconds())
	}
}

// TwoParty draws the messages of a call that starts or ends in this program, and so has only two lifelines.
func (c Call) TwoParty(caller, called string) string {
	d := drawing{lanes: [2]int{bothLanes + 1, 0}}
	for _, step := range c.Steps {
		if m, ok := step.Record.(call.Message); ok {
			m.Leg, m.Sent = call.Incoming, m.Sent == (m.Leg == call.Incoming)
			d.message(step, m)
		}
	}
	heading := pad("", margin-2) + caller
	// The third lifeline is removed.
	return pad(heading, Width-length(called)) + called + "\n" + strings.ReplaceAll(d.String(), "│\n", "\n")
}
