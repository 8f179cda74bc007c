package interwork_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/mime"
)

// headerLines serves lines such as "Privacy: id" as a SIP stack would.
func headerLines(lines ...string) interwork.Headers {
	return func(name string) (values []string) {
		for _, line := range lines {
			if value, ok := strings.CutPrefix(line, name+": "); ok {
				values = append(values, value)
			}
		}
		return values
	}
}

// inviteWith is invite with header lines.
func inviteWith(requestURI, iam string, lines ...string) interwork.Invite {
	inv := interwork.ParseInvite(requestURI, headerLines(lines...), nil)
	inv.Body = body(audio, iam)
	return inv
}

func messageWith(status int, octets string, lines ...string) interwork.Message {
	m := interwork.ParseMessage(status, "", headerLines(lines...), nil)
	m.Body = body("", octets)
	return m
}

// iamWith returns an exchange's IAM with optional parameters.
func iamWith(parameters string) string { return theirIAM + toNational + parameters + " 00" }

func serviceLines(services interwork.Services) (lines []string) {
	for _, h := range services {
		lines = append(lines, h.Name+": "+h.Value)
	}
	return lines
}

func wantLines(t *testing.T, got interwork.Services, want ...string) {
	t.Helper()
	if lines := serviceLines(got); !slices.Equal(lines, want) {
		t.Errorf("the headers are\n%s\nwant\n%s", strings.Join(lines, "\n"), strings.Join(want, "\n"))
	}
}

// wantParameter checks the value of a body's parameter; "" stands for none.
func wantParameter(t *testing.T, b mime.Body, code isup.ParameterCode, want string) {
	t.Helper()
	var got []byte
	for _, raw := range decoded(b).Parameters {
		if raw.Code == code {
			got = append(got, raw.Value...)
		}
	}
	if string(got) != string(unhex(want)) {
		t.Errorf("%v is % x, want % x", code, got, unhex(want))
	}
}

func TestConnectedNumber(t *testing.T) {
	const asserted, connected = `P-Asserted-Identity: "Bo" <sip:0701740605;isub=12@inner.example>`, "09 01 21 07 83 "
	answer := func(from, to interwork.Profile, iam string, m interwork.Message) interwork.Message {
		c := newCall(t, from, to)
		c.invite(invite(calledURI, iam))
		return c.backward(c.responses.Read, m)
	}
	out := answer(carrier, pbx, "", messageWith(200, "", asserted))
	wantISUP(t, out.Body, "07 02 01 01 21 07 83 13"+mobile+"03 06 4d 04 80 50 31 32 00")
	out = answer(transit, pbx, "", messageWith(200, "", asserted, "Privacy: id"))
	wantParameter(t, out.Body, isup.CodeConnectedNumber, "84 17 64"+mobile)

	wantLines(t, answer(pbx, pbx, "", messageWith(200, "", asserted)).Services, `P-Asserted-Identity: "Bo" <tel:+46701740605;isub=12>`)
	wantLines(t, answer(pbx, pbx, "", messageWith(200, "", "P-Asserted-Identity: <sip:bo@inner.example>")).Services, "P-Asserted-Identity: <sip:bo@unknown.invalid>")
	wantLines(t, answer(phone, pbx, "", messageWith(200, "", asserted, "Privacy: id")).Services, "Privacy: id")
	wantLines(t, answer(pbx, phone, "", messageWith(200, "", asserted)).Services)
	wantISUP(t, answer(stranger, pbx, "", messageWith(200, "", asserted, "Privacy: id")).Body, "07 02 01 00")

	wantLines(t, answer(phone, carrier, "", messageWith(200, connected+"13"+mobile+"00")).Services, "P-Asserted-Identity: <tel:+46701740605>")
	wantLines(t, answer(pbx, carrier, "", messageWith(200, connected+"17"+mobile+"00")).Services, "P-Asserted-Identity: <tel:+46701740605>", "Privacy: id")
	wantLines(t, answer(phone, carrier, "", messageWith(200, connected+"17"+mobile+"00")).Services, "Privacy: id")
	wantLines(t, answer(phone, carrier, "", messageWith(200, connected+"13"+mobile+"00", "Privacy: id")).Services, "Privacy: id")
	wantLines(t, answer(pbx, carrier, "", messageWith(200, connected+"10"+mobile+"00")).Services) // not verified
	wantLines(t, answer(pbx, stranger, "", messageWith(200, connected+"13"+mobile+"00")).Services)
	wantISUP(t, answer(carrier, carrier, "", messageWith(200, "09 00", asserted)).Body, "09 00")

	wantParameter(t, answer(carrier, phone, iamWith("08 01 80"), messageWith(200, "", asserted)).Body, isup.CodeConnectedNumber, "00 0b")
	asking := carrier
	asking.RequestConnected = true
	wantParameter(t, newCall(t, pbx, asking).invite(invite(calledURI, "")).Body, isup.CodeOptionalForwardCallIndicators, "80")
	wantParameter(t, newCall(t, carrier, asking).invite(invite(calledURI, iamWith(hops30))).Body, isup.CodeOptionalForwardCallIndicators, "")
}

func TestPrivacyOfARingingPartyLastsUntilItsAnswer(t *testing.T) {
	const asserted = "P-Asserted-Identity: <tel:+46701740605>"
	for _, tc := range []struct {
		ringing interwork.Message
		answer  []string
		want    string
	}{
		{messageWith(180, "", asserted, "Privacy: id"), []string{asserted}, "Privacy: id"},
		{messageWith(183, "", "Remote-Party-ID: <tel:+46701740605>;party=called;privacy=full"), []string{asserted}, "Privacy: id"},
		{messageWith(180, "", "Privacy: id"), []string{asserted, "Privacy: none"}, asserted},
		{messageWith(180, "", "Privacy: id"), []string{asserted, "Privacy: history"}, "Privacy: id"},
		{messageWith(181, "", "Privacy: id"), []string{asserted}, asserted},
		{messageWith(180, "", asserted), []string{asserted}, asserted},
	} {
		c := newCall(t, phone, pbx)
		c.invite(invite(calledURI, ""))
		c.backward(c.responses.Read, tc.ringing)
		wantLines(t, c.backward(c.responses.Read, messageWith(200, "", tc.answer...)).Services, tc.want)
	}
}

func TestUserToUser(t *testing.T) {
	const name, written = "User-to-User: ", "User-to-User: 044869;encoding=hex;purpose=isdn-uui;content=isdn-uui"
	longest := strings.Repeat("5a", 129)
	for value, parameter := range map[string]string{
		"044869": "04 48 69",
		`"044869" ; Encoding=HEX;purpose=isdn-interwork`: "04 48 69",
		longest:                   longest,
		longest + "5a":            "",
		"04486":                   "",
		"044869;encoding=base64":  "",
		"044869;purpose=foo":      "",
		"044869, 0449":            "",
		"0449;purpose=foo,044869": "04 48 69",
	} {
		wantParameter(t, newCall(t, phone, carrier).invite(inviteWith(calledURI, "", name+value)).Body, isup.CodeUserToUserInformation, parameter)
	}
	wantLines(t, newCall(t, carrier, phone).invite(invite(calledURI, iamWith("20 03 04 48 69"))).Services, written)
	wantLines(t, newCall(t, phone, phone).invite(inviteWith(calledURI, "", name+"044869", name+"x;purpose=foo")).Services, written, name+"x;purpose=foo")
	wantLines(t, newCall(t, phone, phone).invite(inviteWith(calledURI, "", name+"x;purpose=foo", "Privacy: id")).Services)
	wantLines(t, newCall(t, pbx, pbx).invite(inviteWith(calledURI, "", name+"x\r\nVia: y;purpose=foo")).Services)

	for status, octets := range map[int]string{180: "06 16 14 01", 183: "2c 02 01", 200: "09 01", 486: "0c 02 04 02 80 91", 0: "0c 02 04 02 80 90"} {
		read := func() reader {
			if status == 0 || status >= 300 {
				return interwork.Profile.ReadRelease
			}
			return new(interwork.Responses).Read
		}
		wantLines(t, newCall(t, phone, carrier).backward(read(), messageWith(status, octets+"20 03 04 48 69 00")).Services, written)
		wantLines(t, newCall(t, phone, phone).backward(read(), messageWith(status, "", written)).Services, written)
		wantParameter(t, newCall(t, carrier, phone).backward(read(), messageWith(status, "", written)).Body, isup.CodeUserToUserInformation, "04 48 69")
	}
}

func TestSubaddress(t *testing.T) {
	uri := func(params string) string { return "sip:+46846500412" + params + "@gw.example;user=phone" }
	for params, element := range map[string]string{
		";isub=12a":                        "71 05 80 50 31 32 61",
		";isub=%0D%0A%3E":                  "71 05 80 50 0d 0a 3e",
		";isub=591;isub-encoding=nsap-bcd": "71 04 80 48 59 1f",
		";isub=39AB;isub-encoding=nsap":    "71 03 80 39 ab",
	} {
		wantParameter(t, newCall(t, phone, carrier).invite(invite(uri(params), "")).Body, isup.CodeAccessTransport, element)
		want(t, "from ISUP", newCall(t, carrier, phone).invite(invite(calledURI, iamWith(parameter("03", "a1"+element)))).RequestURI, uri(params))
		want(t, "from SIP", newCall(t, phone, phone).invite(invite(uri(params), "")).RequestURI, uri(params))
	}
	for _, params := range []string{";isub=" + strings.Repeat("1", 20), ";isub=1a;isub-encoding=nsap-bcd", ";isub=123;isub-encoding=nsap", ";isub=1;isub-encoding=x", ";isub="} {
		wantParameter(t, newCall(t, phone, carrier).invite(invite(uri(params), "")).Body, isup.CodeAccessTransport, "")
	}
	for _, element := range []string{"71 03 a0 12 34", "71 09 80 50 31", "71"} { // user specified, and cut short
		want(t, element, newCall(t, carrier, phone).invite(invite(calledURI, iamWith(parameter("03", element)))).RequestURI, calledURI)
	}

	fax := offering(sdpHead+"m=image 4000 udptl t38\r\n", "")
	fax.RequestURI, fax.From.URI = uri(";isub=1"), "tel:+46701740605;isub=2"
	wantParameter(t, newCall(t, pbx, carrier).invite(fax).Body, isup.CodeAccessTransport, "6d 03 80 50 32 71 03 80 50 31 7d 02 91 84")
	out := newCall(t, pbx, pbx).invite(fax)
	want(t, "the caller", out.Asserted[0].URI, "sip:+46701740605;isub=2@gw.example;user=phone")
	fax.Privacy = "id"
	wantParameter(t, newCall(t, pbx, stranger).invite(fax).Body, isup.CodeAccessTransport, "71 03 80 50 31 7d 02 91 84")
}

func TestInBand(t *testing.T) {
	for octets, c := range map[string]struct {
		inBand bool
		status int
	}{
		"06 16 14 00":                         {false, 180},
		"06 16 14" + inBand:                   {true, 183},
		"06 16 15 00":                         {true, 180}, // interworking
		"06 16 14 01 03 04 1e 02 82 88 00":    {true, 183},
		"06 16 14 01 03 04 1e 02 82 81 00":    {true, 180},
		"06 16 14 01 03 04 1e 02 82 84 00":    {false, 180},
		"06 16 14 01 12 02 84 91 00":          {true, 183},
		"2c 02 00":                            {false, 183},
		"2c 03 00":                            {true, 183},
		"2c 01" + inBand:                      {true, 180},
		"2c 01 01 12 02 84 91 00":             {true, 183},
		"2c 02 01 11 02 12 15 00":             {true, 183},
		"2c 02 01 03 05 a1 1e 02 82 88 00":    {true, 183},
		"2c 02 01 03 06 7d 04 1e 02 82 88 00": {false, 183},
	} {
		want(t, "InBand of "+octets, carrier.InBand(messageWith(183, octets)), c.inBand)
		want(t, "the status of "+octets, newCall(t, phone, carrier).respond(183, body(audio, octets)).Status, c.status)
	}
}

func TestHold(t *testing.T) {
	const held, retrieved = "2c 02 01 2c 01 f9 00", "2c 02 01 2c 01 fa 00"
	var h interwork.Hold
	going := func(direction string) []byte { return []byte(audio + "a=" + direction + "\r\n") }
	says := func(what string, cpg *isup.Message, octets string) {
		t.Helper()
		var got []byte
		if cpg != nil {
			got = must(cpg.MarshalBinary())
		}
		want(t, what, string(got), string(unhex(octets)))
	}
	says("a refresh", h.Offered([]byte(audio)), "")
	says("sendonly", h.Offered(going("sendonly")), held)
	h.Refused()
	says("after a refusal", h.Offered(going("inactive")), held)
	says("once more", h.Offered(going("sendonly")), "")
	says("no offer", h.Offered(nil), "")
	says("music", h.Confirmed(going("sendonly")), "")
	says("by a late offer", h.Confirmed([]byte(audio)), retrieved)
	says("RFC 2543", h.Offered([]byte(strings.ReplaceAll(audio, "192.0.2.1", "0.0.0.0"))), held)
	says("while held itself", h.Offered(going("recvonly")), retrieved)
	h.Answered(going("inactive"))
	says("a held party's refresh", h.Offered(going("inactive")), "")
}

func TestCompatibilityWhereISUPEnds(t *testing.T) {
	unknown := func(instruction string) string { return "fe 01 55 39 02 fe " + instruction }
	for instruction, cause := range map[string]isup.Cause{"80": 99, "e0": 99, "c2": 99, "a0": 110, "c8": 110, "c0": 0, "90": 0} {
		inv := invite(calledURI, iamWith(unknown(instruction)))
		_, err := newCall(t, carrier, pbx).try(inv)
		want(t, "refusal for "+instruction, err != nil, cause != 0)
		if err != nil {
			want(t, "the cause", interwork.Refuse(err).Cause(), cause)
		}
		newCall(t, carrier, carrier).invite(inv)
		newCall(t, carrier, pbx).invite(invite("sip:112@h", theirIAM+"02 09 07 83 10 73 19 21 72 04"+unknown(instruction)+"00"))
	}
	wantISUP(t, newCall(t, carrier, pbx).refusal(invite(calledURI, iamWith(unknown("80")))).Body, "0c 02 00 03 83 e3 fe")
	newCall(t, carrier, pbx).invite(invite(calledURI, iamWith("31 02 00 00 39 04 31 80 fd 80"))) // known, and absent

	for octets, objects := range map[string]bool{"2c 01 01": true, "09 01": true, "0c 02 04 02 80 90": false} {
		err := carrier.ReadISUP(must(isup.Decode(unhex(octets + unknown("80") + "00")))).Objection()
		want(t, "an objection to "+octets, err != nil, objects)
	}
	discarded := newCall(t, pbx, carrier).respond(183, body(audio, "2c 01 01 20 02 04 41"+unknown("a0")+"00"))
	want(t, "the status of a discarded alerting", discarded.Status, 183)
	wantLines(t, discarded.Services)
}

func TestQ1912Causes(t *testing.T) {
	q := pbx
	q.Causes = interwork.Q1912
	causes := map[int]isup.Cause{404: 1, 410: 22, 480: 20, 484: 28, 486: 17, 600: 17, 603: 21, 604: 1}
	for status := 400; status < 700; status++ {
		cause, listed := causes[status]
		if !listed {
			cause = 127
		}
		got, _ := isup.Get[isup.CauseIndicators](q.ReadRelease(interwork.Message{Status: status}).ISUP)
		want(t, "the cause", got, isup.CauseIndicators{Location: isup.LocationBeyondInterworking, Value: cause})
	}
	for status, causes := range map[int][]isup.Cause{
		404: {1, 5, 91}, 410: {22}, 484: {28}, 486: {17}, 502: {27},
		480: {16, 18, 19, 20, 21, 25, 31, 34, 102, 127}, 500: {2, 3, 4, 29, 38, 41, 42, 47, 57, 65, 88, 99, 111},
	} {
		for _, cause := range causes {
			want(t, "the status of "+cause.String(), must(q.Write(interwork.Release(cause))).Status, status)
		}
	}
	want(t, "34 with CCBS possible", newCall(t, q, carrier).respond(503, body("", "0c 02 00 03 84 a2 81")).Status, 486)
	want(t, "a CANCEL", q.ReadCancel(interwork.Message{}).Cause(), 31)
	want(t, "a CANCEL with a Reason", q.ReadCancel(interwork.Message{Reasons: []string{"Q.850;cause=16"}}).Cause(), 16)
	want(t, "a CANCEL by RFC 3398", pbx.ReadCancel(interwork.Message{}).Cause(), 16)
	q.Agreement = &interwork.Agreement{CauseOfStatus: map[int]isup.Cause{480: 19}}
	want(t, "an agreed cause", q.ReadRelease(interwork.Message{Status: 480}).Cause(), 19)
}
