package bounded

import (
	"slices"
	"testing"
)

func TestATableEvictsWhatWasUsedLeastRecently(t *testing.T) {
	var gone []string
	note := func(v string) { gone = append(gone, v) }
	table := NewTable[int](3, note)
	table.Put(1, "one")
	table.Put(2, "two")
	table.Put(3, "three")
	table.Put(3, "three again")
	table.Get(1)
	table.Put(4, "four")
	if got := table.Take(4) + table.Take(4) + table.Get(2); got != "four" {
		t.Errorf("got %q, want four alone", got)
	}
	table.Drain(note)
	if want := []string{"two", "three again", "one"}; !slices.Equal(gone, want) {
		t.Errorf("got %q, want %q", gone, want)
	}
}

func TestATallyCountsWhatItCannotTellApart(t *testing.T) {
	var tally Tally[int]
	for kind := range MaxKinds + 5 {
		tally.Add(kind, 10+kind)
	}
	tally.Add(7, 3)
	counts := tally.Counts()
	if first, last := counts[0], counts[MaxKinds]; first != (Count{"7", 2, 3}) || last.Count != 5 || last.Frame != 10+MaxKinds {
		t.Errorf("got %v first and %v last", first, last)
	}
}
