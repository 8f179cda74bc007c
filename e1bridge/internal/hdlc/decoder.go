package hdlc

import "encoding/binary"

// Sink takes what a timeslot held. An mtp2.Terminal is one.
type Sink interface {
	// Receive takes a good unit without its check bits, and must not keep it.
	Receive(unit []byte)
	// Damaged reports a unit with wrong check bits, too few octets, or a
	// fraction of one.
	Damaged()
	// Unframed reports 16 octets received in the octet counting mode, which
	// lasts from seven ones in a row, or a unit too long, to the next good unit.
	Unframed()
}

const (
	countedOctets = 16 // N of Q.703
	// flagLead is how many of a closing flag's bits are taken for data before
	// it is known for a flag: the zero and five ones.
	flagLead = 6
)

// Decoder reads a timeslot. The zero value is ready for use.
type Decoder struct {
	buf      [maxUnit + fcsLen + 1]byte
	bits     int  // the number of bits in buf
	ones     int  // the number of ones since the last zero
	framed   bool // A flag came before the bits in buf.
	counting bool // The decoder is in the octet counting mode of Q.703.
	octets   int  // the octets counted since the last report
}

// Feed takes the timeslot's next octets.
func (d *Decoder) Feed(slot []byte, sink Sink) {
	for _, octet := range slot {
		for i := 7; i >= 0; i-- {
			d.bit(octet>>i&1, sink)
		}
		if !d.counting {
			continue
		}
		d.octets++
		if d.octets == countedOctets {
			d.octets = 0
			sink.Unframed()
		}
	}
}

func (d *Decoder) bit(bit byte, sink Sink) {
	ones := d.ones
	d.ones = min(ones+1, 7) * int(bit)
	switch {
	case ones < 5:
		d.keep(bit)
	case ones == 6 && bit == 0:
		d.close(sink)
	case ones == 6:
		d.framed, d.counting = false, true
	}
}

// keep adds a bit of data. Bits outside any frame are limited like a unit's,
// so that a line without flags is noticed too.
func (d *Decoder) keep(bit byte) {
	if d.bits == len(d.buf)*8 {
		d.framed, d.counting = false, true
		return
	}
	d.buf[d.bits/8] = d.buf[d.bits/8]>>1 | bit<<7
	d.bits++
}

// close ends the unit before a flag, and opens the next.
func (d *Decoder) close(sink Sink) {
	bits, framed := d.bits-flagLead, d.framed
	d.bits, d.framed = 0, true
	if !framed || bits <= 0 { // Consecutive flags may share a zero.
		return
	}
	n := bits/8 - fcsLen
	switch {
	case bits%8 == 0 && n >= minUnit && FCS(d.buf[:n]) == binary.LittleEndian.Uint16(d.buf[n:]):
		d.counting, d.octets = false, 0
		sink.Receive(d.buf[:n])
	case !d.counting:
		sink.Damaged()
	}
}
