package cluster

import (
	"context"
	"errors"
	"time"

	"github.com/isthmus/isthmus/internal/lib/wake"
)

// forgetLeases is for how many lease times a node that has gone stays in the list, unless it starts again.
const forgetLeases = 60

// claimOrphans claims the calls that other nodes have lost or handed over.
func (n *Node) claimOrphans(ctx context.Context) {
	for wake.Wait(ctx, n.claimDue, nil) {
		for _, p := range n.duePeers() {
			if err := n.claimFrom(ctx, p); err != nil && ctx.Err() == nil {
				n.log.Warn("not all of a node's calls could be claimed yet", "node", p.Name, "error", n.rootCause(err))
			}
		}
	}
}

// duePeers returns the peers that have calls to claim, and those that are to be forgotten. The latter get a last pass, which
// finds any write that was long delayed.
func (n *Node) duePeers() (due []peer) {
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, p := range n.members.peers {
		rest := forgetLeases * n.config.Lease
		if n.hasRestarted(p) && !p.unreadable {
			rest = 2 * n.config.Lease
		}
		orphans := !p.orphanedAt.IsZero() && (n.isSuccessor(p) || time.Since(p.orphanedAt) > n.config.Lease)
		if n.leaving.Load() == nil && (orphans || p.gone() && p.orphanedAt.IsZero() && time.Since(p.claimedAt) > rest) {
			p.claiming = true
			due = append(due, *p)
		}
	}
	return due
}

func (n *Node) claimFrom(ctx context.Context, p peer) error {
	// Should this node die next, its lease must say in which shards to look.
	if err := n.renew(ctx, n.state()); err != nil {
		return err
	}
	c, began := &claimPass{node: n, epoch: n.epoch.Load(), from: p}, time.Now()
	err := c.run(ctx)
	if c.won > 0 {
		n.log.Info("resumed the calls of another node", "node", p.Name, "calls", c.won, "ms", time.Since(began).Milliseconds())
	}
	if err != nil || c.again {
		return err
	}
	if c.unreadable > 0 {
		n.log.Warn("calls that a later release stored are left for a node that can read them", "node", p.Name, "calls", c.unreadable)
	} else if p.orphanedAt.IsZero() {
		_, err = c.epoch.delete(leasePrefix+p.owner, p.revision, c.epoch.owner, n.config.Lease).result(ctx)
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	if now := n.members.peers[p.owner]; now != nil && now.orphanedAt.Equal(p.orphanedAt) {
		now.orphanedAt, now.claimedAt, now.claiming, now.unreadable = time.Time{}, time.Now(), false, c.unreadable > 0
	}
	if errors.Is(err, errConflict) {
		return nil
	}
	return err
}
