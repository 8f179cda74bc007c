package cluster

import (
	"context"
	"sync"
	"sync/atomic"
)

// parallelReads is how many keys are read at once.
const parallelReads = 16

// contested reports whether another node may have, or have had, the call.
func (t *ownedCall) contested(in *epoch) bool { return t.claimed || t.epoch.Load() != in.number }

// resolve reads the keys whose compare-and-swap has failed, acts on what they hold, and reports whether it could read them.
func (n *Node) resolve(ctx context.Context, in *epoch, conflicts []change) bool {
	if len(conflicts) == 0 {
		return true
	}
	entries := make([]entry, len(conflicts))
	var failed atomic.Bool
	var reading sync.WaitGroup
	for first := range min(parallelReads, len(conflicts)) {
		reading.Go(func() {
			for i := first; i < len(conflicts) && !failed.Load(); i += parallelReads {
				var err error
				if entries[i], err = n.read(ctx, in.bucket, conflicts[i].key()); err != nil {
					failed.Store(true)
				}
			}
		})
	}
	reading.Wait()
	ctx, cancel := n.withTimeout(ctx)
	defer cancel()
	// A missing key means nothing if the bucket is a new one.
	b, err := openBucket(ctx, n.js, n.config)
	read := !failed.Load() && err == nil && b.bucketID == in.bucketID
	for i, c := range conflicts {
		c.sum = 0
		if read {
			c.resolve(in, entries[i])
		} else {
			c.Changed()
		}
	}
	return read
}

// resolve acts on what a call's key holds instead of the expected revision.
func (c change) resolve(in *epoch, e entry) {
	h, _ := readCallHeader(e.value)
	switch {
	case e.deleted:
		c.postEnd(c.node.isOurs(string(e.value)))
	case e.revision == 0 && c.contested(in):
		// The tombstone has expired. If it may have been ours, two call records are better than none.
		c.postEnd(c.deleteUnanswered)
	case e.revision == 0, c.node.isOurs(h.owner): // The answer to one of our writes was lost.
		c.revision = e.revision
		c.Changed()
	case c.delete: // The parties hung up here, so the new owner holds a call that has ended.
		c.revision, c.claimed = e.revision, true
		c.Changed()
	case c.onSharedCircuit() && !c.handingOver():
		// The node must step down first, or dropping the call would release its circuit.
		c.node.election.recheck()
		c.Changed()
	default:
		c.postEnd(false)
	}
}
