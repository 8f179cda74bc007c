package simulator

import (
	"math/bits"

	"github.com/isthmus/isthmus/interwork/sdp"
)

// compress encodes a sample in a codec's G.711 law. CLEARMODE is transparent, so it gets A-law.
func compress(codec sdp.Encoding, sample int16) byte {
	if codec == sdp.PCMU {
		return muLaw(sample)
	}
	return aLaw(sample)
}

// aLaw compresses a sample (G.711): a sign, a segment of three bits and a step
// of four, with every second bit inverted.
func aLaw(sample int16) byte {
	sign := byte(0x80)
	if sample < 0 {
		sign, sample = 0, ^sample
	}
	magnitude := uint16(sample) >> 4
	segment := max(bits.Len16(magnitude)-4, 0)
	step := magnitude >> max(segment-1, 0) & 0x0f
	return (sign | byte(segment)<<4 | byte(step)) ^ 0x55
}

// muLaw compresses a sample by G.711's µ-law, whose segments start from a biased magnitude.
func muLaw(sample int16) byte {
	const bias, most = 33, 1<<13 - 1
	sign, magnitude := byte(0), int(sample)>>2
	if magnitude < 0 {
		sign, magnitude = 0x80, -magnitude
	}
	biased := uint(min(magnitude+bias, most))
	segment := bits.Len(biased) - 6
	return ^(sign | byte(segment)<<4 | byte(biased>>(segment+1)&0x0f))
}
