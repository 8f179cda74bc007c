package call

import (
	"slices"
	"strings"
)

// prefixes finds the route with the longest prefix of a number, in one step for
// each character. It is a trie whose nodes lie level by level in flat arrays, so
// that 100,000 routes still fit the processor's cache.
type prefixes struct {
	labels string   // Each byte is the character that leads to a node.
	first  []uint32 // A node's children run from its entry to the next node's.
	ends   []uint32 // Each entry is one more than the index of the route that ends at the node, or 0.
	routes []route
}

// newPrefixes builds the trie. No two routes may have the same prefix.
func newPrefixes(routes []route) *prefixes {
	slices.SortFunc(routes, func(a, b route) int { return strings.Compare(a.given.Prefix, b.given.Prefix) })
	prefix := func(i int) string { return routes[i].given.Prefix }
	type node struct{ from, to, depth int } // A node's routes share their first depth characters.
	p, labels := &prefixes{routes: routes}, []byte{0}
	for queue := []node{{0, len(routes), 0}}; len(queue) > 0; queue = queue[1:] {
		n, end := queue[0], 0
		if len(prefix(n.from)) == n.depth {
			n.from++
			end = n.from
		}
		p.first, p.ends = append(p.first, uint32(len(labels))), append(p.ends, uint32(end))
		for n.from < n.to {
			child, label := node{n.from, n.from, n.depth + 1}, prefix(n.from)[n.depth]
			for child.to < n.to && prefix(child.to)[n.depth] == label {
				child.to++
			}
			queue, labels, n.from = append(queue, child), append(labels, label), child.to
		}
	}
	p.labels, p.first = string(labels), append(p.first, uint32(len(labels)))
	return p
}

// longest returns the route with the longest matching prefix, or nil. The receiver may be nil.
func (p *prefixes) longest(called string) (found *route) {
	for node, depth := 0, 0; p != nil; depth++ {
		if end := p.ends[node]; end != 0 {
			found = &p.routes[end-1]
		}
		if depth == len(called) {
			break
		}
		child := strings.IndexByte(p.labels[p.first[node]:p.first[node+1]], called[depth])
		if child < 0 {
			break
		}
		node = int(p.first[node]) + child
	}
	return found
}
