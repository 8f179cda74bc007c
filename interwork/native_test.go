package interwork_test

import (
	"reflect"
	"testing"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/mime"
	"github.com/isthmus/isthmus/numberfmt"
)

// A circuit earns no more trust, and loses no more privacy, than SIP-I would.
func TestCircuitsAreReadAsSIPIIs(t *testing.T) {
	for _, trusted := range []bool{true, false} {
		for _, presentation := range []isup.Presentation{isup.PresentationAllowed, isup.PresentationRestricted} {
			from := carrier
			from.Trusted = trusted
			iam := isup.New(isup.IAM, isup.NatureOfConnectionIndicators{}, isup.ForwardCallIndicators{}, isup.CategoryPriority, isup.MediumSpeech,
				isup.CalledPartyNumber{Nature: isup.NationalNumber, Plan: isup.PlanISDN, Digits: "846500412F"},
				isup.CallingPartyNumber{Nature: isup.NationalNumber, Plan: isup.PlanISDN, Presentation: presentation, Screening: isup.NetworkProvided, Digits: "701740605"})
			anm := isup.New(isup.ANM, isup.ConnectedNumber{Nature: isup.NationalNumber, Plan: isup.PlanISDN, Presentation: presentation, Digits: "846500412"})
			carried := func(m *isup.Message) mime.Body { return mime.Body{ISUP: &mime.ISUP{Message: must(m.MarshalBinary())}} }

			for _, to := range []interwork.Profile{carrier, pbx, {ISUP: true}, {}} {
				leaves := func(s interwork.Setup, _ []interwork.Change, err error) interwork.Invite {
					var b interwork.Bridge
					s, _, err = b.Forward(must(s, err), to, numberfmt.Settings{})
					return must(to.WriteInvite(must(s, err), "a.invalid", "b.invalid"))
				}
				native := leaves(from.ReadIAM(iam))
				encapsulated := leaves(from.ReadInvite(interwork.Invite{RequestURI: "sip:+46846500412@a.invalid", MaxForwards: 70, Body: carried(iam)}))
				if !reflect.DeepEqual(native, encapsulated) {
					t.Errorf("trusted %t, %s:\n got %+v\nwant %+v", trusted, presentation, native, encapsulated)
				}
			}
			want := new(interwork.Responses).Read(from, interwork.Message{Status: 200, Body: carried(anm)})
			want.Status = 0
			if !reflect.DeepEqual(from.ReadISUP(anm), want) {
				t.Errorf("trusted %t, %s: the ANM is read as %+v, want %+v", trusted, presentation, from.ReadISUP(anm), want)
			}
		}
	}
}

func TestCircuitsSendWhatASignalMeans(t *testing.T) {
	ringing := carrier.WriteProgress(interwork.Signal{Status: 180})
	if !(interwork.Signal{ISUP: ringing}).Alerting() {
		t.Errorf("a 180 without ISUP gives %v", ringing)
	}
	if m := carrier.WriteAnswer(interwork.Signal{Status: 200}); m.Type != isup.ANM {
		t.Errorf("a 200 without ISUP gives %v", m)
	}
	if m := carrier.WriteREL(interwork.Signal{}); m.Type != isup.REL {
		t.Errorf("a release without ISUP gives %v", m)
	}
	for _, m := range []*isup.Message{nil, isup.New(isup.RSC), isup.New(isup.ANM)} {
		if got := carrier.WriteISUP(interwork.Signal{ISUP: m}); got != nil {
			t.Errorf("%v is sent within a call", got)
		}
	}
}
