// Package ledger keeps one summary, and one mask of restricted numbers, for each call in progress. Traces, logs, metrics,
// call detail records and the admin API all read these, so they cannot disagree, and each record is processed only once.
package ledger

import (
	"iter"
	"sync"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/call/roster"
	"github.com/isthmus/isthmus/internal/privacy/mask"
)

// Follower is a [call.Observer] that is also given the ledger's entry for the call. The
// ledger applies each record to that entry before the follower gets the record.
type Follower func(*Call) func(call.Record)

// Ledger knows the calls in progress. Its zero value is ready, and it is safe
// for concurrent use.
type Ledger struct {
	// Reveal leaves restricted numbers unmasked. It must be set before the first call.
	Reveal bool

	mu   sync.Mutex
	live roster.Roster[Call]
}

// Call is the ledger's entry for one call. Its fields may be read on the call's queue, where
// followers run. Other goroutines must use Snapshot.
type Call struct {
	Summary
	Mask mask.Mask
	// Kept is set if a cluster stores the call. Whether such a call has Moved is known only at its Ended record. If
	// Unsettled is set too, it is not known even then, and the node's next run asks the store, using the Receipt.
	Kept, Unsettled bool
	attempt         int32 // the leg id of Out
	Receipt         string
	// Tracer is set by the follower that traces the call, if there is one.
	Tracer call.Tracer

	extension Extension

	mu sync.Mutex // held to write the Summary, and to read it outside the call's queue
}

// Snapshot returns a copy of the summary. Any goroutine may call it.
func (c *Call) Snapshot() Summary {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.Summary
}

// Observers returns the ledger's own observer, and then one for each follower,
// so that a follower that panics takes no other with it.
func (l *Ledger) Observers(followers ...Follower) []call.Observer {
	observers := []call.Observer{l.open}
	for _, follow := range followers {
		observers = append(observers, func(id string) func(call.Record) { return follow(l.Find(id)) })
	}
	return observers
}

func (l *Ledger) open(id string) func(call.Record) {
	l.mu.Lock()
	defer l.mu.Unlock()
	c := l.live.Get(id) // A resumed call has been added by Expect.
	if c == nil {
		c = &Call{Summary: Summary{ID: id, Started: time.Now()}, Mask: mask.Mask{Reveal: l.Reveal}}
	}
	l.live.Put(id, c)
	return func(r call.Record) {
		if _, ended := r.(call.Ended); ended {
			l.close(c.ID)
		}
		c.note(r)
	}
}

func (l *Ledger) close(id string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.live.Delete(id)
}

// Find returns a call in progress, or nil.
func (l *Ledger) Find(id string) *Call {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.live.Get(id)
}

// Len returns the number of calls in progress.
func (l *Ledger) Len() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.live.Len()
}

// Live yields the calls in progress, in no order. No call waits for the loop's body.
func (l *Ledger) Live() iter.Seq[Summary] {
	return func(yield func(Summary) bool) {
		l.mu.Lock()
		live := l.live.Values()
		l.mu.Unlock()
		for _, c := range live {
			if !yield(c.Snapshot()) {
				return
			}
		}
	}
}
