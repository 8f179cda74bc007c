package transaction

import (
	"slices"

	"github.com/isthmus/isthmus/sip/internal/transport"
)

// tombstone is all that a finished transaction needs to deal with retransmissions. A busy gateway has many, and without
// pointers they cost the garbage collector nothing.
type tombstone struct {
	key   uint64
	match uint64 // the hash of a server's branch, or of the To tag that a client has acknowledged
	until tick

	start, end uint32 // the bounds of the response or ACK in block.messages
	lastCSeq   uint32 // a client's Client.LastCSeq
	// status is that of a server's final response.
	status uint16
	origin uint16 // a client's index in block.origins
}

// origin is what the tombstones of many INVITEs have in common.
type origin struct {
	flow, ackFlow transport.Flow
	unwanted      UnwantedAnswer
}

// block holds tombstones that follow each other.
type block struct {
	tombstones []tombstone
	// messages is only appended to, so that senders may keep a slice of it.
	messages []byte
	origins  []origin
}

const (
	blockTombstones = 128
	blockMessages   = 32 << 10 // bytes
	usualACK        = 1 << 10
	recentOrigins   = 8
)

// place is the position of a tombstone in the queue.
type place struct{ block, index uint32 }

// tombstones is a queue, in blocks so that it is never copied as it grows.
type tombstones struct {
	blocks []*block
	first  place
}

// push appends a tombstone. It leaves room for the ACK that a client's tombstone is given later.
func (q *tombstones) push(r tombstone, message []byte) place {
	var b *block
	if len(q.blocks) > 0 {
		b = q.blocks[len(q.blocks)-1]
	}
	if b == nil || len(b.tombstones) == blockTombstones || len(b.messages)+max(len(message), usualACK) > blockMessages {
		b = &block{tombstones: make([]tombstone, 0, blockTombstones), messages: make([]byte, 0, blockMessages)}
		q.blocks = append(q.blocks, b)
	}
	b.keep(&r, message)
	b.tombstones = append(b.tombstones, r)
	return place{q.first.block + uint32(len(q.blocks)-1), uint32(len(b.tombstones) - 1)}
}

// at returns the tombstone at a place, which must not have been popped.
func (q *tombstones) at(p place) (*block, *tombstone) {
	b := q.blocks[p.block-q.first.block]
	return b, &b.tombstones[p.index]
}

func (q *tombstones) pop() {
	q.first.index++
	if int(q.first.index) == len(q.blocks[0].tombstones) {
		q.blocks[0], q.blocks, q.first = nil, q.blocks[1:], place{block: q.first.block + 1}
	}
}

func (b *block) keep(r *tombstone, message []byte) {
	r.start, b.messages = uint32(len(b.messages)), append(b.messages, message...)
	r.end = uint32(len(b.messages))
}

func (b *block) message(r *tombstone) []byte { return b.messages[r.start:r.end:r.end] }

func (b *block) share(o origin) uint16 {
	from := max(len(b.origins)-recentOrigins, 0)
	if i := slices.Index(b.origins[from:], o); i >= 0 {
		return uint16(from + i)
	}
	b.origins = append(b.origins, o)
	return uint16(len(b.origins) - 1)
}
