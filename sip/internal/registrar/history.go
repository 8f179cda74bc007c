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
	// tick is the least that two stamps differ by.
	tick = time.Microsecond
)

// history is the last word on each of a user's contacts, the latest first. A
// binding that has ended stays, or a node that still has an earlier one would
// bring that back. Nodes that learn the same words in any order thus agree.
type history []Binding

// latestFirst lets the nodes' names decide between equal stamps.
func latestFirst(a, b Binding) int {
	return cmp.Or(b.stamp.Compare(a.stamp), cmp.Compare(b.Node, a.Node), cmp.Compare(b.Contact, a.Contact))
}

// overrides reports whether b leaves nothing of another word, which may be b itself.
func (b Binding) overrides(other Binding) bool {
	return (b.Contact == other.Contact || b.Contact == everyContact) && latestFirst(b, other) <= 0
}

// endedBy returns the word that ends b, and no later refresh of it.
func (b Binding) endedBy(node string) Binding {
	return Binding{Contact: b.Contact, Node: node, stamp: b.stamp.Add(tick)}
}

// matters reports whether b, or a binding that it overrides, may be live.
func (b Binding) matters(now time.Time) bool {
	return b.Expires.After(now) || now.Sub(b.stamp) < maxExpiry
}

// nextStamp follows all that is known, even from a node whose clock is ahead.
func (h history) nextStamp(now time.Time) time.Time {
	if now = now.Truncate(tick); len(h) > 0 && !now.After(h[0].stamp) {
		return h[0].stamp.Add(tick)
	}
	return now
}

// with adds a word, unless a later one is known. Like trimmed, it reuses h.
func (h history) with(b Binding) history {
	if slices.ContainsFunc(h, func(o Binding) bool { return o.overrides(b) }) {
		return h
	}
	h = slices.DeleteFunc(h, b.overrides)
	i, _ := slices.BinarySearchFunc(h, b, latestFirst)
	return slices.Insert(h, i, b)
}

// trimmed drops what no longer matters, and beyond the limit the oldest that have ended.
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
func (h history) live(now time.Time, present seal) (live []Binding) {
	for _, b := range h {
		if b.Expires.After(now) && b.seal == present {
			live = append(live, b)
		}
	}
	return live
}
