package history

import "encoding/binary"

// position is an entry's offset among all the bytes ever written to a ring, so it never
// refers to a later entry that has overwritten it. Zero means no entry.
type position uint64

// entryHeader is the size of an entry's header: its length, and the position of the previous entry in its chain.
const entryHeader = 4 + 8

// ring is a ring buffer of linked entries, which overwrites the oldest. It holds no
// pointers, so the garbage collector does not scan it.
type ring struct {
	octets []byte
	next   position
	offset int // the index of next in octets
}

func newRing(size int) ring { return ring{octets: make([]byte, size), next: position(size)} }

// put adds an entry, made of head and tail, to the chain that ends at previous. It returns
// the entry's position, or zero if the entry is larger than the ring.
func (r *ring) put(previous position, head, tail []byte) position {
	size := entryHeader + len(head) + len(tail)
	if size > len(r.octets) {
		return 0
	}
	if left := len(r.octets) - r.offset; size > left { // An entry never wraps around.
		r.next, r.offset = r.next+position(left), 0
	}
	at, entry := r.next, r.octets[r.offset:]
	binary.LittleEndian.PutUint32(entry, uint32(size))
	binary.LittleEndian.PutUint64(entry[4:], uint64(previous))
	copy(entry[entryHeader+copy(entry[entryHeader:], head):], tail)
	r.next, r.offset = at+position(size), r.offset+size
	return at
}

// get returns an entry, which is valid until the next put, or nil if it has been overwritten.
func (r *ring) get(at position) (entry []byte, previous position) {
	if at == 0 || r.next-at > position(len(r.octets)) {
		return nil, 0
	}
	entry = r.octets[at%position(len(r.octets)):]
	return entry[entryHeader:binary.LittleEndian.Uint32(entry)], position(binary.LittleEndian.Uint64(entry[4:]))
}
