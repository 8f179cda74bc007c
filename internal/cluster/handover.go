package cluster

import (
	"context"
	"sync/atomic"
	"time"
)

const (
	pollTime = 10 * time.Millisecond
	// lingerTime is the least time for which a node stays after it has begun to hand over.
	lingerTime = 2 * time.Second
)

// HandOver gives each answered call to the other nodes, and later ones as they
// are answered. A node that is alone has nobody to give them to until it starts
// again, so it first serves them while it has other calls, or until ctx ends. Any
// node does so while it has an emergency call that no other could go on with.
func (n *Node) HandOver(ctx context.Context) {
	for n.mustServe() && sleep(ctx, pollTime) { //nolint:revive // it only waits
	}
	if n.leaving.CompareAndSwap(nil, new(time.Now())) {
		n.markAllDirty()
		n.renewDue.raise()
		n.election.wake()
	}
	// Until a dispatcher has probed this node, requests still come here, and the node forwards them.
	if n.hasSuccessor() {
		sleep(ctx, lingerTime)
	}
}

// mustServe reports whether a hand-over now would cut calls that may still go on.
// It would also give up the circuits, under an emergency call that still rings.
func (n *Node) mustServe() bool {
	emergencies := n.calls.Emergencies()
	if !n.hasSuccessor() {
		return emergencies > 0 || n.calls.Admitted() > n.kept()
	}
	if emergencies == 0 {
		return false
	}
	for _, t := range n.ownedCalls() {
		if t.emergency {
			emergencies--
		}
	}
	return emergencies > 0
}

func (n *Node) hasSuccessor() bool {
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, p := range n.members.peers {
		if n.isLive(p) {
			return true
		}
	}
	return false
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
