package cluster

import (
	"maps"
	"slices"
	"sync/atomic"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/lib/wake"
	"github.com/isthmus/isthmus/internal/report/ledger"
)

// ownedCall is an answered call that this node owns. It implements [call.Tenure].
type ownedCall struct {
	node      *Node
	call      *call.Kept
	account   *ledger.Call
	emergency bool
	shard     string // the shard in which the call was answered, so that its key never changes

	// epoch is the last epoch in which the store confirmed that the call is ours, or else that of the first write. It is 0
	// while no other node can know of the call.
	epoch   atomic.Uint32
	inStore atomic.Bool // The store has confirmed that it has the call.
	queued  atomic.Bool // The call is in node.dirty.
	suspect atomic.Bool // Another node has announced that it changed the key.
	ended   atomic.Bool // The call has left node.owned.

	// The fields below belong to the writer. The call's queue uses them only while the writer waits for it.
	closed           bool // Both legs have closed. Only the call's queue uses this field.
	revision         uint64
	sum              uint64    // the hash of the value at that revision
	claimed          bool      // The call was claimed from a lost node, which may not know that and may yet end it.
	deleteUnanswered bool      // A delete has had no answer.
	handOverStart    time.Time // when the hand-over began
	handOverValue    []byte    // the value with which the call was handed over
}

func (t *ownedCall) key() string { return callPrefix + t.shard + "." + t.call.ID() }

// Keep implements [call.Keeper].
func (n *Node) Keep(c *call.Kept) call.Tenure {
	return (&ownedCall{node: n, shard: n.shardOf(c)}).Keep(c)
}

// Keep implements [call.Keeper] for the one call that t was made for.
func (t *ownedCall) Keep(c *call.Kept) call.Tenure {
	n := t.node
	t.call, t.account = c, n.ledger.Find(c.ID())
	t.emergency = t.account.Identified.Emergency
	t.account.Kept, t.account.Receipt = !n.stopped.Load(), t.receipt()
	n.mu.Lock()
	n.owned[c.ID()] = t
	if t.shard != n.process {
		n.foreignShards[t.shard]++
	}
	n.mu.Unlock()
	t.Changed()
	return t
}

// Changed implements [call.Tenure].
func (t *ownedCall) Changed() {
	if t.queued.Load() || t.queued.Swap(true) {
		return
	}
	n := t.node
	n.mu.Lock()
	n.dirty = append(n.dirty, t)
	first := len(n.dirty) == 1
	n.mu.Unlock()
	if first {
		wake.Signal(n.writeDue)
	}
}

// InDoubt implements [call.Tenure].
func (t *ownedCall) InDoubt() bool {
	confirmed := t.epoch.Load()
	return confirmed != 0 && (!t.node.leaseValid() || confirmed != t.node.epoch.Load().number)
}

// Closed implements [call.Tenure]. Whoever deletes a call's key writes its
// record, so the call waits for the store, unless it never got there.
func (t *ownedCall) Closed() {
	t.closed = true
	if t.epoch.Load() == 0 || t.node.stopped.Load() {
		t.endWithoutStore()
	} else {
		t.Changed()
	}
}

// end gives up the ownership, on the call's queue. It leaves a call that is being released alone: that call has told its
// parties, and goes on to Closed.
func (t *ownedCall) end(own bool) {
	switch {
	case t.ended.Load():
		return
	case t.closed:
		t.call.Finish(own)
	case t.handOverValue != nil:
	case t.call.Up():
		t.call.Abandon()
	default:
		return
	}
	n := t.node
	t.ended.Store(true)
	n.mu.Lock()
	defer n.mu.Unlock()
	delete(n.owned, t.call.ID())
	if t.handOverValue != nil { // The call's shard must stay in the lease, for the successor to find.
		n.handedOver++
	} else if t.shard != n.process {
		n.foreignShards[t.shard]--
		if n.foreignShards[t.shard] == 0 {
			delete(n.foreignShards, t.shard)
		}
	}
}

// endWithoutStore ends the call without the store's answer. If the store may have the call, its record stays pending.
func (t *ownedCall) endWithoutStore() {
	t.account.Unsettled = t.closed && t.epoch.Load() != 0
	t.end(true)
}

// postEnd runs end on the call's queue.
func (t *ownedCall) postEnd(own bool) { t.call.Do(func() { t.end(own) }) }

func (n *Node) find(id string) *ownedCall {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.owned[id]
}

func (n *Node) ownedCalls() []*ownedCall {
	n.mu.Lock()
	defer n.mu.Unlock()
	return slices.Collect(maps.Values(n.owned))
}

func (n *Node) markAllDirty() {
	for _, t := range n.ownedCalls() {
		t.Changed()
	}
}
