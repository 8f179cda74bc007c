package stream

import (
	"github.com/isthmus/isthmus/e1bridge/span/internal/audio"
	"github.com/isthmus/isthmus/internal/lib/g711"
)

// The durations below are in samples.
const (
	block    = audio.BlockSize
	capacity = 8192
	// maxDelay is the most that late packets make the buffer grow to.
	maxDelay = 2400
	// window is how long arrivals are watched before the delay is changed.
	window = 2 * audio.Rate
	// A delay that is wrong by offTarget is corrected in a pause of speech. A delay that is too long by muchTooLong is cut
	// at once, whatever is playing.
	offTarget   = 2 * block
	muchTooLong = 8 * block

	concealedBlocks = 3
	// noData is what a data call's line carries when there is nothing to send.
	noData = 0xff
)

// Jitter is a jitter buffer: sound is put in by its timestamp, and taken out by the
// line's clock. It aims to have even the latest packets come a margin before
// their turn, and so follows both the jitter and a drifting clock. Speech is
// stretched or cut in its pauses. Data is left alone until a slip is unavoidable.
type Jitter struct {
	margin int
	isData bool

	sound   [capacity]byte
	present [capacity]bool
	started bool
	play    uint32 // the next timestamp to take
	end     uint32 // the timestamp after the newest sound
	strays  int

	watched    int // samples taken in this window
	leastEarly int // the smallest margin of any packet in this window
	arrivals   bool
	excess     int // delay to be shed, or if negative added, in pauses
	stall      int // samples to conceal without moving on

	last      [block]byte
	concealed int
}

// NewJitter returns a buffer with a margin in samples.
func NewJitter(margin int, isData bool) *Jitter {
	return &Jitter{margin: margin, isData: isData, concealed: concealedBlocks}
}

// Restart has the next sound start a new timeline.
func (j *Jitter) Restart() { j.started = false }

func (j *Jitter) ahead(timestamp uint32) int { return int(int32(timestamp - j.play)) }

// Put takes the sound of a packet, in whatever order.
func (j *Jitter) Put(timestamp uint32, sound []byte) {
	early, drained := j.ahead(timestamp), j.ahead(j.end) <= 0
	outOfReach := early+len(sound) > capacity || early < -capacity
	j.strays++
	if !outOfReach {
		j.strays = 0
	}
	switch isNewest := int32(timestamp-j.end) >= 0; {
	case !j.started, outOfReach && (drained || j.strays > 1), drained && isNewest && early < 0:
		j.startAt(timestamp)
		early = j.margin
	case outOfReach:
		return
	case early < 0 && !j.isData && j.ahead(j.end) < maxDelay:
		// The packet was overtaken and has missed its turn. A longer delay may save the next such packet.
		j.stall = 2 * block
	}
	if !j.arrivals || early < j.leastEarly {
		j.leastEarly, j.arrivals = max(early, 0), true
	}
	for i := max(-early, 0); i < len(sound); i++ {
		at := (timestamp + uint32(i)) % capacity
		j.sound[at], j.present[at] = sound[i], true
	}
	if end := timestamp + uint32(len(sound)); int32(end-j.end) > 0 {
		j.end = end
	}
}

func (j *Jitter) startAt(timestamp uint32) {
	clear(j.present[:])
	j.started, j.play, j.end = true, timestamp-uint32(j.margin), timestamp
	j.strays, j.watched, j.arrivals, j.excess, j.stall = 0, 0, false, 0, 0
}

// Take fills a block for the line.
func (j *Jitter) Take(out []byte) {
	j.watch()
	if j.stall > 0 {
		j.stall -= block
		j.conceal(out)
		return
	}
	j.read(out)
	switch {
	case j.isData || -block < j.excess && j.excess < block || !audio.IsQuiet(out):
	case j.excess > 0:
		j.read(out)
		j.shifted(block)
	default:
		j.stall = block
		j.shifted(-block)
	}
}

func (j *Jitter) shifted(by int) {
	j.excess -= by
	j.leastEarly -= by
}

func (j *Jitter) watch() {
	j.watched += block
	if j.watched < window {
		return
	}
	j.excess = 0
	if off := j.leastEarly - j.margin; j.arrivals && max(off, -off) >= offTarget {
		j.excess = off
	}
	if j.ahead(j.end) >= maxDelay {
		j.excess = max(j.excess, 0)
	}
	if j.excess >= muchTooLong {
		for ; j.excess > 0; j.excess-- {
			j.present[j.play%capacity] = false
			j.play++
		}
	}
	j.watched, j.arrivals = 0, false
}

func (j *Jitter) read(out []byte) {
	missing := 0
	for i := range uint32(block) {
		if !j.present[(j.play+i)%capacity] {
			missing++
		}
	}
	if missing > 0 {
		j.conceal(out)
	}
	for i := range out {
		if at := j.play % capacity; j.present[at] {
			out[i], j.present[at] = j.sound[at], false
		}
		j.play++
	}
	if missing == 0 {
		j.last, j.concealed = [block]byte(out), 0
	}
}

// conceal repeats the last block, 6 dB softer each time, and then falls silent.
func (j *Jitter) conceal(out []byte) {
	switch {
	case j.isData:
		for i := range out {
			out[i] = noData
		}
	case j.concealed < concealedBlocks:
		for i, octet := range j.last {
			out[i] = g711.ALaw(audio.Linear(octet) >> j.concealed)
		}
		j.concealed++
	default:
		audio.Mute(out)
	}
}
