package transport

import (
	"encoding/binary"
	"hash/crc32"
	"iter"
)

// packet is an SCTP packet: the common header, then chunks.
type packet []byte

// chunk is a chunk without its padding.
type chunk []byte

const (
	commonHeader = 12
	chunkHeader  = 4
	initLength   = 20 // the length of an INIT or INIT ACK before its parameters
	dataHeader   = 16
)

// The chunk types that need attention.
const (
	chunkData             = 0
	chunkInit             = 1
	chunkInitAck          = 2
	chunkHeartbeat        = 4
	chunkHeartbeatAck     = 5
	chunkAbort            = 6
	chunkShutdownAck      = 8
	chunkError            = 9
	chunkCookieEcho       = 10
	chunkCookieAck        = 11
	chunkShutdownComplete = 14
	chunkForwardTSN       = 192

	// flagReflected, the T bit, says that the packet bears its sender's tag.
	flagReflected = 1
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func (p packet) source() uint16      { return binary.BigEndian.Uint16(p) }
func (p packet) destination() uint16 { return binary.BigEndian.Uint16(p[2:]) }
func (p packet) tag() uint32         { return binary.BigEndian.Uint32(p[4:]) }
func (p packet) first() chunk        { return chunk(p[commonHeader:]) }

func (p packet) checksum() uint32 {
	var blank [4]byte
	sum := crc32.Update(0, castagnoli, p[:8])
	sum = crc32.Update(sum, castagnoli, blank[:])
	return crc32.Update(sum, castagnoli, p[commonHeader:])
}

// address sets the ports, and then the checksum.
func (p packet) address(source, destination uint16) {
	binary.BigEndian.PutUint16(p, source)
	binary.BigEndian.PutUint16(p[2:], destination)
	binary.LittleEndian.PutUint32(p[8:], p.checksum())
}

// valid reports whether the checksum is right and the first chunk is whole.
func (p packet) valid() bool {
	for c := range p.chunks() {
		return binary.LittleEndian.Uint32(p[8:]) == p.checksum() && (!c.isInit() || len(c) >= initLength)
	}
	return false
}

// chunks yields chunks until one has an impossible length.
func (p packet) chunks() iter.Seq[chunk] {
	return func(yield func(chunk) bool) {
		for at := commonHeader; at+chunkHeader <= len(p); {
			n := int(binary.BigEndian.Uint16(p[at+2:]))
			if n < chunkHeader || at+n > len(p) || !yield(chunk(p[at:at+n])) {
				return
			}
			at += (n + 3) &^ 3
		}
	}
}

// with appends a chunk and its padding.
func (p packet) with(c chunk) packet {
	return append(append(p, c...), "\x00\x00\x00"[:-len(c)&3]...)
}

// outOfTheBlueAnswer returns what an endpoint owes for a packet that belongs to no
// association, or nil. It is how a peer learns at once that we have restarted.
func (p packet) outOfTheBlueAnswer() packet {
	kind := byte(chunkAbort)
	for c := range p.chunks() {
		switch c.kind() {
		case chunkInit, chunkAbort, chunkShutdownComplete, chunkCookieAck, chunkError:
			return nil
		case chunkShutdownAck:
			kind = chunkShutdownComplete
		}
	}
	answer := append(packet(nil), p[:commonHeader]...).with(chunk{kind, flagReflected, 0, chunkHeader})
	answer.address(p.destination(), p.source())
	return answer
}

func (c chunk) kind() byte { return c[0] }

// isInit reports whether the chunk is an INIT or INIT ACK, which have an initiate tag and stream counts.
func (c chunk) isInit() bool { return c.kind() == chunkInit || c.kind() == chunkInitAck }

func (c chunk) initiateTag() uint32 { return binary.BigEndian.Uint32(c[4:]) }
func (c chunk) inboundStreams() int { return int(binary.BigEndian.Uint16(c[14:])) }

func (c chunk) setStreams(n uint16) {
	binary.BigEndian.PutUint16(c[12:], n)
	binary.BigEndian.PutUint16(c[14:], n)
}

// withoutParameters cuts the parameters off an INIT. None is needed, and pion ignores an INIT
// that lists addresses or address types, as Linux's always does.
func (c chunk) withoutParameters() chunk {
	if len(c) <= initLength {
		return c
	}
	binary.BigEndian.PutUint16(c[2:], initLength)
	return c[:initLength]
}

// stream returns the stream of a DATA chunk.
func (c chunk) stream() uint16 { return binary.BigEndian.Uint16(c[8:]) }

func (c chunk) reflected() bool {
	return (c.kind() == chunkAbort || c.kind() == chunkShutdownComplete) && c[1]&flagReflected != 0
}

// safeForPion reports whether pion should see the chunk. pion drops a whole packet for one chunk type that it does not know,
// and opens any stream that it is sent.
func (c chunk) safeForPion() bool {
	switch kind := c.kind(); kind {
	case chunkData:
		return len(c) > dataHeader && c.stream() < streams
	case chunkHeartbeatAck:
		return false
	default:
		return kind <= chunkCookieAck || kind == chunkShutdownComplete || kind == chunkForwardTSN
	}
}
