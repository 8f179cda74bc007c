package roster

import (
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
)

func TestBehavesAsAMap(t *testing.T) {
	var r Roster[int]
	model, random := map[string]*int{}, rand.New(rand.NewPCG(1, 2))
	for i := range 50_000 {
		name := strconv.Itoa(random.IntN(500))
		if filling := i/5000%2 == 0; filling == (random.IntN(100) > 0) {
			model[name] = new(i)
			r.Put(name, model[name])
		} else {
			delete(model, name)
			r.Delete(name)
		}
		if other := strconv.Itoa(random.IntN(500)); r.Get(name) != model[name] || r.Get(other) != model[other] || r.Len() != len(model) {
			t.Fatalf("step %d: wrong about %s or %s, or about having %d of %d", i, name, other, r.Len(), len(model))
		}
		byValue := func(a, b *int) int { return *a - *b }
		if i%1000 == 0 && !slices.Equal(slices.SortedFunc(slices.Values(r.Values()), byValue), slices.SortedFunc(maps.Values(model), byValue)) {
			t.Fatalf("step %d: wrong values", i)
		}
	}
}

func TestPagesAreUsedAgain(t *testing.T) {
	var r Roster[int]
	r.Put("long", new(0))
	for i := range 100 * lines {
		r.Put(strconv.Itoa(i), new(i))
		r.Delete(strconv.Itoa(i - lines))
	}
	if len(r.pages) > 4 {
		t.Errorf("%d pages for %d values", len(r.pages), r.Len())
	}
}
