package cluster

import (
	"bytes"
	"context"
	"errors"
	"hash/maphash"
	"slices"
	"sync"
	"time"
)

const (
	// gatherTime lets an answer and its ACK share one value.
	gatherTime = 5 * time.Millisecond
	// batchInterval keeps a busy node's batches apart: each wakes four goroutines,
	// which costs more than its few calls would.
	batchInterval = 40 * time.Millisecond
	maxBatch      = 512
	// quietTime is how long a hand-over waits for a call's open exchanges.
	quietTime = time.Second
	// The mark of a deleted call lasts long enough to settle a delete whose answer
	// was lost. Where two nodes have had the call, it must outlast a partition.
	markLeases      = 6
	contestMarkTime = time.Hour
)

// change is one call's part of a batch.
type change struct {
	*tenure
	value  []byte
	delete bool
	swap   swap
}

// batch is the writer's memory, which it uses again and again.
type batch struct {
	term     *term
	changes  []change
	buffer   []byte
	prepared sync.WaitGroup
}

// write stores the calls that have changed. One batch is on its way at a time,
// so no key has two writes in flight, and a call waits at most once however
// long the store is away.
func (n *Node) write(ctx context.Context) {
	b := new(batch)
	var last time.Time
	for n.writeDue.await(ctx, nil) && sleep(ctx, max(gatherTime, batchInterval-time.Since(last))) {
		last = time.Now()
		for more := true; more && ctx.Err() == nil; {
			more = n.take(b)
			written := n.flush(ctx, b)
			n.mu.Lock()
			n.writing = 0
			n.mu.Unlock()
			if !written {
				sleep(ctx, n.beat()/4)
			}
		}
	}
}

// take fills a batch, and reports whether more is waiting.
func (n *Node) take(b *batch) (more bool) {
	clear(b.changes)
	b.term, b.changes, b.buffer = n.term.Load(), b.changes[:0], b.buffer[:0]
	writable := n.writable()
	n.mu.Lock()
	defer n.mu.Unlock()
	if !writable {
		b.term, n.dirty = nil, slices.DeleteFunc(n.dirty, func(t *tenure) bool { return t.over.Load() })
		return len(n.dirty) > 0
	}
	taken := n.dirty[:min(len(n.dirty), maxBatch)]
	for _, t := range taken {
		b.changes = append(b.changes, change{tenure: t})
	}
	n.writing, n.dirty = len(taken), slices.Delete(n.dirty, 0, len(taken))
	return len(n.dirty) > 0
}

// flush writes a batch, and reports whether the store has answered for all of it.
func (n *Node) flush(ctx context.Context, b *batch) bool {
	if b.term == nil {
		return false
	}
	for i := range b.changes {
		b.prepared.Add(1)
		b.changes[i].call.Do(func() {
			defer b.prepared.Done()
			b.prepare(&b.changes[i])
		})
		b.prepared.Wait() // nearly always it has run already, and no leg blocks
	}
	b.changes = slices.DeleteFunc(b.changes, func(c change) bool { return c.value == nil && !c.delete })
	n.records.Flush()
	for i := range b.changes {
		b.send(&b.changes[i])
	}
	var conflicts []change
	var failure error
	for _, c := range b.changes {
		switch revision, err := c.swap.result(ctx); {
		case err == nil:
			c.confirm(b.term, revision)
		case errors.Is(err, errConflict):
			conflicts = append(conflicts, c)
		default:
			failure, c.sum, c.unanswered = err, 0, c.delete
			c.Changed()
		}
	}
	n.noteRefusal(failure)
	if n.leaving.Load() != nil && len(b.changes) > 0 {
		n.tickDue.raise()
	}
	return n.resolve(ctx, b.term, conflicts) && failure == nil
}

// prepare decides, on the call's queue, what is to be written.
func (b *batch) prepare(c *change) {
	c.queued.Store(false)
	if last := c.term.Load(); last != 0 && last < b.term.first {
		c.revision, c.sum = 0, 0
		c.landed.Store(false)
		c.term.Store(b.term.number)
	}
	switch {
	case c.over.Load():
		return
	case c.closed:
		c.delete = true
		return
	case c.parting != nil:
		c.value = c.parting
		return
	}
	h := heading{owner: b.term.owner, claimed: c.claimed}
	if c.leaving() && c.call.Up() {
		if c.asked.IsZero() {
			c.asked = time.Now()
		}
		// Only a call that is in the store can be let go of.
		h.handed = c.revision != 0 && (!c.call.Busy() || time.Since(c.asked) > quietTime)
		if !h.handed {
			c.Changed()
		}
	}
	grown := c.appendValue(b.buffer, h)
	if grown == nil {
		return
	}
	value := grown[len(b.buffer):]
	if sum := maphash.Bytes(c.node.seed, value); c.suspect.Swap(false) || sum != c.sum {
		b.buffer, c.value, c.sum = grown, value, sum
		c.term.CompareAndSwap(0, b.term.number)
	}
	if h.handed {
		c.parting = bytes.Clone(value)
		c.call.Abandon()
	}
}

func (b *batch) send(c *change) {
	if !c.delete {
		c.swap = b.term.put(c.key(), c.revision, c.value)
		return
	}
	lasts := markLeases * c.node.config.Lease
	if c.contested(b.term) {
		lasts = contestMarkTime
	}
	c.swap = b.term.delete(c.key(), c.revision, b.term.owner, lasts)
}

// confirm follows a write that the store has taken.
func (c change) confirm(in *term, revision uint64) {
	if c.delete && c.contested(in) {
		c.node.tell(c.call.ID())
	}
	c.revision = revision
	c.landed.Store(true)
	c.term.Store(in.number)
	if c.delete || c.parting != nil {
		c.settle(true)
	}
}

// noteRefusal logs why calls are not stored although the lease is, as when one is too large.
func (n *Node) noteRefusal(err error) {
	if err != nil && n.writable() && time.Since(n.refused) > time.Minute {
		n.refused = time.Now()
		n.log.Warn("a call could not be stored, and is tried again", "error", err)
	}
}
