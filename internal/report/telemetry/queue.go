package telemetry

import (
	"errors"
	"sync"

	"github.com/isthmus/isthmus/internal/lib/wake"
)

const (
	maxQueueBytes = 32 << 20
	maxBatchBytes = 1 << 20
	maxSpare      = 4 // buffers kept for reuse, since growing one costs more than filling it
)

var errQueueFull = errors.New("the queue is full: the collector is not keeping up")

// queue holds encoded spans, in batches, until they are exported.
type queue struct {
	maxSpans, maxBatch int
	lost               losses
	ready              chan struct{} // signals that a batch is full

	mu           sync.Mutex
	batches      []batch // oldest first; the last is still being filled
	spans, bytes int
	spare        [][]byte
}

type batch struct {
	encoded []byte
	spans   int
}

// add copies spans into the queue. If they do not all fit, it drops and counts all of them.
func (q *queue) add(encoded []byte, spans int) {
	if !q.tryAdd(encoded, spans) {
		q.lost.add(spans, errQueueFull)
	}
}

func (q *queue) tryAdd(encoded []byte, spans int) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.spans+spans > q.maxSpans || q.bytes+len(encoded) > maxQueueBytes {
		return false
	}
	last := len(q.batches) - 1
	if last < 0 || q.batches[last].spans+spans > q.maxBatch || len(q.batches[last].encoded) > maxBatchBytes {
		q.batches = append(q.batches, batch{encoded: q.buffer()})
		last++
		if last > 0 {
			wake.Signal(q.ready)
		}
	}
	b := &q.batches[last]
	b.encoded, b.spans = append(b.encoded, encoded...), b.spans+spans
	q.spans, q.bytes = q.spans+spans, q.bytes+len(encoded)
	return true
}

func (q *queue) buffer() (b []byte) {
	if last := len(q.spare) - 1; last >= 0 {
		b, q.spare = q.spare[last], q.spare[:last]
	}
	return b
}

// waiting returns how many batches there are, full or not.
func (q *queue) waiting() int {
	q.mu.Lock()
	defer q.mu.Unlock()
	return len(q.batches)
}

// take removes the oldest batch, which must exist.
func (q *queue) take() batch {
	q.mu.Lock()
	defer q.mu.Unlock()
	b := q.batches[0]
	q.batches[0], q.batches = batch{}, q.batches[1:]
	q.spans, q.bytes = q.spans-b.spans, q.bytes-len(b.encoded)
	return b
}

// recycle keeps an exported batch's buffer for a later batch.
func (q *queue) recycle(b batch) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.spare) < maxSpare {
		q.spare = append(q.spare, b.encoded[:0])
	}
}
