package numberfmt

import (
	"testing"

	"github.com/isthmus/isthmus/isup"
)

var transits = []struct {
	name, trunk string
	address     Address
	allocs      float64
}{
	{"e164", "e164 country_code=44", address(4, "442079460123"), 0},
	{"se", "se", address(3, "846500412"), 1},
	{"se-112", "se", address(3, "379112274"), 2},
	{"se-ported", "se ported=prefix", address(8, "220701740605"), 3},
	{"au", "au", address(2, "145630255501234"), 3},
	{"au-moli-tns", "au carriage=tns", address(2, "14566421800167890401"), 3},
	{"at", "at", withTNS(address(3, "15550123"), "23"), 2},
}

func TestTransitAllocations(t *testing.T) {
	for _, tt := range transits {
		plan, s := trunk(t, tt.trunk)
		if got := testing.AllocsPerRun(100, func() { transit(t, plan, s, tt.address) }); got > tt.allocs {
			t.Errorf("%s: %v allocations, want at most %v", tt.name, got, tt.allocs)
		}
	}
}

func BenchmarkDecodeEncode(b *testing.B) {
	for _, tt := range transits {
		b.Run(tt.name, func(b *testing.B) {
			plan, s := trunk(b, tt.trunk)
			b.ReportAllocs()
			for b.Loop() {
				n, _, _ := plan.Decode(tt.address, s)
				if _, _, err := plan.Encode(n, s); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkParse(b *testing.B) {
	plan, s := trunk(b, "se")
	b.ReportAllocs()
	for b.Loop() {
		if _, _, err := plan.Parse("sip:+46846500412@example.net;user=phone", s); err != nil {
			b.Fatal(err)
		}
	}
}

// BenchmarkTransitIAM decodes an IAM, reads and writes its called number by a
// plan, and encodes it.
func BenchmarkTransitIAM(b *testing.B) {
	for _, tt := range transits {
		b.Run(tt.name, func(b *testing.B) {
			plan, s := trunk(b, tt.trunk)
			in, err := isup.New(isup.IAM, isup.NatureOfConnectionIndicators{}, isup.ForwardCallIndicators{}, isup.CategoryOrdinary, isup.MediumSpeech,
				isup.CalledPartyNumber{Nature: tt.address.Nature, Plan: isup.PlanISDN, Digits: tt.address.Digits},
				isup.CallingPartyNumber{Nature: isup.NationalNumber, Plan: isup.PlanISDN, Digits: "701740605"},
				isup.HopCounter{Count: 13}).MarshalBinary()
			if err != nil {
				b.Fatal(err)
			}
			out := make([]byte, 0, 128)
			b.ReportAllocs()
			for b.Loop() {
				iam, _ := isup.Decode(in)
				called, _ := isup.Get[isup.CalledPartyNumber](iam)
				n, _, _ := plan.Decode(Address{Nature: called.Nature, Digits: called.Digits, TNS: tt.address.TNS}, s)
				a, _, err := plan.Encode(n, s)
				called.Nature, called.Digits = a.Nature, a.Digits
				iam.Set(called)
				if _, unfit := iam.AppendBinary(out); err != nil || unfit != nil {
					b.Fatal(err, unfit)
				}
			}
		})
	}
}
