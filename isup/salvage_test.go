package isup_test

import (
	"bytes"
	"encoding/hex"
	"testing"

	"github.com/isthmus/isthmus/isup"
)

// An IAM for 112 with a calling number and a hop counter, after the figures of Q.763.
const (
	salvageHead    = "010020010a00" + "0206" + "0482101102"
	salvageCalling = "0a07831307710406" + "05"
	salvageIAM     = salvageHead + salvageCalling + "3d011e" + "00"
)

func TestSalvage(t *testing.T) {
	whole, _ := hex.DecodeString(salvageIAM)
	for length := range len(whole) - 1 {
		want := ""
		switch digits := 2 * length; {
		case digits >= len(salvageHead+salvageCalling):
			want = salvageHead + salvageCalling + "00"
		case digits >= len(salvageHead):
			want = "010020010a00" + "0200" + "0482101102"
		}
		got := ""
		if m := isup.Salvage(whole[:length]); m != nil {
			octets, _ := m.MarshalBinary()
			got = hex.EncodeToString(octets)
		}
		if got != want {
			t.Errorf("of %x, got %s, want %s", whole[:length], got, want)
		}
	}
}

func FuzzSalvage(f *testing.F) {
	whole, _ := hex.DecodeString(salvageIAM)
	f.Add(whole[:len(whole)-2])
	f.Fuzz(func(t *testing.T, b []byte) {
		before := bytes.Clone(b)
		m := isup.Salvage(b)
		if !bytes.Equal(b, before) {
			t.Fatal("the input was changed")
		}
		if m == nil {
			return
		}
		// A long mandatory part can put the optional one beyond its pointer's reach.
		if octets, err := m.MarshalBinary(); err == nil {
			if _, err := isup.Decode(octets); err != nil {
				t.Fatalf("%x does not decode: %v", octets, err)
			}
		}
	})
}
