package cluster

import (
	"bytes"
	"context"
	"errors"
	"hash/maphash"
	"slices"
	"sync"
	"time"

	"github.com/isthmus/isthmus/internal/lib/wake"
)

const (
	// gatherTime lets an answer and its ACK share one value.
	gatherTime = 5 * time.Millisecond
	// batchInterval keeps a busy node's batches apart: each wakes four goroutines,
	// which costs more than its few calls would.
	batchInterval = 40 * time.Millisecond
	maxBatch      = 512
	// quietTime is how long a hand-over waits for a call's transactions in progress.
	quietTime = time.Second
	// The tombstone of a call lasts long enough to settle a delete whose answer was lost. Where two nodes have owned the
	// call, it must outlast a network partition.
	tombstoneLeases        = 6
	contestedTombstoneTime = time.Hour
)

// change is one call's part of a batch.
type change struct {
	*ownedCall
	value  []byte
	delete bool
	swap   swap
}

// batch is the calls that are written together. The writer reuses its memory.
type batch struct {
	epoch    *epoch
	changes  []change
	buffer   []byte
	prepared sync.WaitGroup
}

// write stores the calls that have changed. One batch is in flight at a time, so no key has two writes in flight, and a call
// is queued at most once however long the store is unreachable.
func (n *Node) write(ctx context.Context) {
	b := new(batch)
	var last time.Time
	for wake.Wait(ctx, n.writeDue, nil) && wake.Sleep(ctx, max(gatherTime, batchInterval-time.Since(last))) {
		last = time.Now()
		for more := true; more && ctx.Err() == nil; {
			more = n.fillBatch(b)
			written := n.flush(ctx, b)
			n.mu.Lock()
			n.writing = 0
			n.mu.Unlock()
			if !written {
				wake.Sleep(ctx, n.renewInterval()/4)
			}
		}
	}
}

// fillBatch fills a batch, and reports whether more is waiting.
func (n *Node) fillBatch(b *batch) (more bool) {
	clear(b.changes)
	b.epoch, b.changes, b.buffer = n.epoch.Load(), b.changes[:0], b.buffer[:0]
	writable := n.writable()
	n.mu.Lock()
	defer n.mu.Unlock()
	if !writable {
		b.epoch, n.dirty = nil, slices.DeleteFunc(n.dirty, func(t *ownedCall) bool { return t.ended.Load() })
		return len(n.dirty) > 0
	}
	taken := n.dirty[:min(len(n.dirty), maxBatch)]
	for _, t := range taken {
		b.changes = append(b.changes, change{ownedCall: t})
	}
	n.writing, n.dirty = len(taken), slices.Delete(n.dirty, 0, len(taken))
	return len(n.dirty) > 0
}

// flush writes a batch, and reports whether the store has answered for all of it.
func (n *Node) flush(ctx context.Context, b *batch) bool {
	if b.epoch == nil {
		return false
	}
	for i := range b.changes {
		b.prepared.Add(1)
		b.changes[i].call.Do(func() {
			defer b.prepared.Done()
			b.prepare(&b.changes[i])
		})
		b.prepared.Wait() // The function has nearly always run already, and no leg blocks.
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
			c.confirm(b.epoch, revision)
		case errors.Is(err, errConflict):
			conflicts = append(conflicts, c)
		default:
			failure, c.sum, c.deleteUnanswered = err, 0, c.delete
			c.Changed()
		}
	}
	n.logWriteError(failure)
	if n.leaving.Load() != nil && len(b.changes) > 0 {
		wake.Signal(n.renewDue)
	}
	return n.resolve(ctx, b.epoch, conflicts) && failure == nil
}

// prepare decides, on the call's queue, what is to be written.
func (b *batch) prepare(c *change) {
	c.queued.Store(false)
	if last := c.epoch.Load(); last != 0 && last < b.epoch.firstInBucket {
		c.revision, c.sum = 0, 0
		c.inStore.Store(false)
		c.epoch.Store(b.epoch.number)
	}
	switch {
	case c.ended.Load():
		return
	case c.closed:
		c.delete = true
		return
	case c.handOverValue != nil:
		c.value = c.handOverValue
		return
	}
	h := callHeader{owner: b.epoch.owner, claimed: c.claimed}
	if c.handingOver() && c.call.Up() {
		if c.handOverStart.IsZero() {
			c.handOverStart = time.Now()
		}
		// Only a call that is in the store can be handed over.
		h.handedOver = c.revision != 0 && (!c.call.Busy() || time.Since(c.handOverStart) > quietTime)
		if !h.handedOver {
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
		c.epoch.CompareAndSwap(0, b.epoch.number)
	}
	if h.handedOver {
		c.handOverValue = bytes.Clone(value)
		c.call.Abandon()
	}
}

func (b *batch) send(c *change) {
	if !c.delete {
		c.swap = b.epoch.put(c.key(), c.revision, c.value)
		return
	}
	ttl := tombstoneLeases * c.node.config.Lease
	if c.contested(b.epoch) {
		ttl = contestedTombstoneTime
	}
	c.swap = b.epoch.delete(c.key(), c.revision, b.epoch.owner, ttl)
}

// confirm notes a write that the store has accepted.
func (c change) confirm(in *epoch, revision uint64) {
	if c.delete && c.contested(in) {
		c.node.notify(c.call.ID())
	}
	c.revision = revision
	c.inStore.Store(true)
	c.epoch.Store(in.number)
	if c.delete || c.handOverValue != nil {
		c.postEnd(true)
	}
}

// logWriteError logs why calls are not stored although the lease is, as when one is too large.
func (n *Node) logWriteError(err error) {
	if err != nil && n.writable() && n.errorLog.Allow(time.Now(), time.Minute) {
		n.log.Warn("a call could not be stored, and is tried again", "error", err)
	}
}
