package g711

import (
	"crypto/sha256"
	"fmt"
	"math"
	"testing"
)

func TestALaw(t *testing.T) {
	// The digest of the same samples after "sox -D -t s16 -r 8000 - -t al -".
	const want = "2d2398332fe4506f4fd5abcddd730c0c094ab4b83d4e72d084d8317885383206"
	var codes []byte
	for sample := math.MinInt16; sample <= math.MaxInt16; sample += 8 { // G.711 takes 13 bits
		codes = append(codes, ALaw(int16(sample)))
	}
	if got := fmt.Sprintf("%x", sha256.Sum256(codes)); got != want {
		t.Errorf("the codes have the digest %s", got)
	}
}

func TestMuLaw(t *testing.T) {
	// The digest of the same samples after "sox -D -t s16 -r 8000 - -t ul -".
	const want = "9ef9625b4e5e507d4b693bc8672fafbc070f278d1975cf7a8bf58a3d3e3743f0"
	var codes []byte
	for sample := math.MinInt16; sample <= math.MaxInt16; sample += 4 { // G.711 takes 14 bits
		codes = append(codes, MuLaw(int16(sample)))
	}
	if got := fmt.Sprintf("%x", sha256.Sum256(codes)); got != want {
		t.Errorf("the codes have the digest %s", got)
	}
}
