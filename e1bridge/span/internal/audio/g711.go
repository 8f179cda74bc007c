// Package audio is the sound of a circuit: G.711, tones and their detection.
// Sound is in A-law, 8000 octets a second. Nothing here allocates once it is set up.
package audio

import (
	"github.com/isthmus/isthmus/internal/lib/g711"
)

const (
	// Rate is the number of samples in a second.
	Rate = 8000
	// BlockSize is the 10 ms of sound that a detector takes at a time.
	BlockSize = 80
	// Silence is the A-law octet nearest to zero.
	Silence = 0xd5
)

var (
	linear  = table(expandALaw)
	toMuLaw = table(func(a byte) byte { return g711.MuLaw(expandALaw(a)) })
	toALaw  = table(func(mu byte) byte { return g711.ALaw(expandMuLaw(mu)) })
)

func table[T any](f func(byte) T) (t [256]T) {
	for i := range t {
		t[i] = f(byte(i))
	}
	return t
}

// Linear expands an octet.
func Linear(octet byte) int16 { return linear[octet] }

func expandALaw(octet byte) int16 {
	octet ^= 0x55
	magnitude := int16(octet&0x0f)<<4 + 8
	if segment := octet >> 4 & 7; segment > 0 {
		magnitude = (magnitude + 0x100) << (segment - 1)
	}
	if octet&0x80 == 0 {
		return -magnitude
	}
	return magnitude
}

// muBias makes each segment of µ-law start at a power of two.
const muBias = 0x84

func expandMuLaw(octet byte) int16 {
	octet = ^octet
	magnitude := (int16(octet&0x0f)<<3+muBias)<<(octet>>4&7) - muBias
	if octet&0x80 != 0 {
		return -magnitude
	}
	return magnitude
}

// ToMuLaw converts sound from A-law, in place.
func ToMuLaw(sound []byte) {
	for i, octet := range sound {
		sound[i] = toMuLaw[octet]
	}
}

// FromMuLaw converts sound to A-law, in place.
func FromMuLaw(sound []byte) {
	for i, octet := range sound {
		sound[i] = toALaw[octet]
	}
}

// Mute overwrites sound with silence.
func Mute(sound []byte) {
	for i := range sound {
		sound[i] = Silence
	}
}

// IsQuiet reports whether no sample exceeds the peak of a sine at about -33 dBm0.
func IsQuiet(sound []byte) bool {
	for _, octet := range sound {
		if (octet^0x55)&0x7f >= 0x20 {
			return false
		}
	}
	return true
}
