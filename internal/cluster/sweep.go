package cluster

import (
	"context"
	"errors"
	"time"
)

// forgetLeases is how long a node that has gone stays in the list, unless it is back.
const forgetLeases = 60

// sweep claims the calls that other nodes have left. It is the only time that a
// node reads any call but its own.
func (n *Node) sweep(ctx context.Context) {
	for n.sweepDue.await(ctx, nil) {
		for _, p := range n.duePeers() {
			if err := n.sweepPeer(ctx, p); err != nil && ctx.Err() == nil {
				n.log.Warn("not all of a node's calls could be claimed yet", "node", p.Name, "error", n.explain(err))
			}
		}
	}
}

// duePeers returns those with calls to claim, and those that are to be forgotten
// after a last pass, which finds any write that was long on its way.
func (n *Node) duePeers() (due []peer) {
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, p := range n.view.peers {
		rest := forgetLeases * n.config.Lease
		if n.isBack(p) && !p.unreadable {
			rest = 2 * n.config.Lease
		}
		orphans := !p.orphaned.IsZero() && (n.isHeir(p) || time.Since(p.orphaned) > n.config.Lease)
		if n.leaving.Load() == nil && (orphans || p.gone() && p.orphaned.IsZero() && time.Since(p.swept) > rest) {
			p.claiming = true
			due = append(due, *p)
		}
	}
	return due
}

func (n *Node) sweepPeer(ctx context.Context, p peer) error {
	// Should this node die next, its lease must say in which books to look.
	if err := n.renew(ctx, n.state()); err != nil {
		return err
	}
	c, began := &claims{node: n, term: n.term.Load(), from: p}, time.Now()
	err := c.run(ctx)
	if c.won > 0 {
		n.log.Info("resumed the calls of another node", "node", p.Name, "calls", c.won, "ms", time.Since(began).Milliseconds())
	}
	if err != nil || c.again {
		return err
	}
	if c.unreadable > 0 {
		n.log.Warn("calls that a later release stored are left for a node that can read them", "node", p.Name, "calls", c.unreadable)
	} else if p.orphaned.IsZero() {
		_, err = c.term.delete(leasePrefix+p.owner, p.revision, c.term.owner, n.config.Lease).result(ctx)
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	if now := n.view.peers[p.owner]; now != nil && now.orphaned.Equal(p.orphaned) {
		now.orphaned, now.swept, now.claiming, now.unreadable = time.Time{}, time.Now(), false, c.unreadable > 0
	}
	if errors.Is(err, errConflict) {
		return nil
	}
	return err
}
