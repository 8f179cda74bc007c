package registrar

import (
	"cmp"
	"slices"
	"time"
)

const (
	// everyContact is the Contact of a REGISTER that ends all bindings.
	everyContact = "*"
	// maxHistory bounds a user's bindings, live and ended.
	maxHistory = 32
	// tick is the smallest difference between two timestamps.
	tick = time.Microsecond
)

// history holds the latest update of each of a user's contacts, the newest first. The last writer wins, and an ended binding
// stays as a tombstone, so that a node with an older update cannot bring it back. Nodes that learn the same updates in any
// order therefore agree.
type history []Binding

// latestFirst orders updates by timestamp, and breaks ties by the nodes' names.
func latestFirst(a, b Binding) int {
	return cmp.Or(b.stamp.Compare(a.stamp), cmp.Compare(b.Node, a.Node), cmp.Compare(b.Contact, a.Contact))
}

// overrides reports whether b replaces another update. An update also replaces a copy of itself.
func (b Binding) overrides(other Binding) bool {
	return (b.Contact == other.Contact || b.Contact == everyContact) && latestFirst(b, other) <= 0
}

// endedBy returns the tombstone that ends b. It does not end a later refresh of b.
func (b Binding) endedBy(node string) Binding {
	return Binding{Contact: b.Contact, Node: node, stamp: b.stamp.Add(tick)}
}

// matters reports whether b, or a binding that it overrides, may be live.
func (b Binding) matters(now time.Time) bool {
	return b.Expires.After(now) || now.Sub(b.stamp) < maxExpiry
}

// nextStamp returns a timestamp after all that are known, even those from a node whose clock is ahead.
func (h history) nextStamp(now time.Time) time.Time {
	if now = now.Truncate(tick); len(h) > 0 && !now.After(h[0].stamp) {
		return h[0].stamp.Add(tick)
	}
	return now
}

// with adds an update, unless a later one is known. It reuses the memory of h.
func (h history) with(b Binding) history {
	if slices.ContainsFunc(h, func(o Binding) bool { return o.overrides(b) }) {
		return h
	}
	h = slices.DeleteFunc(h, b.overrides)
	i, _ := slices.BinarySearchFunc(h, b, latestFirst)
	return slices.Insert(h, i, b)
}

// trimmed drops the updates that no longer matter and, above maxHistory, the oldest tombstones. It reuses the memory of h.
func (h history) trimmed(now time.Time) history {
	h = slices.DeleteFunc(h, func(b Binding) bool { return !b.matters(now) })
	for i := len(h) - 1; i >= 0 && len(h) > maxHistory; i-- {
		if !h[i].Expires.After(now) {
			h = slices.Delete(h, i, i+1)
		}
	}
	return h[:min(len(h), maxHistory)]
}

// live returns the bindings that have not ended, and were made with the present password.
func (h history) live(now time.Time, present fingerprint) (live []Binding) {
	for _, b := range h {
		if b.Expires.After(now) && b.fingerprint == present {
			live = append(live, b)
		}
	}
	return live
}
