// Package ledger keeps one summary and one mask for each call in progress.
// Traces, logs, metrics, call records and the admin API all read these, so they
// cannot disagree, and a call's records are folded only once.
package ledger

import (
	"iter"
	"sync"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/call/roster"
	"github.com/isthmus/isthmus/internal/privacy/mask"
)

// Follower is a [call.Observer] that is given the ledger's account of the call.
// That is up to date with each record by the time the follower gets it.
type Follower func(*Call) func(call.Record)

// Ledger knows the calls in progress. Its zero value is ready, and it is safe
// for concurrent use.
type Ledger struct {
	// Reveal leaves restricted numbers in the clear. It is set before first use.
	Reveal bool

	mu   sync.Mutex
	live roster.Roster[Call]
}

// Call is the account of one call. Its fields may be read on the call's queue,
// where followers run. Elsewhere there is Snapshot.
type Call struct {
	Summary
	Mask mask.Mask
	// Kept says that a cluster stores the call. Only its Ended shows whether it has Moved.
	// With Unsettled even that does not: the node's next run asks the store, by the Receipt.
	Kept, Unsettled bool
	attempt         int32 // the id of the leg Out
	Receipt         string
	// Tracer is set by the follower that traces the call, if one does.
	Tracer call.Tracer

	annex Annex

	mu sync.Mutex // held to write the Summary, and to read it off the queue
}

// Snapshot returns the summary as it stands, to any goroutine.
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
	c := l.live.Get(id) // if it is expected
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
