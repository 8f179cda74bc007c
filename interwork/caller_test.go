package interwork_test

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// Each is followed by five octets of a national number.
const (
	provided           = "0a 07 83 13" // Calling Party Number
	providedRestricted = "0a 07 83 17"
	verified           = "0a 07 83 11"
	generic            = "c0 08 06 83 10" // additional calling party number, not verified
	genericRestricted  = "c0 08 06 83 14"
)

// identityOf returns From, P-Asserted-Identity and Privacy, with "|" between them.
func identityOf(inv interwork.Invite) string {
	var asserted []string
	for _, a := range inv.Asserted {
		asserted = append(asserted, a.String())
	}
	return inv.From.String() + "|" + strings.Join(asserted, ",") + "|" + inv.Privacy
}

const (
	isMobile      = "<" + mobileURI + ">"
	isSwitchboard = "<" + switchboardURI + ">"
	isUnavailable = "<sip:unavailable@unknown.invalid>"
)

func TestHeadersToCallingNumber(t *testing.T) {
	pbxWithNumber, phoneWithNumber := trunk("se trusted caller=0846500499"), trunk("se caller=0846500499")
	const anonymous = "sip:anonymous@anonymous.invalid"
	for _, tc := range []struct {
		name                   string
		trunk                  interwork.Profile
		display, from, privacy string
		asserted               []string
		parameters, headers    string
	}{
		{name: "asserted", trunk: pbx, from: mobileURI, asserted: []string{"tel:0701740605"},
			parameters: provided + mobile, headers: isMobile + "|" + isMobile + "|"},
		{name: "asserted beats configured and From", trunk: pbxWithNumber, from: switchboardURI, asserted: []string{"sip:alice@h", mobileURI},
			parameters: provided + mobile + generic + switchboard, headers: isSwitchboard + "|" + isMobile + "|"},
		{name: "configured beats From", trunk: pbxWithNumber, from: mobileURI,
			parameters: provided + switchboard + generic + mobile, headers: isMobile + "|" + isSwitchboard + "|"},
		{name: "From alone", trunk: pbx, display: "Alice", from: "sip:0701740605@h",
			parameters: verified + mobile, headers: `"Alice" ` + isMobile + "|" + isMobile + "|"},
		{name: "foreign", trunk: pbx, from: "tel:+442079460123",
			parameters: "0a 08 04 11 44 02 97 64 10 32", headers: "<sip:+442079460123@gw.example;user=phone>|<sip:+442079460123@gw.example;user=phone>|"},
		{name: "a name", trunk: pbx, from: "sip:alice@h", headers: "<sip:alice@gw.example>||"},
		{name: "an extension that the plan refuses", trunk: pbx, from: "sip:1001@h", headers: isUnavailable + "||"},

		{name: "untrusted", trunk: phone, from: mobileURI, asserted: []string{switchboardURI},
			parameters: generic + mobile, headers: isMobile + "||"},
		{name: "untrusted, configured", trunk: phoneWithNumber, from: mobileURI, asserted: []string{mobileURI},
			parameters: provided + switchboard + generic + mobile, headers: isMobile + "|" + isSwitchboard + "|"},
		{name: "untrusted, configured, a name", trunk: phoneWithNumber, from: "sip:alice@h",
			parameters: provided + switchboard, headers: isSwitchboard + "|" + isSwitchboard + "|"},

		{name: "id", trunk: pbx, display: "Alice", from: switchboardURI, privacy: "id", asserted: []string{mobileURI},
			parameters: providedRestricted + mobile + genericRestricted + switchboard, headers: anonymousFrom + "|" + isMobile + "|id"},
		{name: "user", trunk: phoneWithNumber, from: "sip:alice@h", privacy: "critical; User",
			parameters: providedRestricted + switchboard, headers: anonymousFrom + "|" + isSwitchboard + "|id"},
		{name: "header", trunk: phone, from: mobileURI, privacy: "header",
			parameters: genericRestricted + mobile, headers: anonymousFrom + "||id"},
		{name: "session", trunk: pbx, from: mobileURI, privacy: "session",
			parameters: verified + mobile, headers: isMobile + "|" + isMobile + "|"},
		{name: "anonymous URI", trunk: pbx, from: anonymous, asserted: []string{mobileURI},
			parameters: providedRestricted + mobile, headers: anonymousFrom + "|" + isMobile + "|id"},
		{name: "anonymous display name", trunk: pbx, display: "Anonymous", from: mobileURI,
			parameters: "0a 07 83 15" + mobile, headers: anonymousFrom + "|" + isMobile + "|id"},
		{name: "none beats an anonymous From", trunk: pbx, from: anonymous, privacy: "none", asserted: []string{mobileURI},
			parameters: provided + mobile, headers: isMobile + "|" + isMobile + "|"},
	} {
		t.Run(tc.name, func(t *testing.T) {
			inv := invite(calledURI, "")
			inv.From, inv.Privacy, inv.Asserted = interwork.Address{Display: tc.display, URI: tc.from}, tc.privacy, addresses(tc.asserted...)
			out := newCall(t, tc.trunk, carrier).invite(inv)
			wantISUP(t, out.Body, ourIAM+toNational+hops30+aLaw+tc.parameters+"00")
			want(t, "the identity", identityOf(out), tc.headers)
		})
	}
}

func TestCallingNumberToHeaders(t *testing.T) {
	for _, tc := range []struct{ name, parameters, trusted, untrusted string }{
		{"none", "", isUnavailable + "||", ""},
		{"not available", "0a 02 00 0b", isUnavailable + "||", ""},
		{"provided", provided + mobile, isMobile + "|" + isMobile + "|", ""},
		{"verified", verified + mobile, isMobile + "|" + isMobile + "|", ""},
		{"with ST", "0a 07 03 13 07 71 04 06 f5", isMobile + "|" + isMobile + "|", ""},
		{"not verified", "0a 07 83 10" + mobile, isMobile + "||", ""},
		{"incomplete", "0a 07 83 93" + mobile, isUnavailable + "||", ""},
		{"incomplete, with another to show", "0a 07 83 93" + mobile + generic + switchboard, isSwitchboard + "||", ""},
		{"generic incomplete", provided + mobile + "c0 08 06 83 90" + switchboard, isMobile + "|" + isMobile + "|", ""},
		{"incomplete and restricted, with itself to show", "0a 07 83 97" + mobile + generic + mobile,
			anonymousFrom + "|<sip:46701740605@gw.example;noa=4;incomplete>|id", anonymousFrom + "||id"},
		{"restricted and not verified", "0a 07 83 14" + mobile, anonymousFrom + "|<" + mobileURI + ";screening=0>|id", anonymousFrom + "||id"},
		{"private", "0a 04 03 53 74 11", "<sip:4711@gw.example;noa=3;npi=5>|<sip:4711@gw.example;noa=3;npi=5>|", "<sip:4711@gw.example>|<sip:4711@gw.example>|"},
		{"a private generic number", provided + mobile + "c0 05 06 03 50 74 11", isMobile + "|" + isMobile + "|", ""},
		{"a private generic number alone", "c0 05 06 03 50 74 11", "<sip:4711@gw.example;noa=3;npi=5>||", "<sip:4711@gw.example>||"},
		{"generic", provided + mobile + generic + switchboard, isSwitchboard + "|" + isMobile + "|", ""},
		{"a short generic number alone", "c0 05 06 03 13 21 43", "<sip:+461234@gw.example;user=phone>||", ""},
		{"another kind of generic number", provided + mobile + "c0 08 01 83 10" + switchboard, isMobile + "|" + isMobile + "|", ""},
		{"generic restricted", provided + mobile + genericRestricted + switchboard, isMobile + "|" + isMobile + "|", ""},
		{"generic restricted alone", genericRestricted + mobile, anonymousFrom + "||id", ""},
		{"restricted", providedRestricted + mobile, anonymousFrom + "|" + isMobile + "|id", anonymousFrom + "||id"},
		{"restricted by the network", "0a 07 83 1f" + mobile, anonymousFrom + "|" + isMobile + "|id", anonymousFrom + "||id"},
		{"not available, with digits", "0a 07 83 1b" + mobile, anonymousFrom + "|" + isMobile + "|id", anonymousFrom + "||id"},
		{"malformed", "0a 01 83", anonymousFrom + "||id", ""},
		{"restricted, with another to show", providedRestricted + mobile + generic + switchboard, isSwitchboard + "|" + isMobile + "|id", isSwitchboard + "||id"},
		{"restricted, with itself to show", providedRestricted + mobile + generic + mobile, anonymousFrom + "|" + isMobile + "|id", anonymousFrom + "||id"},
	} {
		t.Run(tc.name, func(t *testing.T) {
			inv := invite(calledURI, theirIAM+toNational+tc.parameters+"00")
			want(t, "the identity toward a trusted trunk", identityOf(newCall(t, carrier, plainE164).invite(inv)), tc.trusted)
			want(t, "the identity toward an untrusted one", identityOf(newCall(t, carrier, phone).invite(inv)), cmp.Or(tc.untrusted, tc.trusted))
		})
	}
}

func TestHeadersBesideAnIAM(t *testing.T) {
	for _, tc := range []struct {
		name, from, privacy, asserted string
		to                            interwork.Profile
		in, out                       string
	}{
		{"the IAM's number stands", switchboardURI, "", switchboardURI, carrier, provided + mobile, provided + mobile},
		{"an anonymous From does not restrict it", "sip:anonymous@h", "", "", carrier, provided + mobile, provided + mobile},
		{"none does not release it", mobileURI, "none", "", carrier, providedRestricted + mobile, providedRestricted + mobile},
		{"From supplies none", mobileURI, "", "", carrier, "", ""},
		{"asserted supplies one", "sip:h", "", mobileURI, carrier, "", provided + mobile},
		{"for one not available", "sip:h", "", mobileURI, carrier, "0a 02 00 0b", provided + mobile},
		{"for one restricted and left out", "sip:h", "", mobileURI, carrier, "0a 02 00 07", providedRestricted + mobile},
		{"id restricts all", mobileURI, "id", "", carrier, provided + mobile + generic + switchboard, providedRestricted + mobile + genericRestricted + switchboard},
		{"id leaves the number to show", switchboardURI, "id", mobileURI, stranger, providedRestricted + mobile + generic + switchboard, generic + switchboard},
		{"user does not", switchboardURI, "id;user", mobileURI, stranger, providedRestricted + mobile + generic + switchboard, ""},
	} {
		t.Run(tc.name, func(t *testing.T) {
			const start = theirIAM + toNational + "fe 01 55"
			inv := invite(calledURI, start+tc.in+"00")
			inv.From.URI, inv.Privacy, inv.Asserted = tc.from, tc.privacy, addresses(strings.Fields(tc.asserted)...)
			wantISUP(t, newCall(t, carrier, tc.to).invite(inv).Body, start+tc.out+"00")
		})
	}
}

func TestPartiesFollowTheOutgoingPlan(t *testing.T) {
	c := newCall(t, carrier, transit)
	out := c.invite(invite(calledURI, theirIAM+toNational+providedRestricted+mobile+"0b 07 83 10"+switchboard+"00"))
	wantISUP(t, out.Body, theirIAM+toInternational+"0a 08 84 17 64"+mobile+"0b 08 84 10 64"+switchboard+"00")
	var changes []string
	for _, change := range c.changes {
		changes = append(changes, fmt.Sprintf("%s: %s > %s, %t", change.Field, change.Before, change.After, change.Restricted))
	}
	want(t, "the changes", strings.Join(changes, "\n"), `called: 846500412 (NoA 3) > +46846500412, false
called: +46846500412 > 46846500412 (NoA 4), false
calling: +46701740605 > 46701740605 (NoA 4), true
redirecting: +46846500499 > 46846500499 (NoA 4), false`)
	calling, restricted := c.setup.Calling()
	want(t, "Calling", fmt.Sprint(calling, " ", restricted), "+46701740605 true")

	wantISUP(t, c.respond(200, body("", "09 01 21 08 84 13 64"+switchboard+"00")).Body, "09 01 21 07 83 13"+switchboard+"00")
}

func TestUntrustedTrunkAssertsNothing(t *testing.T) {
	claims := interwork.Invite{
		RequestURI: calledURI, MaxForwards: 70,
		From:     interwork.Address{URI: "tel:+46701740605;cpc=priority"},
		Asserted: []interwork.Address{{Display: "Police", URI: "tel:+46846500499;cpc=operator"}},
		Body: body(audio, "01 00 20 01 0b 00"+toNational+provided+mobile+provided+switchboard+"09 01 0b"+
			"c0 08 07 83 13"+switchboard+"3f 07 83 13"+switchboard+"00"),
	}
	out := newCall(t, stranger, carrier).invite(claims)
	wantISUP(t, out.Body, theirIAM+toNational+"09 01 0a"+"c0 08 07 83 10"+switchboard+"3f 07 83 10"+switchboard+generic+mobile+"00")

	for _, from := range trunks {
		for _, to := range trunks {
			if from.Trusted {
				continue
			}
			out := newCall(t, from, to).invite(claims)
			if id := identityOf(out); out.Asserted != nil || strings.Contains(id, "cpc") || strings.Contains(id, "Police") {
				t.Errorf("the identity is %s", id)
			}
			if to.ISUP && decoded(out.Body).Has(isup.CodeCallingPartyNumber) {
				t.Errorf("a Calling Party Number leaves: % x", out.Body.ISUP.Message)
			}
		}
	}

	for in, out := range map[string]string{
		"04 03 00 01" + provided + mobile + "00":    "04 03 00 00",                       // INF
		"38 01 c0 08 06 83 13" + mobile + "00":      "38 01" + generic + mobile + "00",   // SGM
		"33 01 45 07 83 13" + mobile + "00":         "33 01 45 07 83 10" + mobile + "00", // FAC, call transfer number
		"28 04 03 00 01" + provided + mobile + "00": "",                                  // PAM
	} {
		wantISUP(t, newCall(t, stranger, carrier).forward(interwork.Profile.Read, interwork.Message{Body: body("", in)}).Body, out)
	}
	wantISUP(t, newCall(t, carrier, stranger).respond(200, body("", "09 01 21 07 83 13"+mobile+"00")).Body, "09 00")
}

func TestCategory(t *testing.T) {
	for _, tc := range []struct {
		cpc    string
		octets []string // the first is the one that cpc maps to
	}{
		{"unknown", []string{"00"}},
		{"operator", []string{"02", "01", "03", "04", "05", "09"}},
		{"priority", []string{"0b"}},
		{"data", []string{"0c"}},
		{"test", []string{"0d"}},
		{"payphone", []string{"0f"}},
		{"mobile-hplmn", []string{"10"}},
		{"mobile-vplmn", []string{"11"}},
		{"ordinary", []string{"0a", "fe"}},
		{"prison", []string{"0a"}},
	} {
		for _, uri := range []string{"tel:+46701740605;cpc=%s", "sip:+46701740605;cpc=%s@h", "sip:+46701740605@h;user=phone;CPC=%s"} {
			inv := invite(calledURI, "")
			inv.Asserted = addresses(fmt.Sprintf(uri, tc.cpc))
			wantISUP(t, newCall(t, pbx, carrier).invite(inv).Body, "01 10 48 00"+tc.octets[0]+"03"+toNational+hops30+aLaw+provided+mobile+"00")
		}
		asserted := "sip:+46701740605;cpc=" + tc.cpc + "@gw.example;user=phone"
		if tc.octets[0] == "0a" {
			asserted = mobileURI
		}
		for _, octet := range tc.octets {
			out := newCall(t, carrier, pbx).invite(invite(calledURI, "01 00 20 01"+octet+"00"+toNational+provided+mobile+"00"))
			if !slices.Equal(out.Asserted, addresses(asserted)) {
				t.Errorf("category %s is asserted as %v, want %s", octet, out.Asserted, asserted)
			}
		}
	}
}

func TestDisplayNameStaysText(t *testing.T) {
	a := interwork.Address{Display: "a\"b\\\r\nVia: \xff", URI: "sip:h"}
	want(t, "the header", a.String(), `"a\"b\\  Via: ?" <sip:h>`)
}
