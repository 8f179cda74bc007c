package cluster

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/isthmus/isthmus/internal/lib/wake"
)

const (
	pollTime = 10 * time.Millisecond
	// lingerTime is the least time for which a node stays after it has begun to hand over.
	lingerTime = 2 * time.Second
)

// HandOver gives each answered call to the other nodes, and later calls as they are answered. It first waits, until ctx
// ends at the latest, while the node has an emergency call that no other node could resume. A node that is alone has
// nobody to give its calls to until it starts again, so it also waits while it has calls that are not kept.
func (n *Node) HandOver(ctx context.Context) {
	for n.mustServe() && wake.Sleep(ctx, pollTime) { //nolint:revive // it only waits
	}
	if n.leaving.CompareAndSwap(nil, new(time.Now())) {
		n.markAllDirty()
		wake.Signal(n.renewDue)
		n.election.wake()
	}
	// Until a dispatcher has probed this node, requests still come here, and the node forwards them.
	if n.hasSuccessor(false) {
		wake.Sleep(ctx, lingerTime)
	}
}

// mustServe reports whether a hand-over now would cut calls that may still go on. A hand-over also gives up the shared
// circuits, which would cut an emergency call that still rings on one.
func (n *Node) mustServe() bool {
	emergencies := n.calls.Emergencies()
	if !n.hasSuccessor(false) {
		return emergencies > 0 || n.calls.Admitted() > n.kept()
	}
	if emergencies == 0 {
		return false
	}
	up := make(chan bool, 1)
	for _, t := range n.ownedCalls() {
		if t.emergency && t.inStore.Load() && n.hasSuccessor(t.onSharedCircuit()) {
			// A released call stays owned until its key is deleted, but the switch no longer counts it.
			t.call.Do(func() { up <- t.call.Up() })
			if <-up {
				emergencies--
			}
		}
	}
	return emergencies > 0
}

// hasSuccessor reports whether another node could resume a call. For a call on a shared circuit, that node must be a
// candidate for the same circuits, and reach an STP.
func (n *Node) hasSuccessor(onSharedCircuit bool) bool {
	return n.anyPeer(func(p *peer) bool {
		return p.live() && (!onSharedCircuit || p.shares(n.election.shard) && p.Circuits.Reachable > 0)
	})
}

// handingOver reports whether the call is to be handed over. A draining node still admits emergency calls, and it serves
// such a call itself if the other nodes have gone meanwhile.
func (t *ownedCall) handingOver() bool {
	n := t.node
	if t.onSharedCircuit() {
		return !n.election.leading.Load()
	}
	return n.leaving.Load() != nil && (!t.emergency || n.final.Load() || n.hasSuccessor(false))
}

func (n *Node) kept() int {
	n.mu.Lock()
	defer n.mu.Unlock()
	return len(n.owned)
}

// Leave completes the hand-over, for as long as that makes progress, and then gives up the lease. Any remaining call that is
// in the store is left there for the next node that reads it. The switch must release the other calls.
func (n *Node) Leave(ctx context.Context) {
	ended, end := context.WithCancel(ctx)
	end()
	n.HandOver(ended)
	if n.stop == nil {
		return
	}
	n.final.Store(true)
	n.markAllDirty()
	n.election.leave()
	n.awaitWriter()
	if n.writable() {
		n.closeReleased()
	}
	n.stop()
	n.running.Wait()
	n.stopped.Store(true)
	for _, t := range n.ownedCalls() {
		t.call.Do(func() {
			if t.closed || t.revision != 0 {
				t.endWithoutStore()
			} else if t.call.Up() && t.epoch.Load() == 0 {
				t.account.Kept = false
			}
		})
	}
	if err := n.renew(context.WithoutCancel(ctx), Left); err != nil {
		n.log.Warn("the lease could not be given up, and will expire", "error", n.rootCause(err))
	}
	_ = n.conn.FlushTimeout(n.renewInterval()) // Only a notification can be lost.
	n.conn.Close()
}

// awaitWriter waits until the node has no calls, or until their number stops falling.
func (n *Node) awaitWriter() {
	progressed, least := time.Now(), n.kept()
	for least > 0 && n.writable() && time.Since(progressed) < 3*quietTime {
		time.Sleep(pollTime)
		if left := n.kept(); left < least {
			progressed, least = time.Now(), left
		}
	}
}

// closeReleased ends the released calls that only wait for a silent peer. Another node would take them for answered calls.
func (n *Node) closeReleased() {
	var closed atomic.Bool
	for _, t := range n.ownedCalls() {
		t.call.Do(func() {
			if !t.call.Up() && t.handOverValue == nil {
				t.call.Close()
				closed.Store(true)
			}
		})
	}
	if closed.Load() {
		n.awaitWriter()
	}
}
