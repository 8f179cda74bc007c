package rig

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
)

// Sound is 16-bit mono, at the rate of G.711.
const sampleRate = 8000

// wavOfTone returns two minutes of a sine. baresip hangs up when it ends.
func wavOfTone(hertz int) []byte {
	var second []byte
	for i := range sampleRate {
		second = binary.LittleEndian.AppendUint16(second, uint16(int16(16000*math.Sin(2*math.Pi*float64(hertz*i)/sampleRate))))
	}
	sound := bytes.Repeat(second, 120)

	const pcm, channels, sampleSize = 1, 1, 2
	words := func(values ...uint32) (b []byte) {
		for _, v := range values {
			b = binary.LittleEndian.AppendUint32(b, v)
		}
		return b
	}
	return slices.Concat(
		[]byte("RIFF"), words(uint32(36+len(sound))), []byte("WAVE"),
		[]byte("fmt "), words(16, channels<<16|pcm, sampleRate, sampleRate*sampleSize, 8*sampleSize<<16|sampleSize),
		[]byte("data"), words(uint32(len(sound))), sound)
}

// samplesOf ignores the lengths in the header, which a file that is still being
// recorded does not have yet.
func samplesOf(wav []byte) []int16 {
	_, chunk, _ := bytes.Cut(wav, []byte("data"))
	return pcmOf(chunk[min(4, len(chunk)):])
}

func pcmOf(sound []byte) (samples []int16) {
	for i := 0; i+2 <= len(sound); i += 2 {
		samples = append(samples, int16(binary.LittleEndian.Uint16(sound[i:])))
	}
	return samples
}

// dominantTone returns the strongest frequency, to 10 Hz, and its share of the
// energy. Each packet's worth is measured by itself, since a lost packet breaks
// the phase.
func dominantTone(sound []int16) (hertz int, share float64) {
	const packet = sampleRate / 50
	var total float64
	for _, s := range sound {
		total += float64(s) * float64(s)
	}
	for f := 300; f <= 3400; f += 10 {
		var energy float64
		step := cmplx.Rect(1, 2*math.Pi*float64(f)/sampleRate)
		for frame := range slices.Chunk(sound, packet) {
			var sum complex128
			for _, s := range frame {
				sum = sum*step + complex(float64(s), 0)
			}
			energy += 2 * real(sum*cmplx.Conj(sum)) / packet
		}
		if energy/total > share {
			hertz, share = f, energy/total
		}
	}
	return hertz, share
}

// untilTone waits until the last 400 ms of a phone's recording are one tone.
func (p *Process) untilTone(hertz int, recording func() []int16) {
	p.t.Helper()
	const length, precision = sampleRate * 4 / 10, 10
	measured := 0
	p.until(fmt.Sprint("hear ", hertz, " Hz"), func() bool {
		sound := recording()
		if len(sound) < max(length, measured+length/4) {
			return false
		}
		measured = len(sound)
		heard, share := dominantTone(sound[len(sound)-length:])
		return max(heard-hertz, hertz-heard) < precision && share >= 0.8
	})
}
