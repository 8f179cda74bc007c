package privacy_test

import (
	"slices"
	"testing"

	"github.com/isthmus/isthmus/internal/privacy"
	"github.com/isthmus/isthmus/isup"
)

func TestNumbersAreFoundInEveryForm(t *testing.T) {
	var restricted privacy.Numbers
	restricted.Add("+46 70 174 06 05")
	restricted.Add("4711") // This one is too short to search for.
	for octets, want := range map[string]bool{
		"sip:0701740605@example.org": true,
		"(070) 174-06.05":            true,
		"\x07\x71\x04\x06\x05":       true,
		"\x70\x17\x40\x60\x50":       true,
		"174a0605":                   false,
		"0701740606":                 false,
		"port 4711":                  false,
	} {
		if got := restricted.InOctets([]byte(octets)); got != want {
			t.Errorf("%q: got %v, want %v", octets, got, want)
		}
	}
}

func TestLearnTakesOnlyRestrictedNumbers(t *testing.T) {
	var restricted privacy.Numbers
	restricted.Learn(isup.New(isup.IAM,
		isup.CallingPartyNumber{Digits: "701740605", Presentation: isup.PresentationRestricted},
		isup.RedirectingNumber{Digits: "701740606"},
		isup.OriginalCalledNumber{Digits: "701740607", Presentation: isup.AddressNotAvailable}))
	if want := (privacy.Numbers{"1740605", "1740607"}); !slices.Equal(restricted, want) {
		t.Errorf("got %v, want %v", restricted, want)
	}
}

func TestAsksFor(t *testing.T) {
	for header, want := range map[string]bool{"id": true, "header; ID": true, "user,id": true, "none": false, "idle": false, "": false} {
		if got := privacy.AsksFor(header, "id"); got != want {
			t.Errorf("%q: got %v, want %v", header, got, want)
		}
	}
}
