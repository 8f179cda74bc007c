package cluster

import (
	"maps"
	"slices"
	"sync/atomic"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/report/ledger"
)

// tenure is the node's hold on one answered call.
type tenure struct {
	node      *Node
	call      *call.Kept
	account   *ledger.Call
	emergency bool
	book      string // the process that answered the call, so that its key never changes

	// term is the last in which the store confirmed that the call is ours, or else
	// that of the first write. It is 0 while nobody else can know of the call.
	term    atomic.Uint32
	landed  atomic.Bool // the store has confirmed that it has the call
	queued  atomic.Bool // it is in node.dirty
	suspect atomic.Bool // the key is said to have changed
	over    atomic.Bool // it has left node.tenures

	// The rest is the writer's, which lends it to the call's queue and waits.
	closed     bool // but this is the queue's alone
	revision   uint64
	sum        uint64    // of the value at that revision
	claimed    bool      // from a node that may not know, and may yet end the call
	unanswered bool      // a delete has had no answer
	asked      time.Time // when it was first to be handed over
	parting    []byte    // the value with which the call was handed over
}

func (t *tenure) key() string { return callPrefix + t.book + "." + t.call.ID() }

// Keep implements [call.Keeper].
func (n *Node) Keep(c *call.Kept) call.Tenure { return (&tenure{node: n, book: n.bookOf(c)}).Keep(c) }

// Keep implements [call.Keeper] for the one call that a tenure is made for.
func (t *tenure) Keep(c *call.Kept) call.Tenure {
	n := t.node
	t.call, t.account = c, n.ledger.Find(c.ID())
	t.emergency = t.account.Identified.Emergency
	t.account.Kept, t.account.Receipt = !n.stopped.Load(), t.receipt()
	n.mu.Lock()
	n.tenures[c.ID()] = t
	if t.book != n.process {
		n.adopted[t.book]++
	}
	n.mu.Unlock()
	t.Changed()
	return t
}

// Changed implements [call.Tenure].
func (t *tenure) Changed() {
	if t.queued.Load() || t.queued.Swap(true) {
		return
	}
	n := t.node
	n.mu.Lock()
	n.dirty = append(n.dirty, t)
	first := len(n.dirty) == 1
	n.mu.Unlock()
	if first {
		n.writeDue.raise()
	}
}

// InDoubt implements [call.Tenure].
func (t *tenure) InDoubt() bool {
	confirmed := t.term.Load()
	return confirmed != 0 && (!t.node.sure() || confirmed != t.node.term.Load().number)
}

// Closed implements [call.Tenure]. Whoever deletes a call's key writes its
// record, so the call waits for the store, unless it never got there.
func (t *tenure) Closed() {
	t.closed = true
	if t.term.Load() == 0 || t.node.stopped.Load() {
		t.endAlone()
	} else {
		t.Changed()
	}
}

// end gives up the tenure, on the call's queue. A call that is being released
// has told its parties so, and goes on to Closed.
func (t *tenure) end(own bool) {
	switch {
	case t.over.Load():
		return
	case t.closed:
		t.call.Finish(own)
	case t.parting != nil:
	case t.call.Up():
		t.call.Abandon()
	default:
		return
	}
	n := t.node
	t.over.Store(true)
	n.mu.Lock()
	defer n.mu.Unlock()
	delete(n.tenures, t.call.ID())
	if t.parting != nil { // its book must stay in the lease
		n.handed++
	} else if t.book != n.process {
		n.adopted[t.book]--
		if n.adopted[t.book] == 0 {
			delete(n.adopted, t.book)
		}
	}
}

// endAlone is end without the store's word. If that may have the call, its record stays pending.
func (t *tenure) endAlone() {
	t.account.Unsettled = t.closed && t.term.Load() != 0
	t.end(true)
}

// settle is end from off the queue.
func (t *tenure) settle(own bool) { t.call.Do(func() { t.end(own) }) }

func (n *Node) find(id string) *tenure {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.tenures[id]
}

func (n *Node) all() []*tenure {
	n.mu.Lock()
	defer n.mu.Unlock()
	return slices.Collect(maps.Values(n.tenures))
}

func (n *Node) touchAll() {
	for _, t := range n.all() {
		t.Changed()
	}
}
