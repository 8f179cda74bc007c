package cluster

import (
	"context"
	"sync"
	"sync/atomic"
)

// readers is how many keys are read at once.
const readers = 16

// contested reports whether another node may have, or have had, the call.
func (t *tenure) contested(in *term) bool { return t.claimed || t.term.Load() != in.number }

// resolve reads the keys that were not as their writes expected, and reports
// whether it could.
func (n *Node) resolve(ctx context.Context, in *term, conflicts []change) bool {
	if len(conflicts) == 0 {
		return true
	}
	entries := make([]entry, len(conflicts))
	var failed atomic.Bool
	var reading sync.WaitGroup
	for first := range min(readers, len(conflicts)) {
		reading.Go(func() {
			for i := first; i < len(conflicts) && !failed.Load(); i += readers {
				ctx, cancel := n.bounded(ctx)
				var err error
				if entries[i], err = in.get(ctx, conflicts[i].key()); err != nil {
					failed.Store(true)
				}
				cancel()
			}
		})
	}
	reading.Wait()
	ctx, cancel := n.bounded(ctx)
	defer cancel()
	b, err := openBucket(ctx, n.js, n.config) // in a new one, a missing key means nothing
	read := !failed.Load() && err == nil && b.epoch == in.epoch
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
func (c change) resolve(in *term, e entry) {
	h, _ := readHeading(e.value)
	switch {
	case e.deleted:
		c.settle(c.node.isOurs(string(e.value)))
	case e.revision == 0 && c.contested(in):
		// The mark has gone. If it may have been ours, two records are better than none.
		c.settle(c.unanswered)
	case e.revision == 0, c.node.isOurs(h.owner): // the answer to a write was lost
		c.revision = e.revision
		c.Changed()
	case c.delete: // the parties hung up here, so the call's new node holds a husk
		c.revision, c.claimed = e.revision, true
		c.Changed()
	case c.seated() && !c.leaving(): // the circuits must go first, or the call's would be released
		c.node.seat.recheck()
		c.Changed()
	default:
		c.settle(false)
	}
}
