// Package g711 compresses linear samples by the A-law and the µ-law of ITU-T G.711.
package g711

import "math/bits"

// ALaw compresses a sample to a sign, a segment of three bits and a step
// of four, with every second bit inverted.
func ALaw(sample int16) byte {
	sign := byte(0x80)
	if sample < 0 {
		sign, sample = 0, ^sample
	}
	magnitude := uint16(sample) >> 4
	segment := max(bits.Len16(magnitude)-4, 0)
	step := magnitude >> max(segment-1, 0) & 0x0f
	return (sign | byte(segment)<<4 | byte(step)) ^ 0x55
}

// MuLaw compresses a sample by the µ-law, whose segments start from a biased magnitude.
func MuLaw(sample int16) byte {
	const bias, most = 33, 1<<13 - 1
	sign, magnitude := byte(0), int(sample)>>2
	if magnitude < 0 {
		sign, magnitude = 0x80, -magnitude
	}
	biased := uint(min(magnitude+bias, most))
	segment := bits.Len(biased) - 6
	return ^(sign | byte(segment)<<4 | byte(biased>>(segment+1)&0x0f))
}
