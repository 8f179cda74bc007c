package history

import (
	"net/netip"

	"github.com/isthmus/isthmus/internal/lib/varint"
)

// The rings' format never leaves the process, and so has no version.

// maxText bounds a text other than a message. Less than this is ever shown of a text, so a
// restricted number that the cut makes unrecognisable to the mask is not shown either.
const maxText = 2048

func appendTexts(w varint.Writer, texts ...string) varint.Writer {
	for _, text := range texts {
		w = w.Text(text[:min(len(text), maxText)])
	}
	return w
}

// appendAddress appends an address and port, without any IPv6 zone.
func appendAddress(w varint.Writer, a netip.AddrPort) varint.Writer {
	ip, _ := a.Addr().WithZone("").AppendBinary(make([]byte, 0, 16)) // It cannot fail.
	return w.Bytes(ip).Uint(uint64(a.Port()))
}

// reader reads a copy of an entry in a ring. The texts that it returns share that copy's memory.
type reader struct{ varint.Reader[string] }

func (r *reader) address() netip.AddrPort {
	ip, _ := netip.AddrFromSlice([]byte(r.Text()))
	return netip.AddrPortFrom(ip, uint16(r.Uint()))
}
