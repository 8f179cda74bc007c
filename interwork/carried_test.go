package interwork_test

import (
	"bytes"
	"testing"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/mime"
)

// A call's observers hold the carried message as what was on the wire.
func TestPrivacyLeavesTheCarriedMessageAlone(t *testing.T) {
	p := interwork.Profile{ISUP: true, Trusted: true}
	for status, sent := range map[int]*isup.Message{
		200: isup.New(isup.ANM, isup.ConnectedNumber{Plan: isup.PlanISDN, Digits: "846500412"}),
		181: isup.New(isup.ACM, isup.BackwardCallIndicators{}, isup.RedirectionNumber{Plan: isup.PlanISDN, Digits: "846500412"}),
	} {
		octets, err := sent.MarshalBinary()
		if err != nil {
			t.Fatal(err)
		}
		m := interwork.Message{
			Status: status, Services: interwork.Services{{Name: "Privacy", Value: "header"}},
			Body: mime.Body{ISUP: &mime.ISUP{Message: octets}},
		}
		carried, _ := p.Carried(&m)
		if read, _ := new(interwork.Responses).Read(p, m).ISUP.MarshalBinary(); bytes.Equal(read, octets) {
			t.Errorf("%d: the number is not restricted", status)
		}
		if kept, _ := carried.MarshalBinary(); !bytes.Equal(kept, octets) {
			t.Errorf("%d: % x has become % x", status, octets, kept)
		}
	}
}
