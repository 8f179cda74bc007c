package history

import "encoding/binary"

// position is where an entry stands among all the octets ever written to a
// ring, so that it is never taken for a later entry's. Zero is nowhere.
type position uint64

// entryHeader is an entry's length, and the position of the one before it in its chain.
const entryHeader = 4 + 8

// ring holds chains of entries, and overwrites the oldest. It has no pointers,
// so the garbage collector never looks inside.
type ring struct {
	octets []byte
	next   position
	offset int // of next
}

func newRing(size int) ring { return ring{octets: make([]byte, size), next: position(size)} }

// put adds an entry, which is head and then tail, to a chain. It returns the
// chain's new end, which is nowhere if the ring is too small.
func (r *ring) put(previous position, head, tail []byte) position {
	size := entryHeader + len(head) + len(tail)
	if size > len(r.octets) {
		return 0
	}
	if left := len(r.octets) - r.offset; size > left { // an entry is never split
		r.next, r.offset = r.next+position(left), 0
	}
	at, entry := r.next, r.octets[r.offset:]
	binary.LittleEndian.PutUint32(entry, uint32(size))
	binary.LittleEndian.PutUint64(entry[4:], uint64(previous))
	copy(entry[entryHeader+copy(entry[entryHeader:], head):], tail)
	r.next, r.offset = at+position(size), r.offset+size
	return at
}

// get returns an entry, which is valid until the next put, or nil if it is gone.
func (r *ring) get(at position) (entry []byte, previous position) {
	if at == 0 || r.next-at > position(len(r.octets)) {
		return nil, 0
	}
	entry = r.octets[at%position(len(r.octets)):]
	return entry[entryHeader:binary.LittleEndian.Uint32(entry)], position(binary.LittleEndian.Uint64(entry[4:]))
}
