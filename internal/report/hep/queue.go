package hep

import (
	"context"
	"sync/atomic"
)

const (
	queueItems = 16384
	queueBytes = 8 << 20
)

// queue is a FIFO that is bounded both in items and in bytes. It must have a single reader.
type queue[T any] struct {
	items chan sized[T]
	bytes atomic.Int64
}

type sized[T any] struct {
	item T
	size int64
}

func (q *queue[T]) init() { q.items = make(chan sized[T], queueItems) }

// put adds an item without blocking, and reports whether there was room for it.
func (q *queue[T]) put(item T, size int) bool {
	if q.bytes.Add(int64(size)) <= queueBytes {
		select {
		case q.items <- sized[T]{item, int64(size)}:
			return true
		default:
		}
	}
	q.bytes.Add(-int64(size))
	return false
}

// take waits for an item. It reports false once ctx has ended and the queue is empty.
func (q *queue[T]) take(ctx context.Context) (T, bool) {
	var s sized[T]
	select {
	case s = <-q.items:
	case <-ctx.Done():
		if len(q.items) == 0 {
			return s.item, false
		}
		s = <-q.items
	}
	q.bytes.Add(-s.size)
	return s.item, true
}
