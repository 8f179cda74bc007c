package history

import (
	"iter"
	"slices"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/lib/varint"
	"github.com/isthmus/isthmus/internal/report/ledger"
)

// maxSteps bounds how many records of one call are returned. The latest are kept.
const maxSteps = 4096

// Call is everything that the history still has of a call.
type Call struct {
	Entry
	Steps []Step
	// Whole is false if some or all of the steps have been overwritten.
	Whole bool
}

// Find returns a call by its id, or nil.
func (h *History) Find(id string) *Call {
	e, ok := h.findEntry(id)
	if !ok {
		return nil
	}
	c, records := &Call{Entry: e}, &h.recent.records
	if e.moved {
		records = &h.failed.records
	}
	for r := range h.chain(records, e.last) {
		c.Steps = append(c.Steps, r.step())
		if len(c.Steps) == maxSteps {
			break
		}
	}
	slices.Reverse(c.Steps)
	if len(c.Steps) > 0 {
		first, ok := c.Steps[0].Record.(call.LegOpened)
		c.Whole = ok && first.Leg == call.Incoming
	}
	return c
}

func (h *History) findEntry(id string) (Entry, bool) {
	h.mu.Lock()
	var t liveCall
	ended := h.ended()
	if live := h.live.Get(id); live != nil {
		t.call, t.last = live.call, live.last
	}
	h.mu.Unlock()
	if t.call == nil {
		t.call = h.ledger.Find(id)
	}
	if t.call != nil {
		e := liveEntry(new(t.call.Snapshot()))
		e.last = t.last
		return e, true
	}
	for e := range ended {
		if e.ID == id {
			return e, true
		}
	}
	return Entry{}, false
}

// calls splits the calls into live and ended ones at a single instant, so that a call that ends meanwhile is listed once.
func (h *History) calls() (live iter.Seq[ledger.Summary], ended iter.Seq[Entry]) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if !h.Enabled() {
		return h.ledger.Live(), h.ended()
	}
	liveCalls := h.live.Values()
	return func(yield func(ledger.Summary) bool) {
		for _, t := range liveCalls {
			if !yield(t.call.Snapshot()) {
				return
			}
		}
	}, h.ended()
}

// ended returns an iterator over the calls that have ended so far. The caller must hold h.mu, but not while it iterates.
func (h *History) ended() iter.Seq[Entry] {
	newest := [...]position{h.failed.newest, h.recent.newest}
	return func(yield func(Entry) bool) {
		for i, s := range [...]*store{&h.failed, &h.recent} {
			for r := range h.chain(&s.summaries, newest[i]) {
				if !yield(r.entry()) {
					return
				}
			}
		}
	}
}

// chain yields the entries of a chain that are still in the ring, newest first. It holds the
// lock for one entry at a time, so that no call waits for a search.
func (h *History) chain(r *ring, at position) iter.Seq[reader] {
	return func(yield func(reader) bool) {
		for {
			h.mu.Lock()
			entry, previous := r.get(at)
			copied := reader{varint.Reader[string]{Rest: string(entry)}}
			h.mu.Unlock()
			if entry == nil || !yield(copied) {
				return
			}
			at = previous
		}
	}
}
