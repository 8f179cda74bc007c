package transaction

import (
	"slices"

	"github.com/isthmus/isthmus/sip/internal/transport"
)

// remnant is all that a finished transaction needs to deal with repeats. A busy
// gateway has many, and without pointers they cost the collector nothing.
type remnant struct {
	key   uint64
	match uint64 // hashed: a server's branch, or the To tag that a client has acknowledged
	until tick

	start, end uint32 // of the response or ACK to repeat, in the block's messages
	lastCSeq   uint32 // a client's
	status     uint16 // a server's
	origin     uint16 // a client's, in the block's origins
}

// origin is what the remnants of many INVITEs have in common.
type origin struct {
	flow, ackFlow transport.Flow
	stray         Stray
}

// block holds remnants that follow each other.
type block struct {
	remnants []remnant
	messages []byte // only appended to, so that senders may keep a part
	origins  []origin
}

const (
	blockRemnants = 128
	blockMessages = 32 << 10 // bytes
	usualACK      = 1 << 10
	recentOrigins = 8
)

// place is where a remnant is.
type place struct{ block, index uint32 }

// remnants is a queue, in blocks so that it is never copied as it grows.
type remnants struct {
	blocks []*block
	first  place
}

// push leaves room for the ACK that a client's remnant is given later.
func (q *remnants) push(r remnant, message []byte) place {
	var b *block
	if len(q.blocks) > 0 {
		b = q.blocks[len(q.blocks)-1]
	}
	if b == nil || len(b.remnants) == blockRemnants || len(b.messages)+max(len(message), usualACK) > blockMessages {
		b = &block{remnants: make([]remnant, 0, blockRemnants), messages: make([]byte, 0, blockMessages)}
		q.blocks = append(q.blocks, b)
	}
	b.keep(&r, message)
	b.remnants = append(b.remnants, r)
	return place{q.first.block + uint32(len(q.blocks)-1), uint32(len(b.remnants) - 1)}
}

// at must be given a place that has not been popped.
func (q *remnants) at(p place) (*block, *remnant) {
	b := q.blocks[p.block-q.first.block]
	return b, &b.remnants[p.index]
}

func (q *remnants) pop() {
	q.first.index++
	if int(q.first.index) == len(q.blocks[0].remnants) {
		q.blocks[0], q.blocks, q.first = nil, q.blocks[1:], place{block: q.first.block + 1}
	}
}

func (b *block) keep(r *remnant, message []byte) {
	r.start, b.messages = uint32(len(b.messages)), append(b.messages, message...)
	r.end = uint32(len(b.messages))
}

func (b *block) message(r *remnant) []byte { return b.messages[r.start:r.end:r.end] }

func (b *block) share(o origin) uint16 {
	from := max(len(b.origins)-recentOrigins, 0)
	if i := slices.Index(b.origins[from:], o); i >= 0 {
		return uint16(from + i)
	}
	b.origins = append(b.origins, o)
	return uint16(len(b.origins) - 1)
}
