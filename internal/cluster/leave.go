package cluster

import (
	"context"
	"sync/atomic"
	"time"
)

const (
	pollTime = 10 * time.Millisecond
	// lingerTime is the least that a node stays while it leaves its calls to others.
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
		n.touchAll()
		n.tickDue.raise()
		n.seat.wake()
	}
	// Until a dispatcher has probed it, requests still come here, and it passes them on.
	if n.hasHeir() {
		sleep(ctx, lingerTime)
	}
}

// mustServe reports whether a hand-over now would cut calls that may still go on.
// It would also give up the circuits, under an emergency call that still rings.
func (n *Node) mustServe() bool {
	emergencies := n.calls.Emergencies()
	if !n.hasHeir() {
		return emergencies > 0 || n.calls.Admitted() > n.kept()
	}
	if emergencies == 0 {
		return false
	}
	for _, t := range n.all() {
		if t.emergency {
			emergencies--
		}
	}
	return emergencies > 0
}

func (n *Node) hasHeir() bool {
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, p := range n.view.peers {
		if n.serves(p) {
			return true
		}
	}
	return false
}

func (n *Node) kept() int {
	n.mu.Lock()
	defer n.mu.Unlock()
	return len(n.tenures)
}

// Leave completes the hand-over, for as long as that makes progress, and then
// gives up the lease. Of what is left, a call that is in the store is abandoned
// to whoever reads that next, and the others are for the switch to release.
func (n *Node) Leave(ctx context.Context) {
	ended, end := context.WithCancel(ctx)
	end()
	n.HandOver(ended)
	if n.stop == nil {
		return
	}
	n.seat.leave()
	n.awaitWriter()
	if n.writable() {
		n.closeReleased()
	}
	n.stop()
	n.running.Wait()
	n.stopped.Store(true)
	for _, t := range n.all() {
		t.call.Do(func() {
			if t.closed || t.revision != 0 {
				t.endAlone()
			} else if t.call.Up() && t.term.Load() == 0 {
				t.account.Kept = false
			}
		})
	}
	if err := n.renew(context.WithoutCancel(ctx), Left); err != nil {
		n.log.Warn("the lease could not be given up, and will lapse", "error", n.explain(err))
	}
	_ = n.conn.FlushTimeout(n.beat()) // it only carries news
	n.conn.Close()
}

// awaitWriter waits until the node has no calls, for as long as they get fewer.
func (n *Node) awaitWriter() {
	progressed, least := time.Now(), n.kept()
	for least > 0 && n.writable() && time.Since(progressed) < 3*quietTime {
		time.Sleep(pollTime)
		if left := n.kept(); left < least {
			progressed, least = time.Now(), left
		}
	}
}

// closeReleased ends the calls that only wait for a silent peer, or another node would take them for answered.
func (n *Node) closeReleased() {
	var closed atomic.Bool
	for _, t := range n.all() {
		t.call.Do(func() {
			if !t.call.Up() && t.parting == nil {
				t.call.Close()
				closed.Store(true)
			}
		})
	}
	if closed.Load() {
		n.awaitWriter()
	}
}
