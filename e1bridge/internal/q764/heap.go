package q764

// heap orders circuits, given by their index, by a key that may change. It
// serves both hunting and the timers, and never allocates once it is full.
type heap struct {
	entries []entry
	place   []int32 // for each index, one more than its position in entries, or 0
}

type entry struct {
	key   int64
	index int32
}

// before breaks ties, so that the order does not depend on the heap's history.
func (e entry) before(other entry) bool {
	return e.key < other.key || e.key == other.key && e.index < other.index
}

func newHeap(circuits int) heap { return heap{place: make([]int32, circuits)} }

func (h *heap) first() (entry, bool) {
	if len(h.entries) == 0 {
		return entry{}, false
	}
	return h.entries[0], true
}

func (h *heap) set(index int32, key int64) {
	if h.place[index] == 0 {
		h.entries = append(h.entries, entry{})
		h.place[index] = int32(len(h.entries))
	}
	h.sift(int(h.place[index]-1), entry{key, index})
}

func (h *heap) remove(index int32) {
	at, last := int(h.place[index]-1), len(h.entries)-1
	if at < 0 {
		return
	}
	moved := h.entries[last]
	h.entries, h.place[index] = h.entries[:last], 0
	if at < last {
		h.sift(at, moved)
	}
}

// sift puts e where it belongs, starting from the free position at.
func (h *heap) sift(at int, e entry) {
	for parent := (at - 1) / 2; at > 0 && e.before(h.entries[parent]); at, parent = parent, (parent-1)/2 {
		h.put(at, h.entries[parent])
	}
	for child := 2*at + 1; child < len(h.entries); at, child = child, 2*child+1 {
		if child+1 < len(h.entries) && h.entries[child+1].before(h.entries[child]) {
			child++
		}
		if !h.entries[child].before(e) {
			break
		}
		h.put(at, h.entries[child])
	}
	h.put(at, e)
}

func (h *heap) put(at int, e entry) { h.entries[at], h.place[e.index] = e, int32(at+1) }
