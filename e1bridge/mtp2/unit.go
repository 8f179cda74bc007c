package mtp2

import (
	"encoding/binary"
	"fmt"

	"github.com/isthmus/isthmus/e1bridge/internal/hdlc"
)

const (
	headerLen = 3
	fcsLen    = 2
	maxLI     = 63   // the length indicator of this and every greater length
	seqMask   = 0x7f // Sequence numbers count modulo 128.
)

// Unit is a signal unit.
type Unit struct {
	BSN, FSN uint8 // backward and forward sequence numbers, 0 to 127
	BIB, FIB bool  // backward and forward indicator bits
	// Body is empty in a fill-in unit (FISU), and one or two octets of status in
	// a link status unit (LSSU). In a message (MSU) it is what level 3 reads: the
	// service information octet and the signalling information field.
	Body []byte
}

// ParseUnit reads a signal unit without check bits. Its Body shares b's memory.
func ParseUnit(b []byte) (Unit, error) {
	if len(b) < headerLen || len(b) > MaxUnit {
		return Unit{}, fmt.Errorf("signal unit of %d octets: want %d to %d", len(b), headerLen, MaxUnit)
	}
	body := b[headerLen:]
	if li := int(b[2] & maxLI); li != min(len(body), maxLI) {
		return Unit{}, fmt.Errorf("signal unit with length indicator %d, and %d octets after it", li, len(body))
	}
	return Unit{BSN: b[0] & seqMask, BIB: b[0] > seqMask, FSN: b[1] & seqMask, FIB: b[1] > seqMask, Body: body}, nil
}

// CutFCS removes a frame's last two octets if they are the check bits of the
// rest, and reports whether they were. Some captures keep them, and some do not.
func CutFCS(frame []byte) (unit []byte, found bool) {
	n := len(frame) - fcsLen
	if n < headerLen || hdlc.FCS(frame[:n]) != binary.LittleEndian.Uint16(frame[n:]) {
		return frame, false
	}
	return frame[:n], true
}

// IsMessage reports whether u is an MSU.
func (u Unit) IsMessage() bool { return len(u.Body) > 2 }

// Append appends the unit to b, without check bits.
func (u Unit) Append(b []byte) []byte {
	b = append(b, sequenceOctet(u.BSN, u.BIB), sequenceOctet(u.FSN, u.FIB), byte(min(len(u.Body), maxLI)))
	return append(b, u.Body...)
}

func sequenceOctet(number uint8, indicator bool) byte {
	if indicator {
		return number | 0x80
	}
	return number & seqMask
}

// signal returns what the unit tells link state control.
func (u Unit) signal() input {
	if len(u.Body) == 0 || u.IsMessage() {
		return fisu
	}
	return input(u.Body[0] & 7)
}
