// Package stored writes and reads the state of answered calls.
//
// State is a row of fields without names. One function lists a struct's fields
// for both directions, so that the two cannot disagree. Each part begins with
// its version, and a field is added by raising that.
package stored

import (
	"encoding/binary"
	"errors"
	"net/netip"
	"time"
)

var (
	// ErrNewer says that a later release wrote the state, which may yet read it.
	ErrNewer = errors.New("the stored state is of a newer version")
	// ErrDamaged says that no release can read the state.
	ErrDamaged = errors.New("the stored state is damaged")
)

// Coder writes the fields that it is given, or fills them. After an error it
// leaves them as they are.
type Coder struct {
	data    []byte // what has been written, or is still to be read
	reading bool
	err     error
}

// Writer returns a coder that appends to a buffer.
func Writer(buffer []byte) *Coder { return &Coder{data: buffer} }

// Reader returns a coder that fills fields. They share no memory with data.
func Reader(data []byte) *Coder { return &Coder{data: data, reading: true} }

// Reading reports whether the coder fills fields.
func (c *Coder) Reading() bool { return c.reading }

// Written returns a writer's buffer.
func (c *Coder) Written() []byte { return c.data }

// Err returns the first error.
func (c *Coder) Err() error { return c.err }

// End is Err for a reader that must have nothing left.
func (c *Coder) End() error {
	if len(c.data) > 0 {
		c.Fail(ErrDamaged)
	}
	return c.err
}

// Fail notes an error, unless there is one already.
func (c *Coder) Fail(err error) {
	if c.err == nil {
		c.err, c.data = err, nil
	}
}

// Version begins a part. It writes the latest version, and returns that of the state.
func (c *Coder) Version(latest int) int {
	version := latest
	Int(c, &version)
	switch {
	case version > latest:
		c.Fail(ErrNewer)
	case version == 0:
		c.Fail(ErrDamaged)
	}
	return version
}

// Int codes a number that is not negative, in as few octets as it needs.
func Int[T ~int | ~int64 | ~uint8 | ~uint16 | ~uint32 | ~uint64](c *Coder, field *T) {
	if !c.reading {
		c.data = binary.AppendUvarint(c.data, uint64(*field))
		return
	}
	n, size := binary.Uvarint(c.data)
	if size <= 0 || T(n) < 0 || uint64(T(n)) != n {
		c.Fail(ErrDamaged)
		return
	}
	*field, c.data = T(n), c.data[size:]
}

// Flags codes up to 64 truths as one number, the first in the lowest bit.
func (c *Coder) Flags(fields ...*bool) {
	var bits uint64
	for i, field := range fields {
		if *field {
			bits |= 1 << i
		}
	}
	Int(c, &bits)
	if c.reading {
		for i, field := range fields {
			*field = bits&(1<<i) != 0
		}
	}
}

// length codes how many octets or items follow.
func (c *Coder) length(n int) int {
	Int(c, &n)
	if c.reading && (c.err != nil || n > len(c.data)) {
		c.Fail(ErrDamaged)
		return 0
	}
	return n
}

// Bytes codes octets. None are read as nil.
func (c *Coder) Bytes(field *[]byte) {
	n := c.length(len(*field))
	if c.reading {
		*field, c.data = append([]byte(nil), c.data[:n]...), c.data[n:]
	} else {
		c.data = append(c.data, *field...)
	}
}

// Rest codes octets that end the state, and so need no length.
func (c *Coder) Rest(field *[]byte) {
	if c.reading {
		*field, c.data = append([]byte(nil), c.data...), nil
	} else {
		c.data = append(c.data, *field...)
	}
}

// String codes each of the fields.
func (c *Coder) String(fields ...*string) {
	for _, field := range fields {
		n := c.length(len(*field))
		if c.reading {
			*field, c.data = string(c.data[:n]), c.data[n:]
		} else {
			c.data = append(c.data, *field...)
		}
	}
}

// List codes how long a list is, and returns it for its items to be coded.
func List[T any](c *Coder, field *[]T) []T {
	if n := c.length(len(*field)); c.reading && n > 0 {
		*field = make([]T, n)
	}
	return *field
}

// Optional codes whether a pointer is set, and returns it for its value to be coded.
func Optional[T any](c *Coder, field **T) *T {
	set := *field != nil
	c.Flags(&set)
	if c.reading && set {
		*field = new(T)
	}
	return *field
}

// Strings codes a list.
func (c *Coder) Strings(field *[]string) {
	for i := range List(c, field) {
		c.String(&(*field)[i])
	}
}

// AddrPort codes each of the fields, which may be zero.
func (c *Coder) AddrPort(fields ...*netip.AddrPort) {
	for _, field := range fields {
		var room [24]byte
		octets, _ := field.AppendBinary(room[:0]) // it has no error to give
		n := c.length(len(octets))
		switch {
		case !c.reading:
			c.data = append(c.data, octets...)
		case field.UnmarshalBinary(c.data[:n]) != nil:
			c.Fail(ErrDamaged)
		default:
			c.data = c.data[n:]
		}
	}
}

// Time codes each of the fields as microseconds since 1970, and the zero time as 0.
func (c *Coder) Time(fields ...*time.Time) {
	for _, field := range fields {
		micros := max(field.UnixMicro(), 0)
		Int(c, &micros)
		if c.reading && micros > 0 {
			*field = time.UnixMicro(micros)
		}
	}
}
