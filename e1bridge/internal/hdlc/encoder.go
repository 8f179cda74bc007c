package hdlc

import "encoding/binary"

// Source gives the units to send. An mtp2.Terminal is one.
type Source interface {
	// Next appends a unit to buf. If it appends nothing, a flag is sent.
	Next(buf []byte) []byte
}

// Encoder writes a timeslot. One flag closes a unit and opens the next. The
// zero value is ready for use.
type Encoder struct {
	buf   [maxUnit + fcsLen]byte
	rest  []byte // the unsent octets of the current unit
	open  bool   // A flag was the last thing queued.
	ones  int    // the number of ones since the last zero
	bits  uint32 // the bits queued for the line, the newest lowest
	count int    // the number of queued bits
}

// Fill writes the timeslot's next len(slot) octets. It asks src for a unit
// only when it is about to send it.
func (e *Encoder) Fill(slot []byte, src Source) {
	for i := range slot {
		if e.count < 8 {
			e.queue(src)
		}
		e.count -= 8
		slot[i] = byte(e.bits >> e.count)
	}
}

// queue adds at least eight bits.
func (e *Encoder) queue(src Source) {
	if e.open {
		if unit := src.Next(e.buf[:0]); len(unit) > 0 {
			e.rest = binary.LittleEndian.AppendUint16(unit, FCS(unit))
		}
	}
	e.open = len(e.rest) == 0
	if e.open {
		e.bits, e.count, e.ones = e.bits<<8|flag, e.count+8, 0
		return
	}
	for i := range 8 {
		bit := e.rest[0] >> i & 1
		e.bits, e.count = e.bits<<1|uint32(bit), e.count+1
		e.ones = (e.ones + 1) * int(bit)
		if e.ones == 5 {
			e.bits, e.count, e.ones = e.bits<<1, e.count+1, 0
		}
	}
	e.rest = e.rest[1:]
}
