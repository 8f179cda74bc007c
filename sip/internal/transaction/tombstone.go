package transaction

import (
	"slices"
	"time"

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

// tick is a time in milliseconds from the layer's start. It wraps, and is only
// compared with ticks that are near.
type tick uint32

func (l *Layer) now() tick { return tick(time.Since(l.began).Milliseconds()) }

func (t tick) sub(u tick) time.Duration { return time.Duration(int32(t-u)) * time.Millisecond }

// retain keeps a transaction's tombstone for Timeout. All tombstones last equally long, so one queue and one timer serve
// them.
func (l *Layer) retain(r tombstone, message []byte) place {
	r.until = l.now() + tick(Timeout.Milliseconds())
	if l.sweeper == nil && !l.closed {
		l.sweeper = time.AfterFunc(Timeout, l.sweep)
	}
	return l.finished.push(r, message)
}

// sweepBatch keeps a sweep from holding the lock for more than a moment.
const sweepBatch = 256

func (l *Layer) sweep() {
	for l.sweepSome() {
	}
}

// sweepSome removes a batch of expired tombstones, and reports whether more may have expired.
func (l *Layer) sweepSome() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	now, q := l.now(), &l.finished
	for range sweepBatch {
		if len(q.blocks) == 0 || l.closed {
			l.sweeper = nil
			return false
		}
		_, r := q.at(q.first)
		if wait := r.until.sub(now); wait > 0 {
			l.sweeper.Reset(max(wait, T1))
			return false
		}
		if at, found := l.tombstones[r.key]; found && at == q.first { // A later transaction may have reused the key.
			delete(l.tombstones, r.key)
		} else {
			delete(l.clients, r.key)
		}
		q.pop()
	}
	return true
}

// compact replaces an INVITE transaction by its tombstone, once its only final response has been acknowledged.
func (c *Client) compact() {
	l := c.layer
	if len(c.acks) != 1 || l.clients[c.key] != c {
		return
	}
	b, r := l.finished.at(c.tombstone)
	b.keep(r, c.acks[0].data)
	r.match, r.lastCSeq, r.origin = c.acks[0].toTag, c.LastCSeq.Load(), b.share(origin{c.flow, *c.acks[0].flow, c.unwanted})
	l.tombstones[c.key] = c.tombstone
	delete(l.clients, c.key)
}

// client finds a client transaction, and rebuilds it from its tombstone if necessary.
func (l *Layer) client(key uint64) *Client {
	if c := l.clients[key]; c != nil {
		return c
	}
	at, found := l.tombstones[key]
	if !found {
		return nil
	}
	b, r := l.finished.at(at)
	o := b.origins[r.origin]
	c := &Client{layer: l, key: key, invite: true, flow: o.flow, unwanted: o.unwanted, state: completed, tombstone: at}
	c.acks = []ack{{r.match, &o.ackFlow, b.message(r)}}
	c.LastCSeq.Store(r.lastCSeq)
	l.clients[key] = c
	delete(l.tombstones, key)
	return c
}
