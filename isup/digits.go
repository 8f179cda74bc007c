package isup

// Digits holds address signals, a character each: "0" to "9" and, in upper
// case, "A" to "F". "B" and "C" are codes 11 and 12; "F" is end of pulsing (ST).
type Digits string

const signals = "0123456789ABCDEF"

// parity moves the odd/even indicator of the digits that end the parameter.
func (c *coder) parity(d Digits) {
	c.odd = len(d)%2 == 1 || d == "" && c.residue.OddWithoutDigits
	c.flag(&c.odd)
}

// digits moves address signals, two to an octet, the first in the low half (3.9).
func (c *coder) digits(field *Digits) {
	c.complete = true
	if c.encoding {
		c.writeDigits(field)
		return
	}
	packed := c.unread()
	c.pos += 8 * len(packed)
	if len(packed) == 0 {
		c.residue.OddWithoutDigits = c.odd
		return
	}
	if c.checking {
		return // Any half octet is a valid signal.
	}
	text := make([]byte, 0, 64)
	for _, pair := range packed {
		text = append(text, signals[pair&0xf], signals[pair>>4])
	}
	if c.odd {
		c.residue.Filler = packed[len(packed)-1] >> 4
		text = text[:len(text)-1]
	}
	*field = Digits(text)
}

func (c *coder) writeDigits(field *Digits) {
	buf := c.buf
	for i, r := range *field {
		var signal byte
		switch {
		case '0' <= r && r <= '9':
			signal = byte(r - '0')
		case 'A' <= r && r <= 'F':
			signal = byte(r - 'A' + 10)
		default:
			c.fail(field, "%q at position %d is not one of 0-9 and A-F", r, i+1)
			return
		}
		if i%2 == 0 {
			buf = append(buf, signal)
		} else {
			buf[len(buf)-1] |= signal << 4
		}
	}
	c.buf = buf
	if len(*field)%2 == 1 {
		c.buf[len(c.buf)-1] |= c.residue.Filler << 4
	}
	c.pos = 8 * len(c.buf)
}
