// Package stored writes and reads the state of answered calls.
//
// The state is a row of fields without names. One function lists a struct's fields
// for both directions, so that the two cannot disagree. Each part begins with
// its version, and a field is added by raising that.
package stored

import (
	"errors"
	"net/netip"
	"time"

	"github.com/isthmus/isthmus/internal/lib/varint"
)

var (
	// ErrNewer says that a later release wrote the state. A node of that release may still read it.
	ErrNewer = errors.New("the stored state is of a newer version")
	// ErrDamaged says that no release can read the state.
	ErrDamaged = errors.New("the stored state is damaged")
)

// Coder writes the fields that it is given, or fills them from stored state. After
// an error, the fields that are still to be read have no useful value.
type Coder struct {
	out     varint.Writer
	in      varint.Reader[[]byte]
	reading bool
	err     error
}

// Writer returns a coder that appends to a buffer.
func Writer(buffer []byte) *Coder { return &Coder{out: buffer} }

// Reader returns a coder that fills fields. They share no memory with data.
func Reader(data []byte) *Coder { return &Coder{in: varint.Reader[[]byte]{Rest: data}, reading: true} }

// Reading reports whether the coder fills fields.
func (c *Coder) Reading() bool { return c.reading }

// Written returns a writer's buffer.
func (c *Coder) Written() []byte { return c.out }

// Err returns the first error.
func (c *Coder) Err() error { return c.err }

// End returns the first error, or ErrDamaged if a reader has octets left.
func (c *Coder) End() error {
	if len(c.in.Rest) > 0 {
		c.Fail(ErrDamaged)
	}
	return c.err
}

// Fail notes an error, unless there is one already.
func (c *Coder) Fail(err error) {
	if c.err == nil {
		c.err, c.out, c.in.Rest = err, nil, nil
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
		c.out = c.out.Uint(uint64(*field))
		return
	}
	n := c.in.Uint()
	if c.in.Damaged || T(n) < 0 || uint64(T(n)) != n {
		c.Fail(ErrDamaged)
		return
	}
	*field = T(n)
}

// Flags codes up to 64 booleans as one number, the first in the lowest bit.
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

// next reads a field of octets, which shares the memory of the state.
func (c *Coder) next() []byte {
	field := c.in.Bytes()
	if c.in.Damaged {
		c.Fail(ErrDamaged)
	}
	return field
}

// Bytes codes octets. An empty field is read as nil.
func (c *Coder) Bytes(field *[]byte) {
	if c.reading {
		*field = append([]byte(nil), c.next()...)
	} else {
		c.out = c.out.Bytes(*field)
	}
}

// Rest codes octets that end the state, and so need no length.
func (c *Coder) Rest(field *[]byte) {
	if c.reading {
		*field, c.in.Rest = append([]byte(nil), c.in.Rest...), nil
	} else {
		c.out = append(c.out, *field...)
	}
}

// String codes each of the fields.
func (c *Coder) String(fields ...*string) {
	for _, field := range fields {
		if c.reading {
			*field = string(c.next())
		} else {
			c.out = c.out.Text(*field)
		}
	}
}

// List codes how long a list is, and returns it for its items to be coded.
func List[T any](c *Coder, field *[]T) []T {
	n := len(*field)
	Int(c, &n)
	if c.reading && (c.err != nil || n > len(c.in.Rest)) { // Each item takes at least one octet.
		c.Fail(ErrDamaged)
	} else if c.reading && n > 0 {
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
		if !c.reading {
			octets, _ := field.AppendBinary(make([]byte, 0, 24)) // It cannot fail.
			c.out = c.out.Bytes(octets)
		} else if field.UnmarshalBinary(c.next()) != nil {
			c.Fail(ErrDamaged)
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
