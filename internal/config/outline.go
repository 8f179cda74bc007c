package config

import (
	"hash/maphash"
	"slices"
	"strings"
)

// outline is what a configuration keeps of its file, so that a reload can name
// the keys that have changed: each section, trunk and key of theirs, in order.
type outline []outlined

type outlined struct {
	trunk string // if the key is a trunk's
	key   string // such as "log.level", or a trunk's "timers.t7"; "" for the trunk itself
	at    position
	sum   uint64 // of the value
}

func (o outlined) path() string {
	if o.trunk == "" {
		return o.key
	}
	return strings.TrimSuffix("trunks."+o.trunk+"."+o.key, ".")
}

func outlineOf(root *node) (o outline) {
	add := func(trunk string, e entry, open bool) {
		if !open || e.value.kind != mapping && e.value.kind != null {
			o = append(o, outlined{trunk, e.key.text, e.key.at, e.value.sum()})
			return
		}
		for _, inner := range e.value.entries {
			o = append(o, outlined{trunk, e.key.text + "." + inner.key.text, inner.key.at, inner.value.sum()})
		}
	}
	for _, section := range root.entries {
		switch section.key.text {
		case "routes": // which have no names
		case "trunks":
			for _, t := range section.value.entries {
				o = append(o, outlined{trunk: t.key.text, at: t.key.at})
				for _, e := range t.value.entries {
					add(t.key.text, e, e.key.text == "timers")
				}
			}
		default:
			add("", section, true)
		}
	}
	return o
}

var sumSeed = maphash.MakeSeed()

// sum is the same for values that differ only in layout, or in the order of their keys.
func (n *node) sum() uint64 {
	join := func(a, b uint64) uint64 { return maphash.Comparable(sumSeed, [2]uint64{a, b}) }
	sum := maphash.String(sumSeed, n.text)
	for _, item := range n.items {
		sum = join(sum, item.sum())
	}
	for _, e := range n.entries {
		sum += join(e.key.sum(), e.value.sum())
	}
	return sum
}

// since returns the keys that are new or have another value, and then, without a
// position, those that are gone.
func (o outline) since(old outline) (changed outline) {
	left := make(map[[2]string]uint64, len(old))
	for _, k := range old {
		left[[2]string{k.trunk, k.key}] = k.sum
	}
	for _, k := range o {
		if sum, had := left[[2]string{k.trunk, k.key}]; !had || sum != k.sum {
			changed = append(changed, k)
		}
		delete(left, [2]string{k.trunk, k.key})
	}
	for _, k := range old {
		if _, gone := left[[2]string{k.trunk, k.key}]; gone {
			changed = append(changed, outlined{trunk: k.trunk, key: k.key})
		}
	}
	return changed
}

func (o outline) where(keep func(outlined) bool) outline {
	return slices.DeleteFunc(slices.Clone(o), func(k outlined) bool { return !keep(k) })
}
