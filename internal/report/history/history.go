// Package history keeps recent calls and their records, in memory of a fixed size.
//
// A call pays only for copying its octets into a ring. Decoding, searching and
// masking are left until someone looks.
package history

import (
	"slices"
	"sync"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/call/roster"
	"github.com/isthmus/isthmus/internal/report/ledger"
)

// maxMoved bounds the records that a failed call takes to its shelf. A longer
// call leaves them where they are.
const maxMoved = 256

// History is safe for concurrent use.
type History struct {
	ledger *ledger.Ledger

	mu   sync.Mutex
	live roster.Roster[track]
	// Every call writes to recent. One that fails moves to failed, where no
	// number of good calls can push it out.
	recent, failed shelf
	scratch        []byte
}

// shelf keeps summaries apart from records, which they outlast many times over.
type shelf struct {
	records, summaries ring
	newest             position // of the summaries, which are one chain
}

func newShelf(size int) shelf {
	summaries := size / 5
	return shelf{records: newRing(size - summaries), summaries: newRing(summaries)}
}

// New returns a history of size octets, which a ledger's calls are to Follow.
// One of size 0 needs no following, and still finds the calls in progress.
func New(l *ledger.Ledger, size int) *History {
	return &History{ledger: l, recent: newShelf(size - size/4), failed: newShelf(size / 4)}
}

// track is all that a call in progress holds.
type track struct {
	history *History
	call    *ledger.Call
	last    position
	at      time.Duration // of the last record
}

// Follow is a [ledger.Follower].
func (h *History) Follow(c *ledger.Call) func(call.Record) {
	t := &track{history: h, call: c}
	h.mu.Lock()
	defer h.mu.Unlock()
	h.live.Put(c.ID, t)
	return t.record
}

func (t *track) record(r call.Record) {
	switch r.(type) {
	case call.Message, call.Failed, call.Released, call.Panicked:
		t.at = time.Since(t.call.Started)
	case call.LegOpened, call.Identified, call.Changed: // these follow at once on one of the above
	case call.Resumed: // the call's start is on another node, and so its steps must not pass for whole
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

func (h *History) end(t *track) {
	s, e := &h.recent, entryOf(&t.call.Summary)
	e.last = t.last
	if t.call.Identified.Called == "" {
		h.completeUnread(&e, &t.call.Mask)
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

// move copies a call's records to the shelf of failed calls.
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

// Keeping reports whether calls are kept after their end.
func (h *History) Keeping() bool { return len(h.recent.records.octets) > 0 }
