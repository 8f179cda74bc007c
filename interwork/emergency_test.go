package interwork_test

import (
	"fmt"
	"testing"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

// iamFor returns the octets of an IAM with a called number and an unknown parameter.
func iamFor(nature isup.NatureOfAddress, plan isup.NumberingPlan, digits isup.Digits) string {
	iam := must(isup.Decode(unhex(theirIAM + toNational + "fe 01 55 00")))
	iam.Set(isup.CalledPartyNumber{Nature: nature, Plan: plan, Digits: digits})
	return fmt.Sprintf("%x", must(iam.MarshalBinary()))
}

// routed returns the number that an INVITE is routed on, with "!" for an emergency call, or the cause.
func routed(p interwork.Profile, uri, iam string) string {
	setup, _, err := p.ReadInvite(invite(uri, iam))
	switch {
	case err != nil:
		return fmt.Sprint("cause ", uint8(interwork.Refuse(err).Cause()))
	case setup.Emergency():
		return setup.Called.String() + "!"
	default:
		return setup.Called.String()
	}
}

func TestEmergencyNumberInARequestURI(t *testing.T) {
	g500, plain := trunk("au sip-i trusted area_code=2"), trunk("au trusted area_code=2")
	for _, tc := range []struct {
		trunk     interwork.Profile
		uri, want string
	}{
		{g500, "sip:14112000@h", "000!"}, {g500, "sip:14562106@h", "106!"}, {g500, "sip:145662000789@h", "000!"},
		{g500, "sip:1456972000F@h", "000!"}, {g500, "sip:000789@h", "000!"},
		{plain, "sip:14112000@h", "000!"}, {plain, "sip:145662000789@h", "+61262000789"}, {plain, "sip:141120001234@h", "+61220001234"},
		{carrier, "sip:220379112274@h", "112!"}, {carrier, "sip:220112@h", "220112"}, {transit, "sip:379112274@h", "379112274!"},
		{plain, "sip:1831000@h", "000!"}, {plain, "sip:1832000@h", "000!"}, {phone, "sip:1831112@h", "+4681831112"}, {phone, "sip:1831000@h", "+4681831000"},
		{phone, "sip:112%23@h", "112!"}, {phone, "sip:379112@h", "+468379112"},
	} {
		want(t, tc.uri, routed(tc.trunk, tc.uri, ""), tc.want)
		if tc.trunk.ISUP && tc.want[len(tc.want)-1] == '!' {
			want(t, tc.uri+" beside a truncated IAM", routed(tc.trunk, tc.uri, "01 00 20"), tc.want)
		}
	}
}

func TestSoundEmergencyIAMBeatsItsRequestURI(t *testing.T) {
	g500, austria := trunk("au sip-i trusted"), trunk("at sip-i trusted")
	for _, uri := range []string{"sip:14112000@h", "sip:+6114112000@h", "sip:+14112000@h", "sip:2000@h", "sip:0@h", "tel:+61255501234", "tel:+x", "sip:psap@h", "sip:106@h"} {
		want(t, uri, routed(g500, uri, iamFor(2, 1, "14112000")), "000!")
	}
	for _, uri := range []string{"sip:46379112274@h", "sip:+379112274@h", "sip:0379112274@h", "sip:112274@h", calledURI} {
		want(t, uri, routed(carrier, uri, theirIAM+to112+"00"), "112!")
	}
	want(t, "another service", routed(austria, "sip:112@h", iamFor(2, 1, "133")), "133!")
	want(t, "the first digits of the URI's number", routed(austria, "tel:+4314055501", iamFor(3, 1, "140")), "+4314055501")
	want(t, "those digits, ended", routed(austria, "tel:+4314055501", iamFor(3, 1, "140F")), "140!")
	want(t, "an ordinary IAM as it was dialled", routed(trunk("au sip-i trusted area_code=2"), "sip:145662000789@h", iamFor(2, 1, "14560262000789")), "+61262000789")
}

func TestRequestURISpellsItsIAM(t *testing.T) {
	for _, from := range []interwork.Profile{carrier, trunk("se sip-i trusted area_code=8"), trunk("e164 sip-i trusted country_code=46")} {
		for _, user := range []string{"46846500412", "846500412", "+846500412", "0046846500412", "460846500412", "46846500412F"} {
			want(t, user+" for a national number", routed(from, "sip:"+user+"@h", iamFor(3, 1, "846500412")), "+46846500412")
		}
		want(t, "a national number for an international one", routed(from, "sip:846500412@h", iamFor(4, 1, "46846500412")), "+46846500412")
	}
	for _, user := range []string{"46701740605", "701740605", "+220701740605", "+46220701740605", "46220701740605"} {
		want(t, user+" for a ported number", routed(carrier, "sip:"+user+"@h", iamFor(8, 1, "220701740605")), "+46701740605")
	}
	for _, user := range []string{"46846500412", "0846500412"} {
		want(t, user+" without a country", routed(transit, "sip:"+user+"@h", iamFor(3, 1, "846500412")), "846500412")
	}
}

func TestCalledNumberIsE164OnlyIfItSaysSo(t *testing.T) {
	for _, plan := range []isup.NumberingPlan{0, isup.PlanData, isup.PlanTelex, isup.PlanPrivate, 7} {
		national, international := iamFor(3, plan, "846500412"), iamFor(4, plan, "46846500412")
		for _, uri := range []string{calledURI, "sip:846500412@h", "sip:192.0.2.1"} {
			want(t, fmt.Sprint(plan, " beside ", uri), routed(carrier, uri, national), "cause 28")
		}
		_, _, err := carrier.ReadIAM(must(isup.Decode(unhex(national))))
		want(t, "the cause on a circuit", interwork.Refuse(err).Cause(), 28)
		wantISUP(t, newCall(t, carrier, carrier).invite(invite("sip:h", iamFor(3, plan, "379112274"))).Body, iamFor(3, 1, "379112274"))

		// Plan e164 carries the number as it came, and never as an E.164 number.
		inv := invite(calledURI, international)
		out := newCall(t, transit, transit).invite(inv)
		wantISUP(t, out.Body, international)
		want(t, "the SIP-I Request-URI", out.RequestURI, uriOf("46846500412"))
		want(t, "the plain Request-URI", newCall(t, transit, pbx).invite(inv).RequestURI, uriOf("46846500412"))
		want(t, "the status toward a national plan", newCall(t, transit, carrier).refusal(inv).Status, 484)
	}
}

func TestAustrianServices(t *testing.T) {
	for service, code := range map[string]isup.Digits{
		"": "112", ".fire": "122", ".gas": "128", ".police": "133", ".mountain": "140", ".physician": "141", ".ambulance": "144",
		".FIRE.forest": "122", ".marine": "112", ".ecall.manual": "112",
	} {
		for _, pair := range [][2]string{{"at", "at"}, {"e164", "at"}, {"at", "e164"}, {"e164", "e164 country_code=43"}} {
			out := newCall(t, trunk(pair[0]), trunk(pair[1]+" sip-i trusted")).invite(invite("urn:service:sos"+service, ""))
			called, _ := isup.Get[isup.CalledPartyNumber](decoded(out.Body))
			want(t, fmt.Sprint("sos", service, " between ", pair), called.Digits, code)
		}
	}
}

func TestEmergencyPlanServesATrunkWithoutOne(t *testing.T) {
	toward := func(plan string) interwork.Profile {
		p := transit
		p.EmergencyPlan = trunk(plan).Plan
		return p
	}
	want(t, "another numbering plan", routed(toward("at"), "sip:h", iamFor(2, 0, "144")), "144!")
	want(t, "beside an ordinary URI", routed(toward("au"), calledURI, iamFor(2, 1, "14112000")), "14112000!")
	want(t, "a national number that is known to be whole", routed(toward("se"), calledURI, iamFor(3, 1, "379112274")), "379112274!")
	want(t, "a URI alone", routed(toward("at"), "sip:144@h", ""), "144!")
	want(t, "an extension", routed(transit, "sip:144@h", ""), "144")

	sweden := trunk("e164 sip-i trusted country_code=46")
	for _, tc := range []struct {
		trunk     interwork.Profile
		iam       string
		has       numberfmt.Completeness
		ambiguous bool
	}{
		{toward("at"), iamFor(2, 1, "144"), numberfmt.Complete, false},
		{toward("se"), iamFor(3, 1, "379112274"), numberfmt.Complete, false},
		{sweden, iamFor(3, 1, "379112"), numberfmt.Possible, false},
		{sweden, iamFor(3, 1, "394220112"), numberfmt.Possible, true},
		{sweden, iamFor(4, 1, "46394220112"), numberfmt.Possible, true},
		{trunk("au sip-i"), iamFor(2, 1, "14"), numberfmt.TooShort, false},
		{trunk("au sip-i"), iamFor(2, 1, "141"), numberfmt.TooShort, false},
	} {
		iam := must(isup.Decode(unhex(tc.iam)))
		want(t, tc.iam, fmt.Sprint(tc.trunk.Completeness(iam), tc.trunk.Ambiguous(iam)), fmt.Sprint(tc.has, tc.ambiguous))
	}
}

func TestKeysAroundAnEmergencyNumber(t *testing.T) {
	want(t, "code 12 in an IAM", routed(trunk("at sip-i"), "sip:h", iamFor(2, 1, "144CF")), "144!")
	want(t, "code 12 under e164", routed(transit, "sip:h", iamFor(2, 1, "112C")), "112!")
	want(t, "a code for CLIR", routed(phone, "sip:%2331%23112@h", ""), "112!")
}
