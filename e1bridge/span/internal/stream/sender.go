package stream

import (
	"math/rand/v2"

	"github.com/pion/rtp"

	"github.com/isthmus/isthmus/e1bridge/span/internal/audio"
	"github.com/isthmus/isthmus/interwork/sdp"
)

const (
	headerSize = 12
	// An event's end is sent endRepeats times, and a segment of an event has at most maxSegment samples (RFC 4733).
	endRepeats = 3
	maxSegment = 0xffff / block * block
)

// Sender makes RTP of a timeslot's sound.
type Sender struct {
	send   func(packet []byte)
	format Format
	header rtp.Header
	packet [headerSize + maxBlocks*block]byte

	now     uint32 // the timestamp of the next block
	sound   []byte // the sound gathered for the next packet
	resumed bool   // The sound starts again after a gap.

	detector audio.Detector
	event    event
	pressed  bool
	ends     int // the repeats of the event's end that are still to be sent
}

// NewSender returns a sender that is paused. send must not keep the packet.
func NewSender(send func(packet []byte)) *Sender {
	return &Sender{
		send: send, now: rand.Uint32(), sound: make([]byte, 0, maxBlocks*block), resumed: true,
		header: rtp.Header{Version: 2, SSRC: rand.Uint32(), SequenceNumber: uint16(rand.Uint32())},
	}
}

// SetFormat takes effect with the next block. The zero Format pauses.
func (s *Sender) SetFormat(f Format) {
	if f != s.format {
		s.format, s.sound, s.resumed = f, s.sound[:0], true
	}
	if !f.Events {
		s.detector, s.pressed, s.ends = audio.Detector{}, false, 0
	}
}

// Hear takes a block from the line.
func (s *Sender) Hear(in []byte) {
	mute := s.format.Events && s.detector.Hear(in)
	s.report()
	s.now += block
	if s.pressed || s.format.Blocks == 0 {
		s.sound, s.resumed = s.sound[:0], true
		return
	}
	s.sound = append(s.sound, in...)
	if mute {
		audio.Mute(s.sound[len(s.sound)-block:])
	}
	if len(s.sound) < s.format.Blocks*block {
		return
	}
	if s.format.Codec == sdp.PCMU {
		audio.ToMuLaw(s.sound)
	}
	// CLEARMODE has no talkspurts to mark (RFC 4040).
	s.emit(s.format.PayloadType, s.now-uint32(len(s.sound)), s.resumed && s.format.Codec != sdp.ClearMode, s.sound)
	s.sound, s.resumed = s.sound[:0], false
}

// report sends the events of a key. The detector is as late in finding a key's end as its start, so the event has the tone's
// length.
func (s *Sender) report() {
	switch d := &s.detector; {
	case d.Pressed && !s.pressed:
		for ; s.ends > 0; s.ends-- {
			s.emitEvent(false)
		}
		s.event, s.pressed = event{start: s.now, key: d.Key, volume: -d.Level, duration: block}, true
		s.emitEvent(true)
	case d.Pressed:
		if s.event.duration == maxSegment {
			s.emitEvent(false)
			s.event.start, s.event.duration = s.now, 0
		}
		s.event.duration += block
		if (s.event.duration/block-1)%s.format.Blocks == 0 {
			s.emitEvent(false)
		}
	case s.pressed:
		s.event.ended, s.pressed, s.ends = true, false, endRepeats
		fallthrough
	case s.ends > 0:
		s.ends--
		s.emitEvent(false)
	}
}

func (s *Sender) emitEvent(first bool) {
	payload := s.event.payload()
	s.emit(s.format.EventType, s.event.start, first, payload[:])
}

func (s *Sender) emit(payloadType uint8, timestamp uint32, marker bool, payload []byte) {
	s.header.SequenceNumber++
	s.header.PayloadType, s.header.Timestamp, s.header.Marker = payloadType, timestamp, marker
	n, _ := s.header.MarshalTo(s.packet[:]) // The buffer has room for the header.
	s.send(s.packet[:n+copy(s.packet[n:], payload)])
}
