// Package roster finds the calls or dialogs in progress by their names.
//
// A map would do, but it has the garbage collector visit its values at random,
// and with 100,000 calls each visit then misses the cache. A roster keeps them in
// the order in which they came, which is much the order in which they lie in memory.
package roster

import "hash/maphash"

// Roster holds values by name. Its zero value is empty, and it is not safe for
// concurrent use. Names are told apart by a keyed hash of 64 bits.
type Roster[T any] struct {
	places map[uint64]place
	pages  []*page[T]
	vacant []uint32 // the indexes of pages that are free
	next   place
}

type place struct{ page, line uint32 }

const lines = 63

// page is filled once, and freed when all of its values have gone.
type page[T any] struct {
	values [lines]*T
	left   int // the lines that hold a value or are yet to be filled
}

var seed = maphash.MakeSeed()

// Len returns the number of values.
func (r *Roster[T]) Len() int { return len(r.places) }

// Get returns the value of a name, or nil.
func (r *Roster[T]) Get(name string) *T {
	if p, found := r.places[maphash.String(seed, name)]; found {
		return r.pages[p.page].values[p.line]
	}
	return nil
}

// Put adds or replaces the value of a name. It must not be nil.
func (r *Roster[T]) Put(name string, value *T) {
	key := maphash.String(seed, name)
	p, found := r.places[key]
	if !found {
		if r.places == nil {
			r.places = map[uint64]place{}
		}
		p = r.take()
		r.places[key] = p
	}
	r.pages[p.page].values[p.line] = value
}

func (r *Roster[T]) take() place {
	if r.next.line == 0 {
		if last := len(r.vacant) - 1; last >= 0 {
			r.next.page, r.vacant = r.vacant[last], r.vacant[:last]
		} else {
			r.next.page, r.pages = uint32(len(r.pages)), append(r.pages, nil)
		}
		r.pages[r.next.page] = &page[T]{left: lines}
	}
	p := r.next
	r.next.line = (p.line + 1) % lines
	return p
}

// Delete removes the value of a name, if it has one.
func (r *Roster[T]) Delete(name string) {
	key := maphash.String(seed, name)
	p, found := r.places[key]
	if !found {
		return
	}
	delete(r.places, key)
	page := r.pages[p.page]
	page.values[p.line] = nil
	page.left--
	if page.left == 0 {
		r.pages[p.page], r.vacant = nil, append(r.vacant, p.page)
	}
}

// Values returns a new list of the values, in no order.
func (r *Roster[T]) Values() []*T {
	values := make([]*T, 0, r.Len())
	for _, page := range r.pages {
		if page == nil {
			continue
		}
		for _, value := range page.values {
			if value != nil {
				values = append(values, value)
			}
		}
	}
	return values
}
