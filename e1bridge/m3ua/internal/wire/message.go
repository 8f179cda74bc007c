// Package wire turns M3UA messages (RFC 4666) into values and back. Neither direction allocates for a valid message.
package wire

import (
	"encoding/binary"
	"iter"

	"github.com/isthmus/isthmus/e1bridge/mtp"
)

const (
	version = 1
	// HeaderLength is the size of the common header, and of the shortest message.
	HeaderLength = 8
	// MaxLength is the size of the longest message that is read.
	MaxLength = 8192
)

// Message holds the parameters that are acted on. Others are skipped: M3UA
// messages are never relayed. The slices of a parsed one share its input.
type Message struct {
	Kind       Kind
	Code       Optional[Code]
	Status     Optional[Status]
	Mode       Optional[Mode]
	ASP        Optional[uint32] // ASP Identifier
	Appearance Optional[uint32] // Network Appearance
	Contexts   List[uint32]     // Routing Context
	Affected   List[Range]      // Affected Point Code
	Congestion Optional[uint32] // Congestion Indications, with the level in the low octet
	UserCause  Optional[uint32] // User/Cause, with the MTP3 user in the low half
	Heartbeat  []byte
	Diagnostic []byte
	Data       mtp.Message // Protocol Data, of DATA alone
}

// Optional is a 32-bit parameter that may be absent.
type Optional[T ~uint32] struct {
	Value   T
	Present bool
}

// Some returns a parameter that is present.
func Some[T ~uint32](v T) Optional[T] { return Optional[T]{v, true} }

// List is a parameter of 32-bit values, left as it is on the wire.
type List[T ~uint32] []byte

// ListOf encodes values.
func ListOf[T ~uint32](values ...T) (l List[T]) {
	for _, v := range values {
		l = binary.BigEndian.AppendUint32(l, uint32(v))
	}
	return l
}

// All yields the values.
func (l List[T]) All() iter.Seq[T] {
	return func(yield func(T) bool) {
		for rest := l; len(rest) >= 4; rest = rest[4:] {
			if !yield(rest.First()) {
				return
			}
		}
	}
}

// First returns the first value of a list that is present.
func (l List[T]) First() T { return T(binary.BigEndian.Uint32(l)) }

// Has reports whether v is in the list.
func (l List[T]) Has(v T) bool {
	for member := range l.All() {
		if member == v {
			return true
		}
	}
	return false
}

// Range is an affected point code. Its top octet is the mask: the number of
// low bits that are wildcards.
type Range uint32

// Covers reports whether code is in the range.
func (r Range) Covers(code mtp.PointCode) bool {
	mask := r >> 24
	return uint32(r&0xffffff)>>mask == uint32(code)>>mask
}

// Status is the type and information of an NTFY.
type Status uint32

// The statuses that are acted on.
const (
	ASInactive         Status = 1<<16 | 2
	ASActive           Status = 1<<16 | 3
	ASPending          Status = 1<<16 | 4
	InsufficientASPs   Status = 2<<16 | 1
	AlternateASPActive Status = 2<<16 | 2
)

// Mode is the Traffic Mode Type.
type Mode uint32

// The modes that are supported. Broadcast, 3, makes no sense for circuits.
const (
	Override  Mode = 1
	Loadshare Mode = 2
)
