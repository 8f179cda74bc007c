package interwork_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

func TestCallerFromEachHeader(t *testing.T) {
	withNumber := trunk("se trusted area_code=8 origin=274 caller=0846500499")
	const rpid = "Remote-Party-ID: " + isMobile
	for _, tc := range []struct {
		name       string
		trunk      interwork.Profile
		uri, lines string
		parameters string
	}{
		{"the global number second", pbx, calledURI, "P-Asserted-Identity: <sip:46500001@h>, <tel:+46701740605>", provided + mobile},
		{"the global number first", pbx, calledURI, "P-Asserted-Identity: <tel:+46701740605>|P-Asserted-Identity: <sip:46500001@h>", provided + mobile},
		{"a national number behind an extension", pbx, calledURI, "P-Asserted-Identity: <sip:1001@h>, <sip:0701740605@h>", provided + mobile},
		{"an extension with a plus", pbx, calledURI, "P-Asserted-Identity: <sip:+201@h>, <tel:+46701740605>", provided + mobile},
		{"Remote-Party-ID, private without quotes", pbx, calledURI, rpid + ";privacy=name,uri;screen=yes", providedRestricted + mobile},
		{"an extension", withNumber, calledURI, "P-Asserted-Identity: <sip:1001@h>", provided + switchboard},
		{"an extension beside From", pbx, calledURI, "P-Asserted-Identity: <sip:1001@h>|From: " + isMobile, verified + mobile},
		{"digits that the outgoing plan refuses", withNumber, calledURI, "P-Asserted-Identity: <sip:1234567890123@h>", provided + switchboard},
		{"an extension like a short code, on 112", withNumber, "tel:112", "P-Asserted-Identity: <sip:1101@h>", provided + switchboard},
		{"Remote-Party-ID", withNumber, calledURI, rpid + ";party=calling;screen=yes;privacy=off", provided + mobile},
		{"Remote-Party-ID, not screened", pbx, calledURI, rpid + ";screen=no", "0a 07 83 10" + mobile},
		{"Remote-Party-ID, private", pbx, calledURI, rpid + ";privacy=full", providedRestricted + mobile},
		{"Remote-Party-ID of the called party", withNumber, calledURI, rpid + ";party=called", provided + switchboard},
		{"Remote-Party-ID beside an assertion", pbx, calledURI, rpid + "|P-Asserted-Identity: " + isSwitchboard, provided + switchboard},
		{"P-Preferred-Identity", withNumber, calledURI, "P-Preferred-Identity: " + isMobile, verified + mobile},
		{"P-Preferred-Identity, private", pbx, calledURI, "P-Preferred-Identity: " + isMobile + "|Privacy: id", "0a 07 83 15" + mobile},
		{"neither from an untrusted trunk", phone, calledURI, rpid + "|P-Preferred-Identity: " + isMobile, ""},
	} {
		t.Run(tc.name, func(t *testing.T) {
			out := newCall(t, tc.trunk, carrier).invite(interwork.ParseInvite(tc.uri, headersOf(strings.Split(tc.lines, "|")...), nil))
			called := map[bool]string{true: toNational, false: to112}[tc.uri == calledURI]
			wantISUP(t, out.Body, ourIAM+called+hops30+tc.parameters+"00")
		})
	}
}

func TestRemotePartyIDIsSentOnRequest(t *testing.T) {
	trusted, untrusted := pbx, phone
	trusted.RemotePartyID, untrusted.RemotePartyID = true, true
	const header = "[{Remote-Party-ID " + isMobile + ";party=calling;"
	for parameters, wanted := range map[string][2]string{
		provided + mobile:           {header + "screen=yes;privacy=off}]", header + "screen=yes;privacy=off}]"},
		"0a 07 83 10" + mobile:      {header + "screen=no;privacy=off}]", header + "screen=no;privacy=off}]"},
		providedRestricted + mobile: {header + "screen=yes;privacy=full}]", "[]"},
		"":                          {"[]", "[]"},
	} {
		for i, to := range []interwork.Profile{trusted, untrusted} {
			want(t, "the header for "+parameters, fmt.Sprint(newCall(t, carrier, to).invite(invite(calledURI, theirIAM+toNational+parameters+"00")).Services), wanted[i])
		}
	}

	c := newCall(t, trusted, pbx)
	c.invite(invite(calledURI, ""))
	answer := interwork.ParseMessage(200, "OK", headersOf("Remote-Party-ID: "+isMobile+";party=called;privacy=full"), nil)
	want(t, "the answer's headers", fmt.Sprint(c.backward(c.responses.Read, answer).Services),
		"[{P-Asserted-Identity <tel:+46701740605>} {Privacy id} {Remote-Party-ID <tel:+46701740605>;party=called;screen=yes;privacy=full}]")
}

func TestRemotePartyIDWithholdsTheNameAlone(t *testing.T) {
	inv := interwork.ParseInvite(calledURI, headersOf(`From: "Eva" `+isMobile, `Remote-Party-ID: "Eva" `+isMobile+";privacy=name"), nil)
	want(t, "the identity", identityOf(newCall(t, pbx, phone).invite(inv)), isMobile+"|"+isMobile+"|")
}

func TestEmergencyServiceGetsAnyNumberOfTheCaller(t *testing.T) {
	for parameters, asserted := range map[string]string{
		"0a 07 83 10" + mobile:     "<" + mobileURI + ";screening=0>",
		"0a 07 83 14" + mobile:     "<" + mobileURI + ";screening=0>",
		"0a 03 03 97 24":           "<sip:42@gw.example;noa=3;incomplete>",
		genericRestricted + mobile: "<" + mobileURI + ";screening=0>",
	} {
		out := newCall(t, carrier, pbx).invite(invite("tel:112", theirIAM+to112+parameters+"00"))
		want(t, "the identity for "+parameters, fmt.Sprint(out.Asserted), "["+asserted+"]")
	}
	inv := invite("tel:112", theirIAM+to112+"fe 01 55 00")
	inv.From.URI = mobileURI
	wantISUP(t, newCall(t, carrier, carrier).invite(inv).Body, theirIAM+to112+"fe 01 55"+verified+mobile+"00")
}

func TestEmergencyCallFindsANumberToCallBack(t *testing.T) {
	for _, useless := range []string{"0a 04 81 13 02 01", "0a 00"} { // The extension 201, and a malformed parameter.
		inv := invite("tel:112", theirIAM+to112+useless+"00")
		inv.Asserted = addresses(mobileURI)
		calling, _ := isup.Get[isup.CallingPartyNumber](decoded(newCall(t, carrier, carrier).invite(inv).Body))
		want(t, "the caller beside "+useless, calling.Digits, "701740605")
	}
	user := trunk("se origin=274 caller=202")
	user.TrunkCaller = must(user.Parse("0846500499"))
	wantISUP(t, newCall(t, user, carrier).invite(invite("tel:112", "")).Body, ourIAM+to112+hops30+aLaw+provided+switchboard+"00")
}

// overSIP returns an INVITE as the next gateway receives it.
func overSIP(out interwork.Invite) interwork.Invite {
	headers, body, _ := out.Encode("tag")
	var lines []string
	for _, h := range headers {
		lines = append(lines, h.Name+": "+h.Value)
	}
	return interwork.ParseInvite(out.RequestURI, headersOf(lines...), body)
}

// An IAM's numbers cross a trusted plain SIP trunk of any plan, and come back as they were.
func TestNumbersReadBackFromSIP(t *testing.T) {
	type address struct {
		nature isup.NatureOfAddress
		digits isup.Digits
	}
	networks := []struct {
		plan, called string
		hops         []string
		numbers      []address
	}{
		{"se", calledURI, []string{"se area_code=8", "e164", "e164 country_code=46"}, []address{{3, "701740605"}, {3, "112345678"}, {4, "442079460123"}}},
		{"at", "tel:+4315550123", []string{"at area_code=1", "e164", "e164 country_code=43"}, []address{{3, "15550100"}, {3, "14055501"}, {4, "46846500412"}}},
		{"au cac=1456", "tel:+61255501234", []string{"au area_code=2", "e164", "e164 country_code=61"}, []address{
			{3, "255501901"}, {3, "491570156"}, {3, "015562000"}, {3, "014562000"}, {3, "011562150"}, {3, "010562000"}, {4, "442079460123"},
		}},
		{"e164", calledURI, []string{"e164"}, []address{{3, "701740605"}, {3, "015562000"}, {1, "46500412"}, {2, "0701740605"}, {5, "4711"}, {4, "442079460123"}}},
	}
	for seed := range uint64(2000) {
		p := planter{Rand: rand.New(rand.NewPCG(seed, 2))}
		network := pick(p, networks...)
		exchange, hop := trunk(network.plan+" sip-i trusted"), trunk(pick(p, network.hops...)+" trusted")
		a, b := pick(p, network.numbers...), pick(p, network.numbers...)
		plan := func() isup.NumberingPlan {
			return pick(p, isup.PlanISDN, isup.PlanISDN, isup.PlanPrivate, isup.PlanData, 0)
		}
		calling := isup.CallingPartyNumber{Nature: a.nature, Plan: plan(), Digits: a.digits, Screening: isup.NetworkProvided}
		if p.IntN(2) == 0 { // Q.1912.5 gives a number that may be shown no place for the other values.
			calling.Presentation, calling.Screening = isup.PresentationRestricted, pick(p, isup.NetworkProvided, isup.UserProvidedNotVerified, isup.UserProvidedFailed)
			calling.Incomplete = hop.Plan == exchange.Plan && p.IntN(3) == 0
		}
		redirecting := isup.RedirectingNumber{Nature: b.nature, Plan: plan(), Presentation: pick(p, isup.PresentationAllowed, isup.PresentationRestricted), Digits: b.digits}

		first := newCall(t, hop, exchange).invite(invite(network.called, ""))
		iam := decoded(first.Body)
		iam.Set(calling)
		iam.Set(redirecting)
		iam.Set(isup.RedirectionInformation{Indicator: isup.CallDiverted, Counter: 2})
		first.Body.ISUP.Message = must(iam.MarshalBinary())
		plain := newCall(t, exchange, hop).invite(first)
		back := decoded(newCall(t, hop, exchange).invite(overSIP(plain)).Body)

		gotCalling, _ := isup.Get[isup.CallingPartyNumber](back)
		gotRedirecting, _ := isup.Get[isup.RedirectingNumber](back)
		gotCalled, _ := isup.Get[isup.CalledPartyNumber](back)
		if called, _ := isup.Get[isup.CalledPartyNumber](iam); gotCalling != calling || gotRedirecting != redirecting || gotCalled != called {
			t.Fatalf("seed %d, plan %s over %s:\n%+v %+v %+v went as\n%s %v, and came back as\n%+v %+v %+v", seed, network.plan, hop.Plan.Name(),
				calling, redirecting, called, identityOf(plain), plain.Services, gotCalling, gotRedirecting, gotCalled)
		}
	}
}

func TestBareSpecialNumberIsNotDialled(t *testing.T) {
	for _, description := range []string{"au trusted area_code=2", "e164 trusted", "e164 trusted country_code=61"} {
		inv := invite("tel:+61255501234", "")
		inv.Asserted = addresses("sip:015562000@h")
		calling, _ := isup.Get[isup.CallingPartyNumber](decoded(newCall(t, trunk(description), trunk("au sip-i trusted cac=1456")).invite(inv).Body))
		want(t, "the number from "+description, fmt.Sprint(calling.Digits, " ", calling.Nature), "015562000 national number")
	}
}
