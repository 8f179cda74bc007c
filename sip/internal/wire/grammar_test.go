package wire

import (
	"strings"
	"testing"

	"github.com/isthmus/isthmus/internal/lib/sipuri"
)

var addresses = map[string]Address{
	`sip:a@h`:                          {URI: "sip:a@h"},
	`sip:a@h ; TAG = 1`:                {URI: "sip:a@h", Params: "TAG = 1", Tag: "1"},
	`<sip:a@h;tag=inside>`:             {URI: "sip:a@h;tag=inside"},
	`A B<tel:+4686;cpc=x>;tag=1`:       {URI: "tel:+4686;cpc=x", Params: "tag=1", Tag: "1"},
	`"a \"<b>\\; ,"  < sip:[::1]:5 > `: {URI: "sip:[::1]:5"},
	`<sip:h>;x="y;tag=no";tag=1`:       {URI: "sip:h", Params: `x="y;tag=no";tag=1`, Tag: "1"},
	`"" <urn:service:sos>`:             {URI: "urn:service:sos"},
}

func TestParseAddress(t *testing.T) {
	for text, want := range addresses {
		if got, err := ParseAddress(text); got != want || err != nil {
			t.Errorf("%s: got %+v, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "*", "<>", "alice", "<sip:>", "<sip:a@h", `"open <sip:a@h>`, "<sip:a b@h>", "<sip:a\n@h>", "sip:\x7f"} {
		if got, err := ParseAddress(text); err == nil {
			t.Errorf("%q: got %+v", text, got)
		}
	}
}

func TestHostPort(t *testing.T) {
	for uri, want := range map[string]string{
		"sip:192.0.2.1":                    "192.0.2.1:5060",
		"sip:a;x=1:2?y@192.0.2.1:5070;lr":  "192.0.2.1:5070",
		"sip:[2001:db8::1]:5070?x=y":       "[2001:db8::1]:5070",
		"sip:[::ffff:192.0.2.1]":           "192.0.2.1:5060",
		"sip:192.0.2.1;maddr=[::1]":        "192.0.2.1:5060",
		"sip:192.0.2.1@example.com":        "",
		"sip:192.0.2.1:0":                  "",
		"sip:192.0.2.1:65536":              "",
		"tel:+4686;phone-context=10.0.0.1": "",
	} {
		if got, ok := HostPort(uri); ok != (want != "") || ok && got.String() != want {
			t.Errorf("%s: got %s, %t", uri, got, ok)
		}
	}
	if _, loose := sipuri.HostParam("sip:h;lr?X=y", "lr"); !loose {
		t.Error("lr is not found before headers")
	}
}

// What is read must be written as one address, and read back the same.
func FuzzParseAddress(f *testing.F) {
	for text := range addresses {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		a, err := ParseAddress(text)
		if err != nil {
			return
		}
		HostPort(a.URI)
		if again, err := ParseAddress("<" + a.URI + ">;" + string(a.Params)); err != nil || again.URI != a.URI || again.Tag != a.Tag {
			t.Fatalf("%+v comes back as %+v, %v", a, again, err)
		}
		line, _, _ := strings.Cut(string((&Request{Method: "BYE", URI: a.URI}).Bytes()), "\r\n")
		if want := "BYE " + a.URI + " SIP/2.0"; line != want {
			t.Fatalf("got %q, want %q", line, want)
		}
	})
}
