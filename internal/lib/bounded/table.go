// Package bounded holds containers with a fixed size limit, for state whose keys come from
// untrusted input. None of them is safe for concurrent use.
package bounded

// Table is an LRU cache: a map that makes room by evicting the least recently used entry.
type Table[K comparable, V any] struct {
	limit   int
	evicted func(V)
	entries map[K]*entry[K, V]
	spare   *entry[K, V] // a free list of removed entries, linked by next
	ring    entry[K, V]  // the list's sentinel: next is the oldest entry, previous the newest
}

type entry[K comparable, V any] struct {
	key            K
	value          V
	previous, next *entry[K, V]
}

// NewTable returns a table of at most limit entries. It calls evicted, unless that is nil, with each value that it evicts.
func NewTable[K comparable, V any](limit int, evicted func(V)) *Table[K, V] {
	t := &Table[K, V]{limit: limit, evicted: evicted, entries: map[K]*entry[K, V]{}}
	t.ring.previous, t.ring.next = &t.ring, &t.ring
	return t
}

// Get returns a key's value, or the zero value, and marks the key as recently used.
func (t *Table[K, V]) Get(key K) (value V) {
	if newest := t.ring.previous; newest != &t.ring && newest.key == key {
		return newest.value
	}
	e := t.entries[key]
	if e == nil {
		return value
	}
	e.unlink()
	t.link(e)
	return e.value
}

// Put sets a key's value.
func (t *Table[K, V]) Put(key K, value V) {
	t.Take(key)
	if len(t.entries) == t.limit {
		oldest := t.Take(t.ring.next.key)
		if t.evicted != nil {
			t.evicted(oldest)
		}
	}
	e := t.spare
	if e == nil {
		e = new(entry[K, V])
	}
	t.spare = e.next
	e.key, e.value = key, value
	t.entries[key] = e
	t.link(e)
}

// Take removes a key, and returns its value or the zero value.
func (t *Table[K, V]) Take(key K) (value V) {
	e := t.entries[key]
	if e == nil {
		return value
	}
	e.unlink()
	delete(t.entries, key)
	value = e.value
	*e, t.spare = entry[K, V]{next: t.spare}, e
	return value
}

// Drain empties the table, and hands each value to f, the oldest first.
func (t *Table[K, V]) Drain(f func(V)) {
	for len(t.entries) > 0 {
		f(t.Take(t.ring.next.key))
	}
}

func (t *Table[K, V]) link(e *entry[K, V]) {
	e.previous, e.next = t.ring.previous, &t.ring
	e.previous.next, t.ring.previous = e, e
}

func (e *entry[K, V]) unlink() { e.previous.next, e.next.previous = e.next, e.previous }
