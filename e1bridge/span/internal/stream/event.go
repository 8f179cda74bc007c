package stream

import (
	"encoding/binary"

	"github.com/isthmus/isthmus/e1bridge/span/internal/audio"
)

const (
	eventSize = 4
	endBit    = 0x80
	maxVolume = 0x3f
)

// event is the payload of RFC 4733, with its packet's timestamp.
type event struct {
	start    uint32
	key      audio.Key
	ended    bool
	volume   int // in -dBm0
	duration int // in samples
}

func parseEvent(timestamp uint32, payload []byte) (e event, isKey bool) {
	if len(payload) < eventSize || payload[0] >= audio.Keys {
		return e, false
	}
	return event{timestamp, audio.Key(payload[0]), payload[1]&endBit != 0, int(payload[1] & maxVolume), int(binary.BigEndian.Uint16(payload[2:]))}, true
}

func (e event) payload() (p [eventSize]byte) {
	p[0], p[1] = byte(e.key), byte(min(max(e.volume, 0), maxVolume))
	if e.ended {
		p[1] |= endBit
	}
	binary.BigEndian.PutUint16(p[2:], uint16(e.duration))
	return p
}

// The durations below are in samples.
const (
	minTone  = 7 * block // a length that any DTMF receiver on the line accepts
	minPause = 7 * block
	// endTimeout is how long a tone outlasts its last packet, in case the end of the event is lost.
	endTimeout = 20 * block
	// maxQueued is how many keys may wait for their turn, as when a phone sends a whole number at once.
	maxQueued = 32
	// An event that started at most reorderWindow before the latest has been reordered. An older one means that the sender's
	// timestamps have jumped.
	reorderWindow = 30 * audio.Rate
)

// keyPlayer turns events into tones: each once, however its packets are
// repeated, lost or reordered.
type keyPlayer struct {
	latest event // the latest event, with the start of its latest segment
	heard  bool

	queue  [maxQueued]event
	queued int
	played int // the samples played of the first key in the queue
	pause  int
	// open says that the last in the queue is latest, and takes its updates.
	open bool
	// earlier is the duration of latest's earlier segments.
	earlier int
}

func (p *keyPlayer) put(e event) {
	since := int(int32(e.start - p.latest.start))
	switch {
	case p.heard && since == 0:
		e.duration, e.ended = max(e.duration, p.latest.duration), e.ended || p.latest.ended
	case p.heard && since < 0 && since > -reorderWindow:
		return
	case p.heard && e.key == p.latest.key && !p.latest.ended && since > maxSegment/2 && since <= p.latest.duration+endTimeout:
		p.earlier += since // A long event goes on in a new segment.
	default:
		if p.open {
			p.queue[p.queued-1].ended = true
		}
		p.open, p.earlier = p.queued < maxQueued, 0
		if p.open {
			p.queue[p.queued] = e
			p.queued++
		}
	}
	p.latest, p.heard = e, true
	if p.open {
		last := &p.queue[p.queued-1]
		last.duration, last.ended = p.earlier+e.duration, e.ended
	}
}

// play overwrites a block while there is a tone or the pause after one.
func (p *keyPlayer) play(out []byte) {
	if p.pause > 0 {
		p.pause -= block
		audio.Mute(out)
		return
	}
	if p.queued == 0 {
		return
	}
	e := p.queue[0]
	// Many senders put 0 for any volume, which would clip.
	e.key.Tone(-min(max(e.volume, 7), 20)).Fill(out, p.played)
	length := e.duration
	if !e.ended {
		length += endTimeout
	}
	p.played += block
	if p.played >= max(length, minTone) {
		p.queued = copy(p.queue[:], p.queue[1:p.queued])
		p.played, p.pause, p.open = 0, minPause, p.open && p.queued > 0
	}
}

// covers reports whether sound of a timestamp belongs to the latest event. Some
// senders leave the tone in the sound too, and it would come out as a second key.
func (p *keyPlayer) covers(timestamp uint32) bool {
	since := int(int32(timestamp - p.latest.start))
	return p.heard && since >= -4*block && since < p.latest.duration+2*block
}
