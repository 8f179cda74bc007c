package table

import (
	"cmp"
	"slices"
	"sort"

	"github.com/isthmus/isthmus/numberfmt"
)

// Portability says which network a ported number has moved to. It is a
// [numberfmt.Directory].
type Portability struct {
	Summary
	spans      []span // The spans are sorted, and do not overlap.
	recipients []numberfmt.Settings
}

// span is a row in 16 bytes, and free of pointers, so that the garbage collector
// does not look into a table.
type span struct {
	packed uint64 // the first number in the high bits, and the recipient's index in the low bits
	more   uint32 // how many numbers follow the first
	line   uint32
}

// recipientBits has room for every code: there are 1000 routing numbers, and fewer CACs.
const recipientBits = 64 - keyBits

func newSpan(first, last key, recipient, line int) span {
	return span{uint64(first)<<recipientBits | uint64(recipient), uint32(last - first), uint32(line)}
}

func (s span) first() key     { return key(s.packed >> recipientBits) }
func (s span) last() key      { return s.first() + key(s.more) }
func (s span) recipient() int { return int(s.packed & (1<<recipientBits - 1)) }

// Lookup returns the settings that steer a call to a ported number. It does not allocate.
func (p *Portability) Lookup(n numberfmt.Number) (numberfmt.Settings, bool) {
	k, ok := keyOf(n)
	if !ok {
		return numberfmt.Settings{}, false
	}
	i := reaching(p.spans, k)
	if i == len(p.spans) || p.spans[i].first() > k {
		return numberfmt.Settings{}, false
	}
	return p.recipients[p.spans[i].recipient()], true
}

// reaching returns the index of the first span that does not end below k.
func reaching(spans []span, k key) int {
	return sort.Search(len(spans), func(i int) bool { return spans[i].last() >= k })
}

// order sorts the spans in place and trims those that overlap. Overlapping spans must name the same recipient.
func (p *Portability) order(r *report, setting string) {
	slices.SortFunc(p.spans, func(a, b span) int { return cmp.Compare(a.packed, b.packed) })
	kept := p.spans[:0]
	for _, s := range p.spans {
		if len(kept) == 0 || kept[len(kept)-1].last() < s.first() {
			kept = append(kept, s)
			continue
		}
		switch before := kept[len(kept)-1]; {
		case r.full():
			return
		case before.recipient() != s.recipient():
			early, late := kept[reaching(kept, s.first())], s
			if early.line > late.line {
				early, late = late, early
			}
			r.failAt(int(late.line), "%v has %s %s here, and %s on line %d", s.first(), setting,
				p.recipients[late.recipient()].Get(setting), p.recipients[early.recipient()].Get(setting), early.line)
		case s.last() > before.last():
			kept = append(kept, newSpan(before.last()+1, s.last(), s.recipient(), int(s.line)))
		}
	}
	p.spans = kept
}
