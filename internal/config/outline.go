package config

import (
	"slices"
	"strings"

	"github.com/isthmus/isthmus/internal/config/yamlfile"
)

// outline is what a configuration keeps of its file, so that a reload can name
// the keys that have changed. It lists the trunks, and the keys of each section and trunk, in order.
type outline []outlined

type outlined struct {
	trunk string // the trunk that has the key, or "" for a key of a section
	key   string // a path such as "log.level" or a trunk's "timers.t7", or "" for the trunk itself
	at    yamlfile.Position
	hash  uint64 // the hash of the key's value
}

func (o outlined) path() string {
	if o.trunk == "" {
		return o.key
	}
	return strings.TrimSuffix("trunks."+o.trunk+"."+o.key, ".")
}

func outlineOf(root value) (o outline) {
	// With open, add lists the keys within a mapping in place of the mapping's own key.
	add := func(trunk string, name, v value, open bool) {
		if !open || v.Kind != yamlfile.Mapping && v.Kind != yamlfile.Null {
			o = append(o, outlined{trunk, name.Raw, name.At, v.Hash()})
			return
		}
		for inner, item := range v.Entries() {
			o = append(o, outlined{trunk, name.Raw + "." + inner.Raw, inner.At, item.Hash()})
		}
	}
	for name, v := range root.Entries() {
		switch name.Raw {
		case "routes": // Routes have no names, so routeChanges counts them instead.
		case "trunks":
			for trunk, keys := range v.Entries() {
				o = append(o, outlined{trunk: trunk.Raw, at: trunk.At})
				for inner, item := range keys.Entries() {
					add(trunk.Raw, inner, item, inner.Raw == "timers")
				}
			}
		default:
			add("", name, v, true)
		}
	}
	return o
}

// since returns the keys that are new or have another value, and then, without a
// position, those that are gone.
func (o outline) since(old outline) (changed outline) {
	left := make(map[[2]string]uint64, len(old))
	for _, k := range old {
		left[[2]string{k.trunk, k.key}] = k.hash
	}
	for _, k := range o {
		if hash, had := left[[2]string{k.trunk, k.key}]; !had || hash != k.hash {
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
