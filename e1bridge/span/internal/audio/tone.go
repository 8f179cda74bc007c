package audio

import (
	"math"

	"github.com/isthmus/isthmus/internal/lib/g711"
)

// Tone is one or two sines.
type Tone struct {
	hertz     [2]int
	amplitude [2]float32
	cadence   []int // milliseconds on, off, on, …; none for a steady tone
}

// The tones of the network. The ringing tones are those of Sweden, Australia and
// Austria, and the one that most of Europe uses.
var (
	CheckTone = Tone{[2]int{checkHertz}, [2]float32{amplitude(-12)}, nil}
	RingSE    = Tone{[2]int{425}, [2]float32{amplitude(-10)}, []int{1000, 5000}}
	RingAU    = Tone{[2]int{413, 438}, [2]float32{amplitude(-13), amplitude(-13)}, []int{400, 200, 400, 2000}}
	RingAT    = Tone{[2]int{420}, [2]float32{amplitude(-10)}, []int{1000, 5000}}
	Ring      = Tone{[2]int{425}, [2]float32{amplitude(-10)}, []int{1000, 4000}}
)

// fullScale is the level in dBm0 of the loudest sine that A-law holds.
const fullScale = 3.14

func amplitude(dBm0 float64) float32 {
	return float32(math.MaxInt16 * math.Pow(10, (dBm0-fullScale)/20))
}

// sine is one period in as many steps as a second has samples, so that any whole
// frequency is exact.
var sine = func() (s [Rate]float32) {
	for i := range s {
		s[i] = float32(math.Sin(2 * math.Pi * float64(i) / Rate))
	}
	return s
}()

// Fill writes the part of the tone that starts so many samples in.
func (t Tone) Fill(sound []byte, start int) {
	for i := range sound {
		sound[i] = Silence
		if t.isOn(start + i) {
			n := (start + i) % Rate
			sound[i] = g711.ALaw(int16(t.amplitude[0]*sine[n*t.hertz[0]%Rate] + t.amplitude[1]*sine[n*t.hertz[1]%Rate]))
		}
	}
}

func (t Tone) isOn(sample int) bool {
	period := 0
	for _, ms := range t.cadence {
		period += ms
	}
	at := sample / (Rate / 1000) % max(period, 1)
	for i, ms := range t.cadence {
		at -= ms
		if at < 0 {
			return i%2 == 0
		}
	}
	return true
}

const (
	checkHertz  = 2000
	checkBlocks = 4
)

var weakestCheckTone = amplitude(-22)

// CheckDetector recognises the returning tone of a continuity check (Q.724).
// The zero value is ready for use.
type CheckDetector struct{ blocks int }

// Hear takes a block, and reports whether the tone has now lasted 40 ms.
func (d *CheckDetector) Hear(block []byte) bool {
	var phases [Rate / checkHertz]float32
	var energy float32
	for i, octet := range block {
		x := float32(linear[octet])
		phases[i%len(phases)] += x
		energy += x * x
	}
	re, im := phases[0]-phases[2], phases[1]-phases[3]
	toneEnergy := 2 * (re*re + im*im) / BlockSize
	// At 30 Hz off, the most that is allowed, the filter still passes 74 %.
	d.blocks++
	if toneEnergy < 0.6*energy || energy < weakestCheckTone*weakestCheckTone/2*BlockSize {
		d.blocks = 0
	}
	return d.blocks >= checkBlocks
}
