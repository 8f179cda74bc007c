package transaction

import "time"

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
