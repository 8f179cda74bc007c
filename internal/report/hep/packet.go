package hep

import (
	"encoding/binary"
	"net/netip"
	"time"
)

// maxPacket is the largest payload of a UDP datagram. It also fits HEP's 16-bit length field.
const maxPacket = 65507

// chunk is the type of a generic chunk of HEP3.
type chunk uint16

const (
	chunkFamily        chunk = 1
	chunkProtocol      chunk = 2
	chunkSource4       chunk = 3
	chunkDestination4  chunk = 4
	chunkSource6       chunk = 5
	chunkDestination6  chunk = 6
	chunkSourcePort    chunk = 7
	chunkDestPort      chunk = 8
	chunkSeconds       chunk = 9
	chunkMicroseconds  chunk = 10
	chunkPayloadType   chunk = 11
	chunkCaptureID     chunk = 12
	chunkPassword      chunk = 14
	chunkPayload       chunk = 15
	chunkCorrelationID chunk = 17
)

// HEP takes its address families from Linux, and its protocol numbers from IANA.
const (
	familyIPv4, familyIPv6                 = 2, 10
	protocolTCP, protocolUDP, protocolSCTP = 6, 17, 132
	payloadSIP, payloadISUP                = 1, 54
)

// packet is one captured message.
type packet struct {
	from, to          netip.AddrPort
	protocol, content uint8
	at                time.Time
	correlation       string
	payload           []byte
}

// encode returns the packet's octets. A result longer than maxPacket is invalid, and must not be sent.
func (p packet) encode(c *Config) []byte {
	const fixed = 160 // room for everything but the password, correlation id and payload
	b := append(make([]byte, 0, fixed+len(c.Password)+len(p.correlation)+len(p.payload)), "HEP3\x00\x00"...)
	if from, to := p.from.Addr().Unmap(), p.to.Addr().Unmap(); from.Is4() && to.Is4() {
		source, destination := from.As4(), to.As4()
		b = append(appendChunkHeader(b, chunkFamily, 1), familyIPv4)
		b = append(appendChunkHeader(b, chunkSource4, 4), source[:]...)
		b = append(appendChunkHeader(b, chunkDestination4, 4), destination[:]...)
	} else {
		source, destination := from.As16(), to.As16()
		b = append(appendChunkHeader(b, chunkFamily, 1), familyIPv6)
		b = append(appendChunkHeader(b, chunkSource6, 16), source[:]...)
		b = append(appendChunkHeader(b, chunkDestination6, 16), destination[:]...)
	}
	b = append(appendChunkHeader(b, chunkProtocol, 1), p.protocol)
	b = binary.BigEndian.AppendUint16(appendChunkHeader(b, chunkSourcePort, 2), p.from.Port())
	b = binary.BigEndian.AppendUint16(appendChunkHeader(b, chunkDestPort, 2), p.to.Port())
	b = binary.BigEndian.AppendUint32(appendChunkHeader(b, chunkSeconds, 4), uint32(p.at.Unix()))
	b = binary.BigEndian.AppendUint32(appendChunkHeader(b, chunkMicroseconds, 4), uint32(p.at.Nanosecond()/1000))
	b = append(appendChunkHeader(b, chunkPayloadType, 1), p.content)
	b = binary.BigEndian.AppendUint32(appendChunkHeader(b, chunkCaptureID, 4), c.CaptureID)
	if c.Password != "" {
		b = append(appendChunkHeader(b, chunkPassword, len(c.Password)), c.Password...)
	}
	b = append(appendChunkHeader(b, chunkCorrelationID, len(p.correlation)), p.correlation...)
	b = append(appendChunkHeader(b, chunkPayload, len(p.payload)), p.payload...)
	binary.BigEndian.PutUint16(b[4:], uint16(len(b)))
	return b
}

// appendChunkHeader appends the header of a chunk: vendor 0, the type, and a length that includes the header.
func appendChunkHeader(b []byte, c chunk, length int) []byte {
	b = binary.BigEndian.AppendUint32(b, uint32(c))
	return binary.BigEndian.AppendUint16(b, uint16(6+length))
}
