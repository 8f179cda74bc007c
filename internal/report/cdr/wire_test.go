package cdr

import (
	"strings"
	"testing"
)

var invites = map[string]string{ // the calling and the called number
	"INVITE sip:0701740605@h SIP/2.0\r\nFrom: <sip:400@h>;tag=1\r\n\r\nFrom: <sip:body@h>":                                 "400 0701740605",
	"INVITE sip:+468;npdi;rn=1@h;user=phone SIP/2.0\r\nf: sip:a:secret@h;tag=1\r\n\r\n":                                    "a +468",
	"INVITE tel:112;phone-context=+46 SIP/2.0\r\nFrom: <sip:a@h>\r\np-asserted-identity :\r\n tel:+461, <sip:b@h>\r\n\r\n": "+461 112",
	"INVITE urn:service:sos SIP/2.0\r\nFrom: \"x \\\" <sip:fake@h>\" <sips:%2B461@h>\r\n\r\n":                              "+461 service:sos",
	"INVITE sip:h:5060 SIP/2.0\r\nP-Asserted-Identity: Al Ice <sip:+462@h>, <tel:+463>\r\nFrom: <sip:anonymous@h>\r\n\r\n": "+462 ",
}

func TestInviteNumbers(t *testing.T) {
	for wire, want := range invites {
		if calling, called := inviteNumbers([]byte(wire)); calling.Number+" "+called.Number != want {
			t.Errorf("%q: %q and %q, want %q", wire, calling.Number, called.Number, want)
		}
	}
}

func FuzzInviteNumbers(f *testing.F) {
	for wire := range invites {
		f.Add(wire)
	}
	f.Fuzz(func(t *testing.T, wire string) {
		calling, called := inviteNumbers([]byte(wire))
		for _, n := range []string{calling.Number, called.Number} {
			if !strings.Contains(wire, "%") && !strings.Contains(unfold.Replace(wire), n) {
				t.Errorf("%q is not in the message", n)
			}
		}
	})
}
