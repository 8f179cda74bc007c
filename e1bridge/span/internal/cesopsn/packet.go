// Package cesopsn has the packets of RFC 5086's basic NxDS0 service, their
// sequencing, and the recovery of the sender's clock. It does no I/O.
package cesopsn

import (
	"encoding/binary"
	"errors"
)

// HeaderSize is that of the control word. The optional RTP header is not used.
const HeaderSize = 4

// The control word (RFC 5086 4.3).
const (
	bitL       = 0x08
	bitR       = 0x04
	maskM      = 0x03
	modeRDI    = 0x02
	maskLength = 0x3f
)

// Header is the control word.
type Header struct {
	Sequence uint16
	// Invalid is the L bit: the sender's own circuit has failed.
	Invalid bool
	// Loss is the R bit: the sender is not getting our packets.
	Loss bool
	// RemoteDefect says that the sender's circuit reports a fault at its far end.
	RemoteDefect bool
}

// Put writes the header at the start of a whole packet.
func (h Header) Put(packet []byte) {
	packet[0], packet[1] = 0, 0
	if h.Invalid {
		packet[0] |= bitL
	}
	if h.Loss {
		packet[0] |= bitR
	}
	if h.RemoteDefect {
		packet[0] |= modeRDI
	}
	if len(packet) <= maskLength {
		packet[1] = byte(len(packet))
	}
	binary.BigEndian.PutUint16(packet[2:], h.Sequence)
}

// These errors say why a packet is discarded. They are fixed values, so that a flood does not allocate.
var (
	ErrNoControlWord = errors.New("the packet does not start with a control word; an RTP header is not supported")
	ErrReserved      = errors.New("the control word has a reserved code point or a fragment, as for CAS")
	ErrSize          = errors.New("the payload has the wrong size: both ends need the same timeslots and frames per packet")
)

// Parse reads a packet whose payload must have the given size. The payload shares the packet's memory, and is nil if the L
// bit marks it as invalid.
func Parse(packet []byte, size int) (h Header, payload []byte, err error) {
	if len(packet) < HeaderSize || packet[0]>>4 != 0 {
		return h, nil, ErrNoControlWord
	}
	mode := packet[0] & maskM
	h = Header{binary.BigEndian.Uint16(packet[2:]), packet[0]&bitL != 0, packet[0]&bitR != 0, mode == modeRDI}
	if packet[1]&^maskLength != 0 || mode != 0 && (h.Invalid || !h.RemoteDefect) {
		return h, nil, ErrReserved
	}
	if h.Invalid {
		return h, nil, nil
	}
	if length := int(packet[1]); length != 0 && length < len(packet) {
		packet = packet[:length] // The rest is padding.
	}
	if len(packet) != HeaderSize+size {
		return h, nil, ErrSize
	}
	return h, packet[HeaderSize:], nil
}
