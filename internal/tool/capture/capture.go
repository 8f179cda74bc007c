// Package capture takes the ISUP and SIP messages out of a packet capture, in one
// pass and in bounded memory. It says what it passed over, and why.
package capture

import (
	"errors"
	"fmt"
	"hash/maphash"
	"io"
	"net/netip"
	"time"

	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/internal/lib/bounded"
	"github.com/isthmus/isthmus/sip"
)

// Limits on what is held between frames. docs/audit.md states them.
const (
	maxFrame        = 256 << 10 // libpcap's greatest snap length
	maxMessage      = 64 << 10
	maxDatagrams    = 256  // of IP, in reassembly
	maxAssociations = 1024 // each direction counts
	maxChunks       = 512  // of SCTP, that wait for the rest of their message
	maxStreams      = 1024 // of TCP; each direction counts
	maxLinks        = 1024 // of MTP2; each direction counts
	maxRecentSIP    = 1 << 16
)

// Encapsulation names what carried a message.
type Encapsulation struct {
	Protocol  string // such as "M3UA"
	Transport string // such as "SCTP"; empty where there is no IP
}

func (e Encapsulation) String() string {
	if e.Transport == "" {
		return e.Protocol
	}
	return e.Protocol + " over " + e.Transport
}

// Message is an ISUP message with its routing label, or a SIP message.
type Message struct {
	// Frame is the one that completes the message, counted from 1 as Wireshark does.
	Frame int
	Time  time.Time
	Encapsulation
	Path

	// SIP is nil if the message is in MTP, whose Data holds a CIC and a message
	// type at least.
	SIP *sip.Captured
	MTP mtp.Message
}

// Path tells apart the places where a message may be seen.
type Path struct {
	Interface           int
	Source, Destination netip.AddrPort // zero where there is no IP
}

// Summary is what there is to say of a capture as a whole.
type Summary struct {
	Frames int       `json:"frames"`
	Start  time.Time `json:"start,omitzero"`
	End    time.Time `json:"end,omitzero"`
	// Damage says why the file could not be read to its end, or is empty.
	Damage string `json:"damage,omitempty"`
	// Skipped counts the frames, chunks and messages that gave nothing, by reason.
	Skipped []bounded.Count `json:"skipped"`
	// Limits counts how often each limit was hit.
	Limits []bounded.Count `json:"limits"`
}

// Read hands each message of a pcap or pcapng file, gzipped or not, to handle,
// which must not keep the Message or its MTP data. The error is for input that is
// no capture. One that is damaged further on is read up to there.
func Read(r io.Reader, handle func(*Message)) (Summary, error) {
	next, err := open(r)
	if err != nil {
		return Summary{}, err
	}
	var s Summary
	d := newDecoder(handle)
	for f := new(frame); ; {
		if err := next(f); err != nil {
			s.Damage = damage(err, s.Frames)
			break
		}
		s.Frames++
		s.include(f.time)
		d.Frame, d.Time, d.Encapsulation, d.Path = s.Frames, f.time, Encapsulation{}, Path{Interface: f.device}
		d.frame(f)
	}
	d.streams.Drain(d.closeStream)
	d.datagrams.Drain(func(g *datagram) { d.skipped.Add(skipLoneFragment, g.frame) })
	d.chunks.Drain(func(c *chunk) { d.skipped.Add("an SCTP fragment whose message is incomplete", c.frame) })
	s.Skipped, s.Limits = d.skipped.Counts(), d.limits.Counts()
	return s, nil
}

func (s *Summary) include(t time.Time) {
	const endOfYear9999 = 253402300800 // beyond which RFC 3339 has no form
	if t.Unix() < 0 || t.Unix() >= endOfYear9999 {
		return
	}
	if s.Start.IsZero() || t.Before(s.Start) {
		s.Start = t
	}
	if t.After(s.End) {
		s.End = t
	}
}

func damage(err error, frames int) string {
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Sprintf("the file is truncated after frame %d", frames)
	case errors.Is(err, io.EOF):
		return ""
	default:
		return fmt.Sprintf("the file cannot be read after frame %d: %v", frames, err)
	}
}

// decoder peels the layers off each frame. Its Message fills up on the way.
type decoder struct {
	Message
	handle          func(*Message)
	skipped, limits bounded.Tally[string]

	datagrams    *bounded.Table[datagramID, *datagram]
	associations *bounded.Table[associationID, *association]
	chunks       *bounded.Table[chunkID, *chunk]
	streams      *bounded.Table[streamID, *stream]
	links        *bounded.Table[linkID, *link]
	recentSIP    *bounded.Table[sipID, time.Time]
}

func newDecoder(handle func(*Message)) *decoder {
	d := &decoder{handle: handle}
	d.datagrams = bounded.NewTable[datagramID](maxDatagrams, func(*datagram) {
		d.limit(maxDatagrams, "IP datagrams in reassembly: the oldest was dropped")
	})
	d.associations = bounded.NewTable[associationID](maxAssociations, func(*association) {
		d.limit(maxAssociations, "directions of SCTP associations: a retransmission may count twice")
	})
	d.chunks = bounded.NewTable[chunkID](maxChunks, func(*chunk) {
		d.limit(maxChunks, "SCTP fragments in reassembly: the oldest was dropped")
	})
	d.streams = bounded.NewTable[streamID](maxStreams, func(s *stream) {
		if s.cut != nil && !s.finished {
			d.limit(maxStreams, "directions of TCP connections: the quietest was forgotten")
		}
		d.closeStream(s)
	})
	d.links = bounded.NewTable[linkID](maxLinks, func(*link) {
		d.limit(maxLinks, "directions of MTP2 links: a retransmission may count twice")
	})
	d.recentSIP = bounded.NewTable[sipID](maxRecentSIP, func(sent time.Time) {
		if d.Time.Sub(sent) < sipRetransmissionTime {
			d.limit(maxRecentSIP, "recent SIP datagrams: a retransmission may count twice")
		}
	})
	return d
}

func (d *decoder) skip(what string) { d.skipped.Add(what, d.Frame) }

func (d *decoder) limit(n int, of string) { d.limits.Add(fmt.Sprint(n, " ", of), d.Frame) }

var seed = maphash.MakeSeed()

// fingerprint is never 0, which stands for nothing seen.
func fingerprint(b []byte) uint32 { return max(uint32(maphash.Bytes(seed, b)), 1) }
