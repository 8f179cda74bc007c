package call

import (
	"math/bits"
	"slices"
	"sync/atomic"
)

// Shares spreads calls over several ways by weight. It is safe for concurrent use.
type Shares struct {
	weights []int
	turn    atomic.Uint64
}

// NewShares returns the shares of ways with these weights. If no way has a weight it returns nil, which keeps the ways
// in their order.
func NewShares(weights []int) *Shares {
	if !slices.ContainsFunc(weights, func(w int) bool { return w > 0 }) {
		return nil
	}
	return &Shares{weights: slices.Clone(weights)}
}

// golden is 2^64 divided by the golden ratio. Its multiples fill a range evenly
// at every count, so the shares are right over ten calls as over a million.
const golden = 0x9e3779b97f4a7c15

// Order returns the ways in the order in which the next call tries them: first
// those with a weight, each drawn in proportion to it, and then the others as
// they stand. It does not change ways.
func Order[T any](s *Shares, ways []T) []T {
	if s == nil {
		return ways
	}
	left, total := make([]int, len(ways)), 0
	for i := range min(len(ways), len(s.weights)) {
		left[i] = max(s.weights[i], 0)
		total += left[i]
	}
	ordered := make([]T, 0, len(ways))
	for fraction := s.turn.Add(1) * golden; total > 0; {
		var point uint64
		point, fraction = bits.Mul64(fraction, uint64(total))
		i := 0
		for ; point >= uint64(left[i]); i++ {
			point -= uint64(left[i])
		}
		ordered, total, left[i] = append(ordered, ways[i]), total-left[i], 0
	}
	for i, way := range ways {
		if i >= len(s.weights) || s.weights[i] <= 0 {
			ordered = append(ordered, way)
		}
	}
	return ordered
}
