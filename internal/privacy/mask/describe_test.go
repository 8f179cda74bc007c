package mask

import (
	"math/rand/v2"
	"testing"

	"github.com/isthmus/isthmus/isup"
)

func TestRememberedWordsAreThoseOfTheCodec(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	octets := []byte{0x00, 0x03, 0x10, 0x83, 0xf5} // few, so that indicators recur with other digits
	for code := range 256 {
		for range 150 {
			raw := isup.RawParameter{Code: isup.ParameterCode(code), Value: make([]byte, random.IntN(10))}
			for i := range raw.Value {
				raw.Value[i] = octets[random.IntN(len(octets))]
			}
			first, again := describe(raw), describe(raw)
			if want := describeAnew(raw); first != want || again != want {
				t.Fatalf("%s %x: got %q and then %q, want %q", raw.Code, raw.Value, first, again, want)
			}
		}
	}
}
