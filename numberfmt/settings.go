package numberfmt

import (
	"fmt"
	"iter"
	"strings"
)

// Settings are what a plan needs to know beside the digits. They are comparable,
// as cheap to copy as a string, and the zero value has nothing set. A plan
// ignores those it has no use for. docs/reference/configuration.md lists the keys.
type Settings struct {
	// packed holds each key that is set, in ascending order: an octet that
	// no value holds, keyMark plus the key, and then the value.
	packed string
}

const keyMark = 0x80

// A Directory holds settings by number, such as the routing numbers of ported
// numbers. It must be safe for concurrent use.
type Directory interface {
	Lookup(n Number) (Settings, bool)
}

// Keys returns the keys that [Settings.Set] accepts.
func (Settings) Keys() []string {
	names := make([]string, keyCount)
	for k := range keyCount {
		names[k] = keys[k].name
	}
	return names
}

// OfTrunk reports whether a key says how numbers are written on a trunk, so that
// only a trunk's own value counts.
func OfTrunk(name string) bool {
	k, ok := keyNamed(name)
	return ok && keys[k].scope == ofTrunk
}

// Set checks a value and stores it.
func (s *Settings) Set(name, value string) error {
	k, ok := keyNamed(name)
	if !ok {
		return fmt.Errorf("unknown number setting %q: the settings are %s", name, strings.Join(s.Keys(), ", "))
	}
	canonical, ok := keys[k].read(strings.TrimSpace(value))
	if !ok {
		return fmt.Errorf("%s is %q: want %s", name, value, keys[k].want)
	}
	*s = s.with(k, canonical)
	return nil
}

// Get returns a key's value in its canonical form, or "" if it is not set.
func (s Settings) Get(name string) string {
	if k, ok := keyNamed(name); ok {
		return s.get(k)
	}
	return ""
}

// All yields the keys that are set, with their values.
func (s Settings) All() iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		for k, value := range s.unpack() {
			if value != "" && !yield(keys[k].name, value) {
				return
			}
		}
	}
}

// Without returns s with the given keys unset.
func (s Settings) Without(names ...string) Settings {
	for _, name := range names {
		if k, ok := keyNamed(name); ok {
			s = s.with(k, "")
		}
	}
	return s
}

// Or returns s, with what it leaves unset taken from fallback.
func (s Settings) Or(fallback Settings) Settings {
	switch {
	case s.packed == "":
		return fallback
	case fallback.packed == "", s == fallback:
		return s
	}
	merged := s.unpack()
	for k, value := range fallback.unpack() {
		if merged[k] == "" {
			merged[k] = value
		}
	}
	return merged.pack()
}

// Writing returns the settings for writing a number to a trunk whose own are out.
// It is like [Settings.Or], but the keys that are [OfTrunk] are always out's.
func (s Settings) Writing(out Settings) Settings {
	return s.only(func(k key) bool { return keys[k].scope == ofCall }).Or(out)
}

// String returns what is set, in the form "area_code=8 origin=274".
func (s Settings) String() string {
	var pairs []string
	for name, value := range s.All() {
		pairs = append(pairs, name+"="+value)
	}
	return strings.Join(pairs, " ")
}

func (s Settings) get(k key) string {
	start := strings.IndexByte(s.packed, keyMark+byte(k))
	if start < 0 {
		return ""
	}
	return valueAt(s.packed[start+1:])
}

func valueAt(packed string) string {
	for i := range len(packed) {
		if packed[i] >= keyMark {
			return packed[:i]
		}
	}
	return packed
}

func (s Settings) with(k key, value string) Settings {
	if s.get(k) == value {
		return s
	}
	mark, start := keyMark+byte(k), 0
	for start < len(s.packed) && s.packed[start] < mark {
		start++
	}
	before, after := s.packed[:start], s.packed[start:]
	if after != "" && after[0] == mark {
		after = after[1+len(valueAt(after[1:])):]
	}
	if value == "" {
		return Settings{before + after}
	}
	return Settings{before + string([]byte{mark}) + value + after}
}

func (s Settings) only(keep func(key) bool) Settings {
	for i := range len(s.packed) {
		if k := key(s.packed[i] - keyMark); s.packed[i] >= keyMark && !keep(k) {
			return s.with(k, "").only(keep)
		}
	}
	return s
}

// values are settings while they are being put together.
type values [keyCount]string

func (s Settings) unpack() (v values) {
	for rest := s.packed; rest != ""; {
		value := valueAt(rest[1:])
		v[rest[0]-keyMark], rest = value, rest[1+len(value):]
	}
	return v
}

func (v *values) pack() Settings {
	packed := make([]byte, 0, 64)
	for k, value := range v {
		if value != "" {
			packed = append(append(packed, keyMark+byte(k)), value...)
		}
	}
	return Settings{string(packed)}
}

// terms are the settings under which one number is written. What the call asks
// for must be met; what the trunk sets applies to the numbers that it fits.
type terms struct{ call, trunk Settings }

func (t terms) get(k key) string {
	if value := t.call.get(k); value != "" && keys[k].scope == ofCall {
		return value
	}
	return t.trunk.get(k)
}

func (t terms) asked(k key) bool { return t.call.get(k) != "" }

func (t terms) international() bool { return t.get(keyFormat) == formatInternational }
