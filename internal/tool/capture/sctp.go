package capture

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"math/bits"
	"slices"
)

// These describe the SCTP packet format of RFC 9260.
const (
	sctpHeader  = 12
	chunkHeader = 4
	dataHeader  = 16

	chunkData    = 0
	chunkInit    = 1
	chunkInitAck = 2
	chunkIData   = 64 // RFC 8260

	flagEnd       = 1
	flagBeginning = 2
)

// tsnWindow is how many chunks back a retransmission is recognised.
const tsnWindow = 4096

// associationID identifies one direction of an association. It holds no address, because a
// multihomed peer retransmits on another path.
type associationID struct {
	source, destination uint16
	tag                 uint32
}

// association holds the fingerprints of the latest DATA chunks, by TSN.
type association [tsnWindow]uint32

type chunkID struct {
	associationID
	tsn uint32
}

// chunk is a fragment of a message.
type chunk struct {
	frame int
	flags byte
	data  []byte
}

// hasSCTPChecksum recognises SCTP on any UDP port.
func hasSCTPChecksum(b []byte) bool {
	if len(b) < sctpHeader+chunkHeader {
		return false
	}
	sum := crc32.Update(crc32.Checksum(b[:8], castagnoli), castagnoli, zeroChecksum[:])
	return crc32.Update(sum, castagnoli, b[sctpHeader:]) == binary.LittleEndian.Uint32(b[8:])
}

var (
	castagnoli   = crc32.MakeTable(crc32.Castagnoli)
	zeroChecksum [4]byte
)

func (d *decoder) sctp(b []byte) {
	const malformed = "a malformed SCTP packet"
	if len(b) < sctpHeader+chunkHeader {
		d.skip(malformed)
		return
	}
	id, carries := associationID{be.Uint16(b), be.Uint16(b[2:]), be.Uint32(b[4:])}, false
	for b = b[sctpHeader:]; len(b) >= chunkHeader; {
		kind, length := b[0], int(be.Uint16(b[2:]))
		if length < chunkHeader || length > len(b) || kind == chunkData && length <= dataHeader {
			d.skip(malformed)
			return
		}
		switch {
		case kind == chunkData:
			carries = true
			d.data(id, b[:length])
		case kind == chunkIData:
			carries = true
			d.skip("an SCTP I-DATA chunk, which is not supported")
		case (kind == chunkInit || kind == chunkInitAck) && length >= chunkHeader+4: // The opposite direction starts afresh.
			d.associations.Take(associationID{id.destination, id.source, be.Uint32(b[chunkHeader:])})
		}
		b = b[min(padded(length), len(b)):]
	}
	if !carries {
		d.skip("an SCTP packet without data, such as a SACK")
	}
}

func (d *decoder) data(id associationID, b []byte) {
	flags, tsn, protocol, payload := b[1], be.Uint32(b[4:]), be.Uint32(b[12:]), b[dataHeader:]
	// The payload protocol identifiers are those of unspecified, M2UA, M3UA and M2PA. Some
	// stacks send them in the host's byte order.
	if !slices.Contains([]uint32{0, 2, 3, 5}, min(protocol, bits.ReverseBytes32(protocol))) {
		d.skip("an SCTP chunk of another protocol than M3UA, M2UA, M2PA or SIP")
		return
	}
	seen := d.associations.Get(id)
	if seen == nil {
		seen = new(association)
		d.associations.Put(id, seen)
	}
	// The fingerprint covers the payload too, because tools that generate captures often repeat a TSN.
	mark := fingerprint(b[chunkHeader:])
	if seen[tsn%tsnWindow] == mark {
		d.skip("an SCTP retransmission")
		return
	}
	seen[tsn%tsnWindow] = mark

	if flags&flagBeginning == 0 || flags&flagEnd == 0 {
		d.chunks.Put(chunkID{id, tsn}, &chunk{d.Frame, flags, bytes.Clone(payload)})
		if payload = d.join(id, tsn); payload == nil {
			return
		}
	}
	d.message(payload)
}

// join returns the message that a fragment completes, or nil. The fragments of a
// message have consecutive TSNs, in whatever order they come.
func (d *decoder) join(id associationID, tsn uint32) (message []byte) {
	seek := func(flag byte, step uint32) (uint32, bool) {
		for at := tsn; ; at += step {
			if c := d.chunks.Get(chunkID{id, at}); c == nil || c.flags&flag != 0 {
				return at, c != nil
			}
		}
	}
	last, ends := seek(flagEnd, 1)
	if !ends {
		return nil
	}
	first, begins := seek(flagBeginning, ^uint32(0))
	if !begins {
		return nil
	}
	for at := first; at != last+1; at++ {
		c := d.chunks.Take(chunkID{id, at})
		if len(message) <= maxMessage {
			message = append(message, c.data...)
		}
	}
	if len(message) > maxMessage {
		d.limit(maxMessage, "octets in an SCTP message: it was dropped")
		return nil
	}
	return message
}
