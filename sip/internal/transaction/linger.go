package transaction

import "time"

// tick is a time in milliseconds from the layer's start. It wraps, and is only
// compared with ticks that are near.
type tick uint32

func (l *Layer) now() tick { return tick(time.Since(l.began).Milliseconds()) }

func (t tick) sub(u tick) time.Duration { return time.Duration(int32(t-u)) * time.Millisecond }

// linger forgets a transaction after Timeout. All wait equally long, so one queue
// and one timer serve them.
func (l *Layer) linger(r remnant, message []byte) place {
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

// sweepSome reports whether more is due.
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
		if at, found := l.remnants[r.key]; found && at == q.first { // or the key has been used again
			delete(l.remnants, r.key)
		} else {
			delete(l.clients, r.key)
		}
		q.pop()
	}
	return true
}

// fold leaves only the remnant of an INVITE whose one final response has its ACK.
func (c *Client) fold() {
	l := c.layer
	if len(c.acks) != 1 || l.clients[c.key] != c {
		return
	}
	b, r := l.finished.at(c.remnant)
	b.keep(r, c.acks[0].data)
	r.match, r.lastCSeq, r.origin = c.acks[0].toTag, c.LastCSeq.Load(), b.share(origin{c.flow, *c.acks[0].flow, c.stray})
	l.remnants[c.key] = c.remnant
	delete(l.clients, c.key)
}

// client finds a transaction of ours, and unfolds it if need be.
func (l *Layer) client(key uint64) *Client {
	if c := l.clients[key]; c != nil {
		return c
	}
	at, found := l.remnants[key]
	if !found {
		return nil
	}
	b, r := l.finished.at(at)
	o := b.origins[r.origin]
	c := &Client{layer: l, key: key, invite: true, flow: o.flow, stray: o.stray, state: completed, remnant: at}
	c.acks = []ack{{r.match, &o.ackFlow, b.message(r)}}
	c.LastCSeq.Store(r.lastCSeq)
	l.clients[key] = c
	delete(l.remnants, key)
	return c
}
