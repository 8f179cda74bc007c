package stream

import (
	"github.com/pion/rtp"

	"github.com/isthmus/isthmus/e1bridge/span/internal/audio"
	"github.com/isthmus/isthmus/interwork/sdp"
)

// Receiver plays RTP into a timeslot.
type Receiver struct {
	// Types may be changed at any time.
	Types PayloadTypes

	packet rtp.Packet
	jitter *Jitter
	keys   keyPlayer
	// The sources of sound and of events, which some senders keep apart.
	soundSource, eventSource uint32
}

// NewReceiver returns a receiver whose jitter buffer has a margin in samples.
func NewReceiver(margin int, isData bool) *Receiver {
	return &Receiver{jitter: NewJitter(margin, isData)}
}

// Parse returns a packet of an accepted type, which is valid until the next call
// and shares the datagram's memory.
func (r *Receiver) Parse(datagram []byte) (p *rtp.Packet, ok bool) {
	const version = 2
	if len(datagram) <= headerSize || datagram[0]>>6 != version || r.Types[datagram[1]&0x7f] == "" {
		return nil, false
	}
	return &r.packet, r.packet.Unmarshal(datagram) == nil && len(r.packet.Payload) > 0
}

// Put takes a packet from Parse, and may change its payload.
func (r *Receiver) Put(p *rtp.Packet) {
	encoding := r.Types[p.PayloadType]
	if encoding == sdp.TelephoneEvent {
		if e, isKey := parseEvent(p.Timestamp, p.Payload); isKey {
			r.keys.heard = r.keys.heard && p.SSRC == r.eventSource
			r.eventSource = p.SSRC
			r.keys.put(e)
		}
		return
	}
	if p.SSRC != r.soundSource {
		r.soundSource = p.SSRC
		r.jitter.Restart()
	}
	if encoding == sdp.PCMU {
		audio.FromMuLaw(p.Payload)
	}
	r.jitter.Put(p.Timestamp, p.Payload)
}

// Take fills a block for the line.
func (r *Receiver) Take(out []byte) {
	covered := r.eventSource == r.soundSource && r.keys.covers(r.jitter.play)
	r.jitter.Take(out)
	if covered {
		audio.Mute(out)
	}
	r.keys.play(out)
}
