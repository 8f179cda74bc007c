// Package capture extracts the ISUP and SIP messages from a pcap or pcapng file, in one pass
// and in bounded memory. It counts what it skips, by reason.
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

// These limit what is kept between frames. The manual states them.
const (
	maxFrame        = 256 << 10 // libpcap's greatest snap length
	maxMessage      = 64 << 10
	maxDatagrams    = 256  // IP datagrams in reassembly
	maxAssociations = 1024 // directions of SCTP associations
	maxChunks       = 512  // SCTP fragments in reassembly
	maxStreams      = 1024 // directions of TCP connections
	maxLinks        = 1024 // directions of MTP2 links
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
	// Frame is the number of the frame that completes the message, counted from 1 as in Wireshark.
	Frame int
	Time  time.Time
	Encapsulation
	Path

	// SIP is nil for an ISUP message. MTP's Data then holds at least a CIC and a message type.
	SIP *sip.Captured
	MTP mtp.Message
}

// Path identifies the place at which a message was captured.
type Path struct {
	Interface           int
	Source, Destination netip.AddrPort // zero where there is no IP
}

// Summary describes a capture as a whole.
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

// Read passes each message of a pcap or pcapng file, gzipped or not, to handle, which must not keep the Message or
// its MTP data. It returns an error only for input that is not a capture. A damaged capture is read up to the damage.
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
	const endOfYear9999 = 253402300800 // RFC 3339 cannot express a later time.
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

// decoder decodes each frame layer by layer, and fills in its Message on the way.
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

// fingerprint hashes octets. It never returns 0, which marks an empty slot.
func fingerprint(b []byte) uint32 { return max(uint32(maphash.Bytes(seed, b)), 1) }
