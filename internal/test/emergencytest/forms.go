// Package emergencytest generates emergency calls, and the ordinary calls that look
// most like them, for the tests of each kind of trunk.
package emergencytest

import (
	"strings"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

// A Network is a number plan with the called numbers that its trunks may receive.
type Network struct {
	// Name is the plan, followed by its settings.
	Name string
	// Caller is the caller's number in international form.
	Caller isup.Digits
	Forms  []Form
}

// A Form is one way to write a called number, and what must become of it.
type Form struct {
	Nature      isup.NatureOfAddress
	Digits, TNS isup.Digits
	// Called is the number as it must reach a plain SIP trunk.
	Called string
	Kind   Kind
}

// Kind says whether a form is an emergency number, and whether it may wait for more digits.
type Kind uint8

// The kinds of form.
const (
	Ordinary Kind = iota
	Certain       // It is an emergency number that must leave at once.
	Open          // It is an emergency number that further digits could change.
)

const (
	subscriber    = isup.SubscriberNumber
	unknown       = isup.UnknownNumber
	national      = isup.NationalNumber
	international = isup.InternationalNumber
	ported        = isup.RoutingNumberConcatenated
)

// Networks has every plan. The forms are model-derived from the national documents,
// and each ordinary one starts with, or differs by one digit from, an emergency one.
var Networks = []Network{
	{"se area_code=8", "46701740605", []Form{
		{unknown, "112", "", "112", Certain},
		{subscriber, "112", "", "112", Certain},
		{unknown, "90000", "", "112", Certain},
		{unknown, "9542112", "", "112", Certain},
		{national, "379112274", "", "112", Certain},
		{national, "37911200274", "", "112", Certain},
		{ported, "220379112274", "", "112", Certain},
		{national, "379112", "", "112", Open},
		{national, "112", "", "112", Open},
		{national, "112345678", "", "+46112345678", Ordinary},
		{unknown, "0112", "", "112", Open},
		{unknown, "0112345678", "", "+46112345678", Ordinary},
		{international, "46112", "", "112", Open},
		{international, "46112345678", "", "+46112345678", Ordinary},
		{national, "90000", "", "112", Open},
		{national, "900001234", "", "+46900001234", Ordinary},
		{ported, "220112", "", "112", Open},
		{ported, "220112345678", "", "+46112345678", Ordinary},
		{national, "394220112345678", "", "+46112345678", Ordinary},
		{unknown, "95420112345678", "", "+46112345678", Ordinary},
		{national, "37911414274", "", "11414", Ordinary},
		{international, "4314055501", "", "+4314055501", Ordinary},
	}},
	{"at area_code=1", "4315550123", []Form{
		{unknown, "112", "", "112", Certain},
		{unknown, "122", "", "122", Certain},
		{unknown, "140", "", "140", Certain},
		{unknown, "1023133", "", "133", Certain},
		{national, "140", "", "140", Open},
		{national, "14055501", "", "+4314055501", Ordinary},
		{national, "14455501", "23", "+4314455501", Ordinary},
		{international, "43144", "", "144", Open},
		{international, "4314455501", "", "+4314455501", Ordinary},
		{unknown, "014755501", "", "+4314755501", Ordinary},
		{unknown, "1023012255501", "", "+4312255501", Ordinary},
		{international, "12245550123", "", "+12245550123", Ordinary},
		{unknown, "1450", "", "1450", Ordinary},
	}},
	{"au area_code=2", "61491570156", []Form{
		{unknown, "000", "", "000", Certain},
		{unknown, "112", "", "000", Certain},
		{unknown, "14112000", "", "000", Certain},
		{unknown, "14562106", "", "106", Certain},
		{unknown, "000", "14562", "000", Certain},
		{unknown, "145662000789", "", "000", Open},
		{unknown, "000789", "145662", "000", Open},
		{unknown, "145630255501234", "", "+61255501234", Ordinary},
		{unknown, "14560011442079460123", "", "+442079460123", Ordinary},
		{unknown, "0011442079460123", "1456", "+442079460123", Ordinary},
	}},
	{"e164 country_code=43", "4315550123", []Form{
		{unknown, "133", "", "133", Certain},
		{national, "112", "", "112", Open},
		{national, "14055501", "", "+4314055501", Ordinary},
		{international, "4311255501", "", "+4311255501", Ordinary},
	}},
	{"e164", "442079460123", []Form{
		{unknown, "112", "", "112", Certain},
		{national, "112", "", "112", Open},
		{national, "112345678", "", "112345678", Ordinary},
		{international, "46112345678", "", "+46112345678", Ordinary},
		{international, "4314055501", "", "+4314055501", Ordinary},
	}},
}

// Profile returns that of a trusted trunk of the network.
func (n Network) Profile(carriesISUP bool) interwork.Profile {
	words := strings.Fields(n.Name)
	plan, err := numberfmt.Lookup(words[0])
	p := interwork.Profile{Plan: plan, Trusted: true, ISUP: carriesISUP}
	for _, setting := range words[1:] {
		key, value, _ := strings.Cut(setting, "=")
		if err == nil {
			err = p.Numbers.Set(key, value)
		}
	}
	if err != nil {
		panic(err)
	}
	return p
}
