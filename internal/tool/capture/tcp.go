package capture

import (
	"bytes"
	"net/netip"
	"slices"

	"github.com/isthmus/isthmus/sip"
)

const (
	// maxOutOfOrder and maxOutOfOrderOctets bound the segments that wait for a missing one.
	maxOutOfOrder       = 64
	maxOutOfOrderOctets = 64 << 10
	// maxStartLine is how many octets are kept while searching for the start of a message.
	maxStartLine = 1024
	// maxWindow is how far behind a segment can be and still be a retransmission.
	maxWindow = 16 << 20
)

const skipForeignTCP = "TCP data outside any SIP or M3UA message, such as TLS"

type streamID struct{ source, destination netip.AddrPort }

// stream is one direction of a TCP connection.
type stream struct {
	initial, next    uint32 // sequence numbers
	finished         bool
	outOfOrder       []segment // sorted by sequence number
	outOfOrderOctets int

	frame  int // the last frame that added to buffer
	buffer []byte
	// cut splits off the next message of the stream's protocol. It is nil until a message starts, and after a gap.
	cut func([]byte) (n int, message []byte, err error)
}

type segment struct {
	in       Message
	sequence uint32
	data     []byte
}

// ahead returns how far a sequence number is beyond the next one expected.
func (s *stream) ahead(sequence uint32) int { return int(int32(sequence - s.next)) }

func (d *decoder) tcp(b []byte) {
	const minHeader, fin, syn, rst, ack = 20, 1, 2, 4, 16
	if len(b) < minHeader || int(b[12]>>4)*4 < minHeader || int(b[12]>>4)*4 > len(b) {
		d.skip("a malformed TCP segment")
		return
	}
	d.Transport = "TCP"
	sequence, flags, data := be.Uint32(b[4:]), b[13], b[int(b[12]>>4)*4:]
	if back := d.streams.Get(streamID{d.Destination, d.Source}); back != nil && flags&ack != 0 {
		// Data that the peer has acknowledged will not be retransmitted, so the capture has lost it.
		for len(back.outOfOrder) > 0 && back.ahead(be.Uint32(b[8:])) >= back.ahead(back.outOfOrder[0].sequence) {
			d.skipGap(back)
		}
	}
	if flags&syn != 0 {
		sequence++
	}
	id := streamID{d.Source, d.Destination}
	s := d.streams.Get(id)
	if s != nil && (flags&syn != 0 && (s.finished || sequence != s.initial) || len(data) > 0 && s.ahead(sequence) < -maxWindow) {
		d.closeStream(d.streams.Take(id))
		s = nil
	}
	if s == nil && (flags&syn != 0 || len(data) > 0) {
		s = &stream{initial: sequence, next: sequence}
		d.streams.Put(id, s)
	}
	if s != nil && flags&(fin|rst) != 0 {
		s.finished = true
	}
	if len(data) == 0 {
		d.skip("a TCP segment without data")
		return
	}
	d.segment(s, segment{d.Message, sequence, data})
}

func (d *decoder) segment(s *stream, g segment) {
	if s.ahead(g.sequence) <= 0 {
		d.extend(s, g)
		for len(s.outOfOrder) > 0 && s.ahead(s.outOfOrder[0].sequence) <= 0 {
			waited := s.takeOutOfOrder()
			waited.in = g.in
			d.extend(s, waited)
		}
		return
	}
	g.data = bytes.Clone(g.data)
	i, _ := slices.BinarySearchFunc(s.outOfOrder, g, func(a, b segment) int { return s.ahead(a.sequence) - s.ahead(b.sequence) })
	s.outOfOrder, s.outOfOrderOctets = slices.Insert(s.outOfOrder, i, g), s.outOfOrderOctets+len(g.data)
	for len(s.outOfOrder) > maxOutOfOrder || s.outOfOrderOctets > maxOutOfOrderOctets {
		d.limit(maxOutOfOrder, "TCP segments or 64 KiB behind a missing one: it was given up")
		d.skipGap(s)
	}
}

func (s *stream) takeOutOfOrder() segment {
	g := s.outOfOrder[0]
	s.outOfOrder, s.outOfOrderOctets = slices.Delete(s.outOfOrder, 0, 1), s.outOfOrderOctets-len(g.data)
	return g
}

// skipGap gives up on the missing octets before the first out-of-order segment.
func (d *decoder) skipGap(s *stream) {
	d.skipped.Add("a gap in a TCP stream, with the messages that it touches", s.outOfOrder[0].in.Frame)
	s.next, s.buffer, s.cut = s.outOfOrder[0].sequence, nil, nil
	for len(s.outOfOrder) > 0 && s.ahead(s.outOfOrder[0].sequence) <= 0 {
		d.extend(s, s.takeOutOfOrder())
	}
}

func (d *decoder) closeStream(s *stream) {
	for len(s.outOfOrder) > 0 {
		d.skipGap(s)
	}
	switch {
	case isPadding(s.buffer):
	case s.cut == nil:
		d.skipped.Add(skipForeignTCP, s.frame)
	default:
		d.skipped.Add("a message on TCP whose end is not in the capture", s.frame)
	}
}

func isPadding(b []byte) bool { return len(bytes.TrimLeft(b, "\r\n\x00")) == 0 }

// extend adds a segment that leaves no gap, and reads the messages that it completes.
func (d *decoder) extend(s *stream, g segment) {
	defer func(current Message) { d.Message = current }(d.Message)
	d.Message = g.in
	known := -s.ahead(g.sequence)
	if known >= len(g.data) {
		d.skip("a TCP retransmission")
		return
	}
	s.next, s.frame = s.next+uint32(len(g.data)-known), d.Frame
	s.buffer = append(s.buffer, g.data[known:]...)
	rest := s.buffer
	for len(rest) > 0 {
		if s.cut == nil {
			found := s.seek(rest)
			if !isPadding(rest[:len(rest)-len(found)]) {
				d.skip(skipForeignTCP)
			}
			rest = found
			if s.cut == nil {
				break
			}
		}
		n, message, err := s.cut(rest)
		if n == 0 && err == nil {
			break
		}
		if err != nil {
			d.skip("a message on TCP whose length is malformed or above 64 KiB")
			s.cut, n = nil, max(bytes.IndexAny(rest, " \x01")+1, 1) // This skips past the start that seek would find again.
		} else if message != nil {
			d.message(message)
		}
		rest = rest[n:]
	}
	if len(rest) > maxMessage+maxStartLine { // The stream holds nothing but padding.
		s.cut, rest = nil, nil
	}
	s.buffer = append(s.buffer[:0], rest...)
}

// seek looks for the start of a message, and returns the octets that must be kept.
func (s *stream) seek(b []byte) []byte {
	if sigtranLength(b) > 0 && b[1] == 0 {
		s.cut = cutSigtran
		return b
	}
	if i := sipStart(b); i >= 0 {
		s.cut = sip.CutCaptured
		return b[i:]
	}
	if i := bytes.Index(b, []byte(m3uaDataStart)); i >= 0 {
		s.cut = cutSigtran
		return b[i:]
	}
	return b[max(len(b)-maxStartLine, 0):]
}
