package bounded

import (
	"cmp"
	"fmt"
	"slices"
)

// MaxKinds is the number of different kinds that a [Tally] counts separately.
const MaxKinds = 1000

// Count says how often something was seen in a capture.
type Count struct {
	Name  string `json:"name"`
	Count int    `json:"count"`
	// Frame is the number of the first frame in which it was seen.
	Frame int `json:"first_frame"`
}

// Add counts one occurrence in a frame, and returns the new count.
func (c *Count) Add(frame int) int {
	c.Count++
	if c.Count == 1 || frame < c.Frame {
		c.Frame = frame
	}
	return c.Count
}

// Tally counts things by kind. Its zero value is ready for use.
type Tally[K comparable] struct {
	kinds  map[K]*Count
	others Count

	last     *Count
	lastKind K
}

// Add counts one occurrence of a kind in a frame, and returns the kind's new count.
func (t *Tally[K]) Add(kind K, frame int) int { return t.Of(kind).Add(frame) }

// Of returns the count of a kind, for the caller to add to. All kinds beyond MaxKinds share one count.
func (t *Tally[K]) Of(kind K) *Count {
	if t.last != nil && t.lastKind == kind { // The same kind often comes many times in a row.
		return t.last
	}
	c := t.kinds[kind]
	switch {
	case c != nil:
	case len(t.kinds) == MaxKinds:
		c = &t.others
	default:
		if t.kinds == nil {
			t.kinds = map[K]*Count{}
		}
		c = new(Count)
		t.kinds[kind] = c
	}
	t.last, t.lastKind = c, kind
	return c
}

// Counts returns the kinds as package fmt prints them, the commonest first.
func (t *Tally[K]) Counts() []Count {
	counts := make([]Count, 0, len(t.kinds))
	for kind, c := range t.kinds {
		counts = append(counts, Count{fmt.Sprint(kind), c.Count, c.Frame})
	}
	slices.SortFunc(counts, func(a, b Count) int {
		return cmp.Or(b.Count-a.Count, a.Frame-b.Frame, cmp.Compare(a.Name, b.Name))
	})
	if t.others.Count > 0 {
		counts = append(counts, Count{fmt.Sprintf("others, beyond the limit of %d kinds", MaxKinds), t.others.Count, t.others.Frame})
	}
	return counts
}
