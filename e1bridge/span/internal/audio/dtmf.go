package audio

import (
	"math"
	"math/cmplx"
)

// Key is a DTMF key by its event code in RFC 4733: 0 to 9, then *, #, and A to D.
type Key uint8

// Keys is the number of DTMF keys.
const Keys = 16

var (
	keypad    = [4][4]Key{{1, 2, 3, 12}, {4, 5, 6, 13}, {7, 8, 9, 14}, {10, 0, 11, 15}}
	dtmfHertz = [8]int{697, 770, 852, 941, 1209, 1336, 1477, 1633} // the rows, then the columns (Q.23)
)

// Tone returns the key's sound, with its higher sine at a level and the lower 2 dB below.
func (k Key) Tone(dBm0 int) (t Tone) {
	t.amplitude = [2]float32{amplitude(float64(dBm0 - 2)), amplitude(float64(dBm0))}
	for row := range keypad {
		for column, key := range keypad[row] {
			if key == k {
				t.hertz = [2]int{dtmfHertz[row], dtmfHertz[4+column]}
			}
		}
	}
	return t
}

const (
	// A key is pressed after windowsToPress windows that hold it, and released after windowsToRelease that do not. So 40 ms
	// make a key or a pause, and 20 ms make neither.
	windowsToPress   = 3
	windowsToRelease = 3

	// The two sines must have minPurity of the energy in each window, and provingPurity in the best one. Two harmonics of a
	// high voice can reach 0.92.
	minPurity, provingPurity = 0.8, 0.935

	maxTwist = 8.9 // the greatest ratio of the two sines' powers: 9.5 dB
	// maxDeviation applies to each frequency. It lies between the 1.5 % that must be accepted and the 3.5 % that must be
	// refused.
	maxDeviation = 0.023
	// offTuneLoss is the least share of a sine's power that its filter passes at maxDeviation.
	offTuneLoss = 0.45
)

var weakestSine = amplitude(-32)

// Detector finds DTMF. With each block it looks at the last two, and tells a
// sine's exact frequency by how its phase has moved since the block before. That,
// and the sines' share of the energy, keep speech from passing for a key. The zero
// value is ready for use.
type Detector struct {
	// Pressed says that Key is down, and Level is its higher sine's, in dBm0.
	Pressed bool
	Key     Key
	Level   int

	samples  [windowSize]float32
	previous [8]complex64

	candidate Key
	hits      int
	purest    float32
	drift     [2]complex64 // the sum of the candidate's movements of phase
	misses    int
}

// Hear takes a block. It reports whether that belongs to a key, or may be the
// start of one, and so must not be passed on beside the key's event.
func (d *Detector) Hear(block []byte) (mute bool) {
	key, filters, spectrum, purity := d.analyse(block)
	found := purity >= minPurity
	if !found || key != d.candidate {
		d.candidate, d.hits, d.purest, d.drift = key, 0, 0, [2]complex64{}
	}
	if found {
		for i, f := range filters {
			if d.hits > 0 {
				d.drift[i] += spectrum[f] * complex(real(d.previous[f]), -imag(d.previous[f])) * hop[f]
			}
		}
		d.hits, d.purest = d.hits+1, max(d.purest, purity)
	}
	d.previous = spectrum

	d.misses++
	if found && key == d.Key {
		d.misses = 0
	}
	switch {
	case d.Pressed:
		d.Pressed = d.misses < windowsToRelease
	case d.hits >= windowsToPress && d.purest >= provingPurity && d.inTune(filters):
		d.Pressed, d.Key, d.misses = true, key, 0
		d.Level = int(math.Round(10*math.Log10(float64(power(spectrum[filters[1]]))/(math.MaxInt16*math.MaxInt16)) + fullScale))
	}
	return d.Pressed || d.hits > 0 && d.hits <= windowsToPress
}

func (d *Detector) inTune(filters [2]int) bool {
	for i, f := range filters {
		hertzOff := cmplx.Phase(complex128(d.drift[i])) / (2 * math.Pi) * Rate / BlockSize
		if math.Abs(hertzOff) > maxDeviation*float64(dtmfHertz[f]) {
			return false
		}
	}
	return true
}

// analyse finds the strongest row and column, and their share of the energy if
// their levels are those of a key.
func (d *Detector) analyse(block []byte) (key Key, filters [2]int, spectrum [8]complex64, purity float32) {
	copy(d.samples[:], d.samples[BlockSize:])
	for i, octet := range block[:BlockSize] {
		d.samples[BlockSize+i] = float32(linear[octet])
	}
	var windowed [windowSize]float32
	var total float32
	for i, x := range &d.samples {
		x *= window[i]
		windowed[i] = x
		total += x * x
	}
	// This scales the total as power does, to the sum of all sines' squared amplitudes.
	total *= 2 / windowEnergy
	weakest := weakestSine * weakestSine
	if total < 2*weakest {
		return 0, filters, spectrum, 0
	}

	var strongest [2]float32
	for group := range filters {
		first := 4 * group
		goertzel(&windowed, (*[4]complex64)(turn[first:]), (*[4]complex64)(spectrum[first:]))
		for f := first; f < first+4; f++ {
			if p := power(spectrum[f]); p >= strongest[group] {
				strongest[group], filters[group] = p, f
			}
		}
		if strongest[group] < offTuneLoss*total/(1+maxTwist)/2 {
			return 0, filters, spectrum, 0
		}
	}
	low, high := peak(&windowed, filters[0], strongest[0]), peak(&windowed, filters[1], strongest[1])
	if min(low, high) >= weakest && max(low, high) <= maxTwist*min(low, high) {
		purity = (low + high) / total
	}
	return keypad[filters[0]][filters[1]-4], filters, spectrum, purity
}
