package interwork_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/mime"
	"github.com/isthmus/isthmus/numberfmt"
)

// originOf returns an IAM's category, with "i" if the call is international.
func originOf(b mime.Body) string {
	category, _ := isup.Get[isup.CallingPartyCategory](decoded(b))
	if indicators, _ := isup.Get[isup.ForwardCallIndicators](decoded(b)); indicators.International {
		return fmt.Sprint(uint8(category), "i")
	}
	return fmt.Sprint(uint8(category))
}

func callerIn(b mime.Body) string {
	n, _ := isup.Get[isup.CallingPartyNumber](decoded(b))
	return fmt.Sprintf("%s/%d/%d", n.Digits, n.Nature, n.Presentation)
}

// fromCategory is a call with a number from a caller of that category.
func fromCategory(from interwork.Profile, origin string) interwork.Invite {
	i := initial{optional: "0a 07 83 13" + ozMobile}
	var category int
	must(fmt.Sscanf(origin, "%d", &category))
	if strings.HasSuffix(origin, "i") {
		i.forward = international
	}
	i.category = fmt.Sprintf("%02x", category)
	if from.Variant == interwork.ITU {
		i.called = nationalOz
	}
	return invite("sip:gw.example", i.hex())
}

func TestCallsFromSIP(t *testing.T) {
	for _, tc := range []struct{ asserted, in2000, in2002 string }{
		{"tel:+61491570006", "243 491570006/3/0", "10 491570006/3/0"},
		{"tel:+61491570006;cpc=payphone", "253 491570006/3/0", "15 491570006/3/0"},
		{"tel:+61491570006;cpc=test", "251 491570006/3/0", "13 491570006/3/0"},
		{"tel:+61491570006;cpc=operator", "242 491570006/3/0", "9 491570006/3/0"},
		{"tel:+61491570006;cpc=mobile-hplmn", "247 491570006/3/0", "10 491570006/3/0"},
		{"tel:+61491570006;cpc=priority", "243 491570006/3/0", "10 491570006/3/0"},
		{"tel:+61491570006;cpc=unknown", "10 491570006/3/0", "0 491570006/3/0"},
		{"tel:+442079460123", "10i 011222000/3/1", "10i 442079460123/4/0"},
		{"tel:+442079460123;cpc=operator", "241i 010222000/3/1", "2i 442079460123/4/0"},
		{"sip:nobody@gw.example", "244 011222000/3/1", "10 011222000/3/1"},
		{"sip:nobody@gw.example;cpc=operator", "242 015222000/3/1", "9 015222000/3/1"},
	} {
		inv := invite(sydneyURI, "")
		inv.Asserted = addresses(tc.asserted)
		for to, expected := range map[*interwork.Profile]string{&ed2000: tc.in2000, &ed2002: tc.in2002} {
			out := newCall(t, pbxInOz, *to).invite(inv)
			what := fmt.Sprint(tc.asserted, " toward ", to.Variant)
			want(t, what, originOf(out.Body)+" "+callerIn(out.Body), expected)
			want(t, what+": Privacy", out.Privacy == "id", strings.HasSuffix(expected, "/1"))
			want(t, what+": a hop counter", decoded(out.Body).Has(isup.CodeHopCounter), to == &ed2002)
			want(t, what+": the label", out.Body.ISUP.Version+" "+out.Body.ISUP.Base, to.Variant.String()+" itu-t92+")
		}
	}
}

// What a plain SIP callee says, and what the gateway says itself, is in the caller's edition.
func TestBackwardFromSIP(t *testing.T) {
	c := newCall(t, ed2000, pbxInOz)
	c.invite(fromCategory(ed2000, "243"))
	c.respond(180, mime.Body{})
	forwarded := c.respond(181, mime.Body{})
	event, _ := isup.Get[isup.EventInformation](decoded(forwarded.Body))
	want(t, "the event of a 181", event.Event, isup.EventProgress)
	loop := c.respond(482, mime.Body{})
	wantISUP(t, loop.Body, "0c 02 00 03 0a 80 9f")
	want(t, "the Reason", loop.Reasons[0][:15], "Q.850;cause=31;")

	reason := interwork.Message{Status: 480, Reasons: []string{"Q.850;cause=20"}}
	wantISUP(t, c.backward(interwork.Profile.ReadRelease, reason).Body, "0c 02 00 03 0a 80 92")
	wantISUP(t, newCall(t, ed2000, ed2000).respond(486, mime.Body{}).Body, "0c 02 00 03 0a 80 91")
	wantISUP(t, newCall(t, ed2002, ed2000).backward(interwork.Profile.ReadRelease, reason).Body, "0c 02 00 02 8a 94")

	absent := interwork.Release(isup.CauseSubscriberAbsent)
	wantISUP(t, must(ed2000.Write(absent)).Body, "0c 02 00 03 03 80 92")
	wantISUP(t, must(ed2002.Write(absent)).Body, "0c 02 00 02 83 94")
	relayed, _ := new(interwork.Bridge).Relay(absent, ed2000, ed2000)
	wantISUP(t, must(ed2000.Write(relayed)).Body, "0c 02 00 03 03 80 92")
}

func TestCategoriesToAndFromITU(t *testing.T) {
	for _, tc := range []struct {
		from, to interwork.Profile
		pairs    string
	}{
		{ituInOz, ed2000, "0>10 1i>241i 2>241 9>242 9i>242i 10>243 10i>10i 11>243 12>243 13i>251i 15>253 16>247 17>247 17i>10i 99>10 247>247"},
		{ituInOz, ed2002, "0>0 1i>2i 2>2 8>2 9>9 10i>10i 11>10 14>10 15>15 16>10 99>0 253>15"},
		{ed2000, ituInOz, "10>10i 239>10 241>2i 242>9 243i>10 244>10 247>10 251>13 253>15 15>15 240>0"},
		{ed2002, ituInOz, "0>0 2i>2i 10>10 15i>15i 11>10 253>15"},
		{ituInOz, ituInOz, "253>253 11>11"},
		// An untrusted trunk's "ordinary" is not the 10 of G500:2000.
		{distrusted(ed2000), ed2002, "253>10 10>10"},
		{distrusted(ed2000), ed2000, "253>243 243>243"},
	} {
		for pair := range strings.FieldsSeq(tc.pairs) {
			in, out, _ := strings.Cut(pair, ">")
			got := newCall(t, tc.from, tc.to).invite(fromCategory(tc.from, in))
			want(t, fmt.Sprint(in, " from ", tc.from.Variant, " to ", tc.to.Variant), originOf(got.Body), out)
		}
	}
}

// An INF has no forward call indicators, so those of the IAM count.
func TestCategoryInAnINF(t *testing.T) {
	for origin, category := range map[string]string{"15": "fd", "15i": "0a"} {
		c := newCall(t, ed2002, ed2000)
		c.invite(fromCategory(ed2002, origin))
		out := c.forward(interwork.Profile.Read, interwork.Message{Body: body("", "04 20 00 01 09 01 0f 00")})
		wantISUP(t, out.Body, "04 20 00 01 09 01 "+category+" 00")
	}
}

func TestEditionsOnCircuits(t *testing.T) {
	read := func(octets string) *isup.Message { return must(isup.Decode(unhex(octets))) }
	same := func(m *isup.Message, octets string) {
		t.Helper()
		want(t, m.Type.String(), fmt.Sprintf("%x", must(m.MarshalBinary())), fmt.Sprintf("%x", unhex(octets)))
	}
	var bridge interwork.Bridge
	setup, _, err := ed2002.ReadIAM(read(initial{connection: "08", category: "0f", called: bareNumber, optional: tns14563 + "3d 01 05"}.hex()))
	setup, _, err = bridge.Forward(must(setup, err), ed2000, numberfmt.Settings{})
	same(must(setup, err).ISUP, initial{category: "fd"}.hex())

	relay := func(octets string) interwork.Signal {
		s, _ := bridge.Relay(ed2002.ReadISUP(read(octets)), ed2002, ed2000)
		return s
	}
	want(t, "an APM", ed2000.WriteISUP(relay("41 00")), nil)
	same(ed2000.WriteREL(relay("0c 02 00 02 84 b2")), "0c 02 00 03 04 80 bf")
	same(ed2000.WriteREL(interwork.Release(isup.CauseExchangeRoutingError)), "0c 02 00 03 03 80 9f")
}

func TestCPCOfAnEdition(t *testing.T) {
	for category, cpc := range map[string]string{
		"10": "", "239": "", "243": "", "247": "", "241": ";cpc=operator", "242": ";cpc=operator", "251": ";cpc=test", "253": ";cpc=payphone",
	} {
		for _, to := range editions {
			out := newCall(t, ed2000, to).invite(fromCategory(ed2000, category))
			want(t, "the identity of category "+category, out.Asserted[0].URI, "sip:+61491570006"+cpc+"@gw.example;user=phone")
		}
	}
}

func TestPoliciesOfTable7_1(t *testing.T) {
	policy := func(p interwork.Profile, word string) interwork.Profile {
		return agreeing(p, interwork.Agreement{Unrecognised: must(interwork.ParseCategoryPolicy(word))})
	}
	for i, tc := range []struct {
		from, to interwork.Profile
		in, out  string
	}{
		{ed2002, ed2002, "11", "11"},
		{ed2002, ed2000, "11", "243"},
		{policy(ed2002, "map"), ed2002, "11", "10"},
		{policy(ed2002, "map"), ed2002, "241", "2i"},
		{policy(ed2002, "map"), ed2002, "200", "0"},
		{policy(ed2000, "map"), ed2000, "15", "253"},
		{policy(ed2002, "pass"), ed2000, "11", "11"},
		{policy(ed2002, "pass"), ed2000, "15", "253"},
		{policy(ed2002, "pass"), ituInOz, "200", "200"},
		{ed2000, policy(ed2002, "pass"), "247", "247"},
		{ed2000, policy(ed2002, "pass"), "10", "10i"}, // table 13-1 note 1: 10 cannot pass as it is
		{policy(ed2002, "release"), ed2000, "15", "253"},
		{ed2000, policy(ed2002, "release"), "247", "10"},
	} {
		want(t, fmt.Sprint("case ", i), originOf(newCall(t, tc.from, tc.to).invite(fromCategory(tc.from, tc.in)).Body), tc.out)
	}
	strict := policy(ed2002, "release")
	for _, to := range editions {
		wantISUP(t, newCall(t, strict, to).refusal(fromCategory(ed2002, "11")).Body, "0c 02 00 02 83 95")
	}
	emergency := invite("sip:gw.example", initial{category: "0b", called: triple0}.hex())
	want(t, "an emergency call's category", originOf(newCall(t, strict, ed2000).invite(emergency).Body), "243")
}

// The gateway diverts no call, and lets no caller follow a redirection.
func TestInhibitedDiversion(t *testing.T) {
	want(t, "the category", originOf(newCall(t, ed2000, ed2000).invite(fromCategory(ed2000, "239")).Body), "239")
	c := newCall(t, ed2000, pbxInOz)
	c.invite(fromCategory(ed2000, "239"))
	moved := c.respond(302, mime.Body{})
	want(t, "the status", moved.Status, 480)
	wantISUP(t, moved.Body, "0c 02 00 03 0a 80 9f")
}

func TestCallerWithoutSpecialNumber(t *testing.T) {
	bare2000, bare2002 := interwork.G500v2000.Profile(), interwork.G500v2002.Profile()
	for _, called := range []string{concatenated, triple0} {
		iam := func(category, optional string) string {
			return initial{category: category, called: called, optional: optional}.hex()
		}
		wantCrossing(t, bare2002, bare2000, iam("0a", "0a 08 04 13"+londoner), iam("f3", "0a 02 00 0b"))
		wantCrossing(t, bare2000, bare2002, iam("f3", "0a 02 00 0b"), iam("0a", ""))
		wantCrossing(t, bare2000, ed2002, iam("f2", "0a 02 00 0b"), iam("09", "0a 07 83 1f 10 25 22 00 00"))
	}
}

// Even under a plan that would write it otherwise.
func TestOwnCountryIsNational(t *testing.T) {
	from, to := ed2002, ed2000
	from.Plan, to.Plan = transit.Plan, transit.Plan
	wantCrossing(t, from, to, initial{category: "0a", optional: "0a 08 84 13 16" + ozMobile}.hex(), initial{category: "f3", optional: "0a 07 83 13" + ozMobile}.hex())
}

func TestEndlessTNS(t *testing.T) {
	iam := initial{category: "0a", called: bareNumber, optional: "23 ff 20" + strings.Repeat("11", 254)}.hex()
	_, _, err := interwork.Convert(must(isup.Decode(unhex(iam))), ed2002, ed2000)
	want(t, "the cause", interwork.Refuse(err).Cause(), isup.CauseInvalidNumberFormat)
}

func TestScreeningComesLast(t *testing.T) {
	for _, tc := range []struct {
		name     string
		from, to interwork.Profile
		in, out  initial
	}{
		{"restricted by the network", ed2002, ed2000, initial{category: "0a", optional: "0a 07 83 1f" + ozOffice}, initial{category: "f3"}},
		{"a redirecting number that stands in", ed2000, ed2002, initial{category: "f3", optional: "0a 02 00 0b 0b 07 83 14" + ozOffice}, initial{category: "0a"}},
		{"kept by agreement", ed2002, agreeing(ed2000, interwork.Agreement{Keep: []isup.ParameterCode{0xfe}}),
			initial{category: "0a", optional: "0a 07 83 17" + ozOffice + "fe 05" + ozOffice}, initial{category: "f3"}},
	} {
		t.Run(tc.name, func(t *testing.T) {
			c := newCall(t, tc.from, distrusted(tc.to))
			out := c.invite(invite("sip:gw.example", tc.in.hex()))
			wantISUP(t, out.Body, tc.out.hex())
			want(t, "the number is in a header", strings.Contains(identityOf(out), "5509876"), false)
			for _, change := range c.changes {
				if strings.Contains(change.Before+change.After, "5509876") && !change.Restricted {
					t.Errorf("%v is not marked as restricted", change)
				}
			}
		})
	}
}

// Whatever a message holds, what G500:2000 is sent needs no second conversion.
func TestCrossingIsComplete(t *testing.T) {
	rows, random := section13(), rand.New(rand.NewPCG(13, 0))
	for range 3000 {
		m := must(isup.Decode(unhex(rows[random.IntN(len(table13_1)+len(tables13_3to5))].in2002)))
		for range random.IntN(5) {
			extra := isup.RawParameter{Code: isup.ParameterCode(1 + random.IntN(0x90))}
			for range random.IntN(7) {
				extra.Value = append(extra.Value, byte(random.Uint32()))
			}
			if m.Body() == nil && interwork.CanDrop(extra.Code) && !m.Has(extra.Code) {
				m.Parameters = append(m.Parameters, extra)
			}
		}
		once, _, err := interwork.Convert(m, ed2002, ed2000)
		if err != nil {
			continue
		}
		twice, changes, err := interwork.Convert(once, ed2002, ed2000)
		if err != nil || string(must(twice.MarshalBinary())) != string(must(once.MarshalBinary())) {
			t.Fatalf("%s\nstill needs %v, %v", once.Describe(), changes, err)
		}
	}
}

// FuzzConvert takes any message between any two variants.
func FuzzConvert(f *testing.F) {
	for _, row := range slices.Concat(table13_1, tables13_3to5) {
		f.Add(uint8(3), unhex(row.in2000)) // to 2002
		f.Add(uint8(1), unhex(row.in2002))
	}
	f.Fuzz(func(t *testing.T, pair uint8, octets []byte) {
		m, err := isup.Decode(octets)
		if err != nil {
			return
		}
		from, to := editions[pair%3], editions[pair/3%3]
		out, _, err := interwork.Convert(m, from, to)
		if err == nil && out == nil && (m.Type == isup.IAM || m.Type == isup.REL) {
			t.Fatalf("the %s is lost", m.Type)
		}
		if out != nil {
			must(isup.Decode(must(out.MarshalBinary())))
		}
	})
}
