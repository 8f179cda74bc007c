// Package history keeps recent calls and their records, in memory of a fixed size.
//
// A call only pays for copying its messages into a ring buffer. Decoding, searching and masking happen when a client asks.
package history

import (
	"slices"
	"sync"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/call/roster"
	"github.com/isthmus/isthmus/internal/report/ledger"
)

// maxMoved bounds the records that are copied to the store of failed calls. Those of a longer call stay where they are.
const maxMoved = 256

// History holds the recent calls. It is safe for concurrent use.
type History struct {
	ledger *ledger.Ledger

	mu   sync.Mutex
	live roster.Roster[liveCall]
	// Every call writes to recent. A call that fails is copied to failed, where successful calls cannot overwrite it.
	recent, failed store
	scratch        []byte
}

// store keeps summaries and records in separate rings, so that a call's summary lasts much longer than its records.
type store struct {
	records, summaries ring
	newest             position // the end of the single chain of summaries
}

func newStore(size int) store {
	summaries := size / 5
	return store{records: newRing(size - summaries), summaries: newRing(summaries)}
}

// New returns a history that uses size bytes. Its Follow method must be added to the ledger's
// followers, unless size is 0: such a history keeps nothing, but still finds the calls in progress.
func New(l *ledger.Ledger, size int) *History {
	return &History{ledger: l, recent: newStore(size - size/4), failed: newStore(size / 4)}
}

// liveCall is the history's state for one call in progress.
type liveCall struct {
	history *History
	call    *ledger.Call
	last    position
	at      time.Duration // the time of the last record, from the call's start
}

// Follow is a [ledger.Follower].
func (h *History) Follow(c *ledger.Call) func(call.Record) {
	t := &liveCall{history: h, call: c}
	h.mu.Lock()
	defer h.mu.Unlock()
	h.live.Put(c.ID, t)
	return t.record
}

func (t *liveCall) record(r call.Record) {
	switch r.(type) {
	case call.Message, call.Failed, call.Released, call.Panicked:
		t.at = time.Since(t.call.Started)
	case call.LegOpened, call.Identified, call.Changed: // These directly follow one of the above, and share its time.
	case call.Resumed: // The call started on another node, so its steps must not look complete.
		t.history.mu.Lock()
		defer t.history.mu.Unlock()
		t.last = 0
		return
	case call.Ended:
		t.history.end(t)
		return
	default:
		return
	}
	h := t.history
	h.mu.Lock()
	defer h.mu.Unlock()
	head, tail := appendStep(h.scratch[:0], t.at, r)
	h.scratch, t.last = head, h.recent.records.put(t.last, head, tail)
}

func (h *History) end(t *liveCall) {
	s, e := &h.recent, entryOf(&t.call.Summary)
	e.last = t.last
	if t.call.Identified.Called == "" {
		h.completeUnidentified(&e, &t.call.Mask)
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	h.live.Delete(t.call.ID)
	if e.Outcome.IsError() {
		s = &h.failed
		if last, ok := h.move(t.last); ok {
			e.last, e.moved = last, true
		}
	}
	h.scratch = appendEntry(h.scratch[:0], &e)
	if at := s.summaries.put(s.newest, h.scratch, nil); at != 0 {
		s.newest = at
	}
}

// move copies a call's records to the store of failed calls, and returns the position of the last.
func (h *History) move(at position) (last position, ok bool) {
	chain := make([]position, 0, maxMoved)
	for entry, previous := h.recent.records.get(at); entry != nil; entry, previous = h.recent.records.get(at) {
		if len(chain) == maxMoved {
			return 0, false
		}
		chain, at = append(chain, at), previous
	}
	for _, at := range slices.Backward(chain) {
		entry, _ := h.recent.records.get(at)
		last = h.failed.records.put(last, entry, nil)
	}
	return last, true
}

// Enabled reports whether calls are kept after they have ended.
func (h *History) Enabled() bool { return len(h.recent.records.octets) > 0 }
