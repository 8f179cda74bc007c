package call

import (
	"math/rand/v2"
	"strings"
	"testing"
)

func TestPrefixesAgreeWithAScan(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	text := func() string {
		letters := make([]byte, random.IntN(7))
		for i := range letters {
			letters[i] = "\x00+1\xff"[random.IntN(4)]
		}
		return string(letters)
	}
	for size := 1; size < 200; size++ {
		set := map[string]bool{}
		var list []route
		for range size {
			if prefix := text(); !set[prefix] {
				set[prefix], list = true, append(list, route{given: Route{Prefix: prefix}})
			}
		}
		p := newPrefixes(list)
		for range 100 {
			called, want := text(), -1
			for prefix := range set {
				if strings.HasPrefix(called, prefix) {
					want = max(want, len(prefix))
				}
			}
			if got := p.longest(called); (got == nil) != (want < 0) || got != nil && got.given.Prefix != called[:want] {
				t.Fatalf("among %v, %q finds %+v, want %d characters", set, called, got, want)
			}
		}
	}
}
