package wire

import (
	"bytes"
	"net/netip"
	"slices"
	"strings"
	"testing"
)

func crlf(text string) string { return strings.ReplaceAll(text, "\n", "\r\n") }

var (
	invite = crlf(`INVITE sip:+4686;npdi@h;user=phone SIP/2.0
v: SIP/2.0/UDP [2001:db8::1] : 5070 ;BRANCH=z9hG4bK1;oc-algo="a,b"; rport, SIP/2.0/TCP h
f: "A, B" <sip:a@h>
 ;tag=1
t: tel:+4686
i: id
CSeq: 7  INVITE
Reason: SIP;text="x, y",, Q.850
reason: X
l: 3

`) + "\x09\r\x00"
	ringing = crlf(`SIP/2.0 180
Via: SIP/2.0/TCP h;branch=z9hG4bK1
From: <sip:a@h>;tag=1
To: <sip:b@h>;tag=2
Call-ID: id
CSeq: 7 INVITE

`)
	source = netip.MustParseAddrPort("192.0.2.1:4000")
)

func TestParse(t *testing.T) {
	data := []byte(invite)
	m, err := Parse(data)
	if err != nil {
		t.Fatal(err)
	}
	clear(data) // the reader reuses its buffer
	if m.Method != "INVITE" || m.RequestURI != "sip:+4686;npdi@h;user=phone" || m.CSeq != 7 || m.CallID != "id" ||
		m.Via != (Via{"2001:db8::1", 5070, "z9hG4bK1", true}) || m.From.Tag != "1" || m.To.URI != "tel:+4686" || string(m.Body) != "\x09\r\x00" {
		t.Errorf("got %+v", m)
	}
	if got := m.List("Reason"); !slices.Equal(got, []string{`SIP;text="x, y"`, "Q.850", "X"}) {
		t.Errorf("got %q", got)
	}
	if m, err := Parse([]byte(ringing)); err != nil || m.Status != 180 || m.Method != "INVITE" || m.To.Tag != "2" {
		t.Errorf("got %+v, %v", m, err)
	}
}

func TestEveryTruncationIsRefused(t *testing.T) {
	for _, text := range []string{invite, ringing} {
		for n := range len(text) {
			if _, err := Parse([]byte(text[:n])); err == nil {
				t.Errorf("accepts %q", text[:n])
			}
		}
	}
}

// Even a stranger is answered, so a long Via must not be copied for each parameter.
func TestStampingALongVia(t *testing.T) {
	via := "SIP/2.0/UDP h" + strings.Repeat(";x", 30_000)
	if n := testing.AllocsPerRun(1, func() { addReceived(via, Via{Host: "h"}, source) }); n > 100 {
		t.Errorf("%v allocations, want at most 100", n)
	}
}

func TestBareLFBringsInNoHeader(t *testing.T) {
	m, err := Parse([]byte(strings.Replace(invite, "reason: X", "Subject: x\nP-Asserted-Identity: <tel:112>", 1)))
	if err != nil || m.Get("P-Asserted-Identity") != "" {
		t.Errorf("got %+v, %v", m, err)
	}
}

// An error is logged and sent back, and the message may hold a restricted number.
func TestErrorsQuoteNothing(t *testing.T) {
	for _, edit := range [][2]string{{"INVITE sip", "4686 x sip"}, {"@h;user", "@h:4686x;user"}, {"t: tel:", "t: <tel:"}, {"t: tel:", "t tel"}, {"l: 3", "l: 4686x"}} {
		if _, err := Parse([]byte(strings.Replace(invite, edit[0], edit[1], 1))); err == nil || strings.Contains(err.Error(), "4686") {
			t.Errorf("%s: got %v", edit[1], err)
		}
	}
}

func TestWrite(t *testing.T) {
	req, _ := Parse([]byte(invite))
	got := Response{Status: 183, Phrase: "a\r\nb", ToTag: "2", Headers: []Header{{Name: "X", Value: "c\nd"}}, Body: []byte{0}}.Bytes(req, source)
	want := crlf(`SIP/2.0 183 a  b
Via: SIP/2.0/UDP [2001:db8::1] : 5070;BRANCH=z9hG4bK1;oc-algo="a,b";rport=4000;received=192.0.2.1
Via: SIP/2.0/TCP h
From: "A, B" <sip:a@h> ;tag=1
To: tel:+4686;tag=2
Call-ID: id
CSeq: 7  INVITE
X: c d
Content-Length: 1

`) + "\x00"
	if string(got) != want {
		t.Errorf("got:\n%s", got)
	}
}

// Whatever can be answered gets a response with the lines that we meant, and no more.
func FuzzParse(f *testing.F) {
	f.Add([]byte(invite))
	f.Add([]byte(ringing))
	f.Add([]byte(strings.ReplaceAll(invite, "\r\n", "\n")))
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := Parse(data)
		if m == nil && err == nil {
			t.Fatal("neither a message nor an error")
		}
		if m == nil || m.Status != 0 {
			return
		}
		m.Addresses("Contact")
		response := Response{Status: 400, ToTag: "2"}.Bytes(m, source)
		lines := len(m.List("Via")) + 7
		for _, end := range []string{"\r\n", "\r", "\n"} {
			if bytes.Count(response, []byte(end)) != lines {
				t.Fatalf("want %d lines in %q", lines, response)
			}
		}
		echoed := m.Get("Via") + m.Get("From") + m.Get("To") + m.CallID + m.Get("CSeq")
		if err != nil || len(response) > MaxSize || strings.ContainsFunc(echoed, isControl) {
			return
		}
		if again, err := Parse(response); err != nil || again.CallID != m.CallID || again.CSeq != m.CSeq || again.From != m.From {
			t.Fatalf("%q comes back as %+v, %v", response, again, err)
		}
	})
}
