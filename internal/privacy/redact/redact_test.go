package redact

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/call"
)

// The package console tests whole calls. These are messages that its gateway and peers would not send.

// restrictedIAM is from 701740605 to 846500412, and callingDigits are that caller's octets.
const (
	restrictedIAM = "010020010a03020907839048560014020a0783170771040605" + "00"
	callingDigits = "0771040605"
)

func unhex(text string) []byte {
	octets, err := hex.DecodeString(text)
	if err != nil {
		panic(err)
	}
	return octets
}

// redacted returns the step of a withheld caller's first message.
func redacted(m call.Message, more ...call.Record) (step Step, wire []byte) {
	var c []Step
	for _, r := range append([]call.Record{call.LegOpened{}, m, call.Identified{Calling: "+46701740605", Restricted: true}, call.LegOpened{Leg: 1}}, more...) {
		c = append(c, Step{Record: r})
	}
	return Steps(c, true, false)[1], m.Wire
}

func TestSIP(t *testing.T) {
	for given, want := range map[string]string{
		`f: "A, \"B\"" <tel:+46-70-174-06-05;isub=12>;tag=1`:                                                  `f: "[masked]" <tel:[masked]>;tag=1`,
		"From: Bo\r\n <sip:b@a.example>":                                                                      "From: [masked]\n <sip:[masked]@a.example>",
		"From: sip:1234@a.example\r\nContent-Length: 1234":                                                    "From: sip:[masked]@a.example\nContent-Length: 1234",
		`From: "Anonymous" <sip:anonymous@a.invalid>`:                                                         `From: "Anonymous" <sip:anonymous@a.invalid>`,
		"To: <sip:0846500412@192.0.2.1:5060>":                                                                 "To: <sip:0846500412@192.0.2.1:5060>",
		"Via: SIP/2.0/UDP a.example;branch=" + callingDigits:                                                  "Via: SIP/2.0/UDP a.example;branch=[masked]",
		"AUTHORIZATION : Digest a=1,\r\n\tresponse=2":                                                         "AUTHORIZATION : Digest [masked]",
		"Proxy-Authorization: secret":                                                                         "Proxy-Authorization: [masked]",
		"no colon, Eva":                                                                                       "[masked]",
		"c: application/sdp\r\n\r\no=eva 1 2 IN IP4 192.0.2.1\r\ns=-\r\ni=Eva\r\nk=clear:key":                 "c: application/sdp\n\no=[masked] 1 2 IN IP4 192.0.2.1\ns=-\ni=[masked]\nk=[masked]",
		"c: application/sdp\r\ne: gzip\r\n\r\nzipped":                                                         "c: application/sdp\ne: gzip\n\n[masked]",
		"c: multipart/mixed;boundary=b\r\n\r\nEva\r\n--b\r\nContent-ID: <eva>\r\n\r\n--Eva\r\n--b--\r\n--Eva": "c: multipart/mixed;boundary=b\n\n[masked]\n--b\n[masked]\n\n[masked]\n--b--\n[masked]",
	} {
		const start = "INVITE sip:112@a.example SIP/2.0"
		if step, _ := redacted(call.Message{Wire: []byte(start + "\r\n" + given)}); step.SIP != start+"\n"+want {
			t.Errorf("got\n%s\nwant\n%s", step.SIP, want)
		}
	}
}

func TestISUPInOtherClothes(t *testing.T) {
	part := func(headers, content string) string {
		return "--b\r\nContent-Type: application/isup\r\n" + headers + "\r\n" + content + "\r\n"
	}
	iam, inBase64 := string(unhex(restrictedIAM)), base64.StdEncoding.EncodeToString(unhex(restrictedIAM))
	for what, parts := range map[string]string{
		"base64":        part("Content-Transfer-Encoding: base64\r\n", inBase64),
		"a second part": part("", "\x09\x00") + part("", iam),
		"passed along":  part("", "\x28"+iam),
		"unknown type":  part("", "\xf0\xff"+iam),
		"trailing":      part("", "\x09\x00"+iam),
		"cut short":     part("", iam[:len(iam)-1]+"\x0a"),
	} {
		// Nothing but the message itself says that the number is restricted.
		wire := []byte("INFO sip:a.example SIP/2.0\r\nContent-Type: multipart/mixed;boundary=b\r\n\r\n" + parts + "--b--\r\n")
		records := []call.Record{call.LegOpened{}, call.Message{}, call.Identified{Calling: "+46701740605", Restricted: what == "unknown type" || what == "trailing"}, call.LegOpened{Leg: 1}, call.Message{Wire: wire}}
		var c []Step
		for _, r := range records {
			c = append(c, Step{Record: r})
		}
		step := Steps(c, true, false)[3]
		if bytes.Contains(wire, unhex(callingDigits)) || strings.Contains(string(wire)+step.SIP, inBase64) || bytes.Contains(step.ISUP.Octets, unhex(callingDigits)) {
			t.Errorf("%s: %q", what, wire)
		}
	}
}

func TestAKeyInEncodedSDP(t *testing.T) {
	sdp := base64.StdEncoding.EncodeToString([]byte("v=0\r\na=crypto:1 AES_CM_128_HMAC_SHA1_80 inline:key\r\n"))
	for _, reveal := range []bool{false, true} {
		wire := []byte("INVITE sip:1@a SIP/2.0\r\nContent-Type: multipart/mixed;boundary=b\r\n\r\n" +
			"--b\r\nContent-Type: application/sdp\r\nContent-Transfer-Encoding: base64\r\n\r\n" + sdp + "\r\n--b--\r\n")
		NewStream(reveal).Next([]call.Record{call.Message{Wire: wire}, call.Identified{}})
		if strings.Contains(string(wire), sdp) {
			t.Errorf("reveal %t: %s", reveal, wire)
		}
	}
}

// With the start gone, the called party's BYE is all that names the caller.
func TestANameOutsideAnAddressWhenTheStartIsGone(t *testing.T) {
	wire := []byte("BYE sip:a.example SIP/2.0\r\nTo: Lindqvist <sip:eva@a.example>\r\nFrom: <sip:0701740605@a.example>\r\n" +
		"Call-ID: eva-070_174_06_05\r\nUser-Agent: Phone of Lindqvist\r\n\r\n")
	step := Steps([]Step{{Record: call.Message{Sent: true, Wire: wire}}}, false, false)[0]
	for _, secret := range []string{"Lindqvist", "eva", "174_06"} {
		if strings.Contains(step.SIP+string(wire), secret) {
			t.Errorf("%s is in\n%s", secret, step.SIP)
		}
	}
}

func TestANameDoesNotSpoilTheProtocol(t *testing.T) {
	const head = "SIP/2.0 200 OK\r\nVia: SIP/2.0/UDP a.example\r\n"
	answer := []byte(head + "From: SIP phone <sip:200@a.example>")
	redacted(call.Message{Wire: []byte("INVITE sip:1@a SIP/2.0\r\nFrom: SIP phone <sip:200@a.example>")}, call.Message{Sent: true, Wire: answer})
	if want := head + "From: xxxxxxxxx <sip:xxx@a.example>"; string(answer) != want {
		t.Errorf("got %q, want %q", answer, want)
	}
}

func TestISUPKeepsItsForm(t *testing.T) {
	const (
		head           = "010020010a0302090783904856001402"
		given, wanting = "0a0783170771040605" + "3f058313214305" + "03086d038050311e0181" + "81081000123456123456" + "00",
			"0a078317eeeeeeee0e" + "3f058313eeee0e" + "03086d038000001e0181" + "81081000000000000000" + "00"
	)
	step, wire := redacted(call.Message{Circuit: &call.Circuit{}, Wire: unhex(head + given)})
	if got := hex.EncodeToString(wire); got != head+wanting || step.ISUP.Octets != nil {
		t.Errorf("got  %s\nwant %s", got, head+wanting)
	}
}

func TestNothingIsShownUntilTheCallerIsKnown(t *testing.T) {
	c := []Step{{Record: call.LegOpened{}}, {Record: call.Message{Wire: []byte("INVITE")}}}
	if steps := Steps(c, true, false); steps != nil {
		t.Errorf("got %+v", steps)
	}
}

func FuzzSteps(f *testing.F) {
	f.Add([]byte("INVITE sip:1@a SIP/2.0\r\nFrom: \"E\" <sip:0701740605@a>\r\nc: multipart/mixed;boundary=b\r\n\r\n"+
		"--b\r\nc: application/sdp\r\n\r\no=e 1 1 IN IP4 a\r\n--b\r\nc: application/isup\r\n\r\n"+string(unhex(restrictedIAM))+"\r\n--b--"), false)
	f.Add(unhex(restrictedIAM), true)
	f.Fuzz(func(t *testing.T, wire []byte, onCircuit bool) {
		m := call.Message{Wire: bytes.Clone(wire)}
		if onCircuit {
			m.Circuit = &call.Circuit{}
		}
		if step, wire := redacted(m); strings.Contains(step.SIP, "1740605") || !onCircuit && step.ISUP == nil && bytes.Contains(wire, []byte("1740605")) {
			t.Errorf("%q is left of it, and %q", wire, step.SIP)
		}
	})
}
