package isup

import (
	"fmt"
	"slices"
)

// A walker is a pointer to a typed parameter. Its walk method lists the fields
// as the figure in Q.763 shows them: octet by octet, from bit 8 down to bit 1.
// That one description serves both directions.
type walker interface {
	walk(c *coder)
}

// A coder moves fields between a typed value and its octets. After a fault it reads zeros and keeps the first reason, so
// walk methods need not check for errors.
type coder struct {
	encoding bool
	checking bool // The coder decodes only to find faults.
	buf      []byte
	pos      int // The position is in bits.

	residue    Residue
	spareCount int  // This many bits of residue.Spare are used so far.
	odd        bool // The odd/even indicator is kept here until the digits follow.
	complete   bool // A field has taken all remaining octets.

	reason string // This is the reason of the first fault.
	field  any    // This points to the field at fault, if there is one.
}

func (c *coder) fail(field any, format string, args ...any) {
	if c.reason == "" {
		c.field, c.reason = field, fmt.Sprintf(format, args...)
	}
}

// unread returns the octets that follow the current one. It is empty when encoding.
func (c *coder) unread() []byte {
	if c.reason != "" {
		return nil
	}
	return c.buf[(c.pos+7)/8:]
}

// need reports whether n more bits can be read.
func (c *coder) need(n int) bool {
	if c.pos+n > 8*len(c.buf) {
		c.fail(nil, "length is %d, want at least %d", len(c.buf), (c.pos+n+7)/8)
	}
	return c.reason == ""
}

// move writes the low n bits of v and returns v, or reads n bits and returns those.
func (c *coder) move(v uint32, n int) uint32 {
	if free := 8 - c.pos&7; !c.encoding && n <= free && c.pos>>3 < len(c.buf) && c.reason == "" { // Nearly every field lies within one octet.
		v = uint32(c.buf[c.pos>>3]) >> (free - n) & (1<<n - 1)
		c.pos += n
		return v
	}
	if !c.encoding {
		v = 0
		if !c.need(n) {
			return 0
		}
	}
	for n > 0 {
		free := 8 - c.pos&7
		take := min(n, free)
		mask, shift := byte(1<<take-1), free-take
		n -= take
		if c.encoding {
			if free == 8 {
				c.buf = append(c.buf, 0)
			}
			c.buf[c.pos>>3] |= byte(v>>n) & mask << shift
		} else {
			v |= uint32(c.buf[c.pos>>3]>>shift&mask) << n
		}
		c.pos += take
	}
	return v
}

type unsigned interface{ ~uint8 | ~uint16 | ~uint32 }

// bits moves a field of n bits.
func bits[T unsigned](c *coder, field *T, n int) {
	if c.encoding {
		fits(c, field, n)
	}
	*field = T(c.move(uint32(*field), n))
}

func fits[T unsigned](c *coder, field *T, n int) {
	if uint64(*field)>>n != 0 {
		c.fail(field, "%d is out of range 0 to %d", uint32(*field), 1<<n-1)
	}
}

// absent checks that a field is zero, because it has no place in this form of the parameter.
func absent[T comparable](c *coder, field *T, why string) {
	if *field != *new(T) {
		c.fail(field, "cannot be set %s", why)
	}
}

func (c *coder) flag(field *bool) {
	*field = c.move(bit(*field), 1) == 1
}

func bit(set bool) uint32 {
	if set {
		return 1
	}
	return 0
}

// spare moves n bits that are normally 0.
func (c *coder) spare(n int) { c.fixed(0, n) }

// last moves an extension indicator that is normally 1: "last octet".
func (c *coder) last() { c.fixed(1, 1) }

// fixed moves n bits that normally hold the given value. The residue keeps the difference.
func (c *coder) fixed(normal uint32, n int) {
	difference := c.residue.Spare >> c.spareCount & (1<<n - 1)
	difference = c.move(normal^difference, n) ^ normal
	c.residue.Spare |= difference << c.spareCount
	c.spareCount += n
}

// octets moves a field of n whole octets.
func (c *coder) octets(field *Octets, n int) {
	switch {
	case c.encoding:
		if len(*field) != n {
			c.fail(field, "length is %d, want %d", len(*field), n)
		}
		c.buf = append(c.buf, *field...)
		c.pos = 8 * len(c.buf)
	case c.need(8 * n):
		*field = Octets(c.unread()[:n])
		c.pos += 8 * n
	}
}

// rest moves a field that takes all remaining octets.
func (c *coder) rest(field *Octets) {
	c.complete = true
	if c.encoding {
		c.octets(field, len(*field))
	} else if n := len(c.unread()); n > 0 {
		c.octets(field, n)
	}
}

// extended moves an octet that starts with an extension indicator, and then the octets that extend it. The function
// fields moves the other seven bits.
func (c *coder) extended(extension *Octets, fields func()) {
	last := *extension == ""
	c.flag(&last)
	fields()
	if last {
		return
	}
	group := c.unread()
	if c.encoding {
		group = []byte(*extension)
	}
	n := 0
	for n < len(group) && group[n]&0x80 == 0 {
		n++
	}
	if c.encoding && n+1 != len(group) {
		c.fail(extension, "bit 8 must be set in the last octet, and in no other")
	}
	c.octets(extension, n+1)
}

// counted moves a length octet and a field of that length.
func (c *coder) counted(field *Octets) {
	if len(*field) > maxLength {
		c.fail(field, "length is %d, want at most %d", len(*field), maxLength)
	}
	c.octets(field, int(c.move(uint32(len(*field)), 8)))
}

// pointCode moves a 14-bit signalling point code, which has its low octet first (3.50).
func (c *coder) pointCode(field *uint16) {
	fits(c, field, 14)
	low := c.move(uint32(*field&0xff), 8)
	c.spare(2)
	*field = uint16(c.move(uint32(*field>>8), 6)<<8 | low)
}

// repeat moves a list of one element or more. Decoding goes on while more
// approves of the unread octets.
func repeat[T any](c *coder, list *[]T, walk func(*T, *coder), more func(unread []byte) bool) {
	if c.encoding {
		if len(*list) == 0 {
			c.fail(nil, "the list is empty")
		}
		*list = slices.Clone(*list) // The walk assigns to fields, and the list is the caller's.
		for i := range *list {
			walk(&(*list)[i], c)
		}
		return
	}
	for len(*list) == 0 || c.reason == "" && more(c.unread()) {
		*list = append(*list, *new(T))
		walk(&(*list)[len(*list)-1], c)
	}
}

func anyLeft(unread []byte) bool { return len(unread) > 0 }
