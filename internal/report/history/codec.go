package history

import (
	"encoding/binary"
	"net/netip"
)

// The rings' format never leaves the process, and so has no version.

// maxText bounds a text other than a message. It is more than is ever shown of
// one, so a number that the cut leaves unrecognisable is not shown either.
const maxText = 2048

func appendNumbers(b []byte, numbers ...uint64) []byte {
	for _, n := range numbers {
		b = binary.AppendUvarint(b, n)
	}
	return b
}

func appendTexts(b []byte, texts ...string) []byte {
	for _, text := range texts {
		text = text[:min(len(text), maxText)]
		b = append(binary.AppendUvarint(b, uint64(len(text))), text...)
	}
	return b
}

func appendFlags(b []byte, flags ...bool) []byte {
	for _, set := range flags {
		b = append(b, 0)
		if set {
			b[len(b)-1] = 1
		}
	}
	return b
}

// appendAddress leaves out an IPv6 zone.
func appendAddress(b []byte, a netip.AddrPort) []byte {
	start := len(b)
	b, _ = a.Addr().WithZone("").AppendBinary(append(b, 0)) // it cannot fail
	b[start] = byte(len(b) - start - 1)
	return appendNumbers(b, uint64(a.Port()))
}

// reader reads what the functions above have written. Its texts share its memory.
type reader string

func (r *reader) number() uint64 {
	n, size := binary.Uvarint([]byte((*r)[:min(len(*r), binary.MaxVarintLen64)]))
	*r = (*r)[size:]
	return n
}

func (r *reader) flag() bool { return r.number() != 0 }

func (r *reader) text() string {
	size := r.number()
	text := (*r)[:size]
	*r = (*r)[size:]
	return string(text)
}

func (r *reader) address() netip.AddrPort {
	ip, _ := netip.AddrFromSlice([]byte(r.text()))
	return netip.AddrPortFrom(ip, uint16(r.number()))
}
