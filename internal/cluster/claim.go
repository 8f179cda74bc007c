package cluster

import (
	"context"
	"errors"
	"strings"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/call/stored"
	"github.com/isthmus/isthmus/internal/report/ledger"
)

// maxClaims is how many claims are in flight at once.
const maxClaims = 256

// claimPass is one pass through the shards of a lost node, or through the shard of the shared circuits.
type claimPass struct {
	node    *Node
	epoch   *epoch
	from    peer
	fence   uint64 // the fencing token: the revision of the leader key, or 0 in a pass through a node's shards
	pending []claim

	won        int
	unreadable int  // the number of calls that a later release stored
	again      bool // whether a call may still be without an owner
}

// claim is a stored call that this node has read, and whose compare-and-swap is in flight.
type claim struct {
	shard, id string
	stale     bool
	call      *call.Restored
	account   *ledger.Call
	swap      swap
}

func (c *claimPass) run(ctx context.Context) error {
	for _, shard := range c.from.Shards {
		if c.node.leaveToLeader(shard) {
			continue
		}
		if err := c.scan(ctx, shard); err != nil {
			return err
		}
	}
	return nil
}

func (c *claimPass) scan(ctx context.Context, shard string) error {
	err := c.epoch.scan(ctx, callPrefix+shard+".*", c.node.config.Lease, func(key string, e entry) error {
		c.consider(shard, key, e)
		if len(c.pending) < maxClaims {
			return nil
		}
		return c.collect(ctx)
	})
	return errors.Join(err, c.collect(ctx))
}

// consider claims a call if it has no live owner.
func (c *claimPass) consider(shard, key string, e entry) {
	n, id := c.node, key[strings.LastIndexByte(key, '.')+1:]
	h, rest := readCallHeader(e.value)
	orphan := h.owner == c.from.owner && (h.handedOver || c.from.gone())
	if c.fence != 0 {
		orphan = h.handedOver || !n.isOurs(h.owner)
	}
	switch held := n.find(id) != nil; {
	case rest.Err() != nil:
	case held || n.ledger.Find(id) != nil:
		// This node owned the call before, and the writer has yet to resolve that.
		c.again = c.again || orphan
		return
	case !orphan && !n.isOurs(h.owner):
		// A call that already names this node is claimed again, because the answer to the first claim was lost.
		return
	}
	if !n.writable() || n.leaving.Load() != nil || c.fence != 0 && e.revision > c.fence {
		c.again = true
		return
	}
	next := claim{shard: shard, id: id, stale: !h.handedOver || h.claimed}
	next.call, _ = n.calls.Restore(rest, next.stale, n.resumers...) // The coder keeps the error.
	next.account = ledger.Restore(id, rest)
	switch err := rest.End(); {
	case errors.Is(err, stored.ErrNewer):
		c.unreadable++
	case err != nil:
		n.log.Error("a stored call cannot be read, and is deleted", "key", key, "error", err)
		// If this fails, the next pass deletes the call.
		c.epoch.delete(key, e.revision, c.epoch.owner, contestedTombstoneTime)
	default:
		next.swap = c.epoch.put(key, e.revision, withHeader(e.value, callHeader{owner: c.epoch.owner, claimed: next.stale}))
		c.pending = append(c.pending, next)
	}
}

// collect resumes the calls whose claims have succeeded.
func (c *claimPass) collect(ctx context.Context) (failure error) {
	n := c.node
	for _, next := range c.pending {
		switch revision, err := next.swap.result(ctx); {
		case errors.Is(err, errConflict): // Another node has claimed the call, or its owner wrote once more.
			c.again = true
		case err != nil:
			failure = err
		default:
			t := &ownedCall{node: n, shard: next.shard, revision: revision, claimed: next.stale}
			t.epoch.Store(c.epoch.number)
			t.inStore.Store(true)
			n.ledger.Expect(next.account)
			next.call.Resume(next.id, t)
			n.claimed.Add(1)
			c.won++
		}
	}
	c.pending = c.pending[:0]
	return failure
}
