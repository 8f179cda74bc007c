package capture

import (
	"bytes"
	"net/netip"
	"slices"

	"github.com/isthmus/isthmus/sip"
)

const (
	// maxEarly and maxEarlyOctets bound the segments that wait for a missing one.
	maxEarly       = 64
	maxEarlyOctets = 64 << 10
	// maxStartLine is how much is kept while the start of a message is sought.
	maxStartLine = 1024
	// maxWindow is how far behind a segment can be and still be a retransmission.
	maxWindow = 16 << 20
)

const skipForeignTCP = "TCP data outside any SIP or M3UA message, such as TLS"

type streamID struct{ source, destination netip.AddrPort }

// stream is one direction of a TCP connection.
type stream struct {
	initial, next uint32 // sequence numbers
	finished      bool
	early         []segment // in the order of their sequence numbers
	earlyOctets   int

	frame  int // the last that added to buffer
	buffer []byte
	// cut frames the stream's protocol. It is nil until a message starts, and after a gap.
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
		// What the peer has acknowledged will not come again: the capture lost it.
		for len(back.early) > 0 && back.ahead(be.Uint32(b[8:])) >= back.ahead(back.early[0].sequence) {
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
		for len(s.early) > 0 && s.ahead(s.early[0].sequence) <= 0 {
			waited := s.takeEarly()
			waited.in = g.in
			d.extend(s, waited)
		}
		return
	}
	g.data = bytes.Clone(g.data)
	i, _ := slices.BinarySearchFunc(s.early, g, func(a, b segment) int { return s.ahead(a.sequence) - s.ahead(b.sequence) })
	s.early, s.earlyOctets = slices.Insert(s.early, i, g), s.earlyOctets+len(g.data)
	for len(s.early) > maxEarly || s.earlyOctets > maxEarlyOctets {
		d.limit(maxEarly, "TCP segments or 64 KiB behind a missing one: it was given up")
		d.skipGap(s)
	}
}

func (s *stream) takeEarly() segment {
	g := s.early[0]
	s.early, s.earlyOctets = slices.Delete(s.early, 0, 1), s.earlyOctets-len(g.data)
	return g
}

// skipGap gives up on the octets before the first early segment.
func (d *decoder) skipGap(s *stream) {
	d.skipped.Add("a gap in a TCP stream, with the messages that it touches", s.early[0].in.Frame)
	s.next, s.buffer, s.cut = s.early[0].sequence, nil, nil
	for len(s.early) > 0 && s.ahead(s.early[0].sequence) <= 0 {
		d.extend(s, s.takeEarly())
	}
}

func (d *decoder) closeStream(s *stream) {
	for len(s.early) > 0 {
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
			s.cut, n = nil, max(bytes.IndexAny(rest, " \x01")+1, 1) // past what would be found again
		} else if message != nil {
			d.message(message)
		}
		rest = rest[n:]
	}
	if len(rest) > maxMessage+maxStartLine { // padding without end
		s.cut, rest = nil, nil
	}
	s.buffer = append(s.buffer[:0], rest...)
}

// seek looks for the start of a message, and returns what is worth keeping.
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
