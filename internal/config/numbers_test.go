package config

import (
	"fmt"
	"strings"
	"testing"
)

func twoTrunks(from, to, routes string) []byte {
	return fmt.Appendf(nil, "trunks:\n  a: {%s}\n  b: {peers: udp://127.0.0.1:5080, %s}\nroutes: [%s]\n", from, to, routes)
}

func TestEmergencyCallsNeedAnOrigin(t *testing.T) {
	const (
		peer    = "peers: udp://127.0.0.1:5070, "
		office  = peer + "numbers: {plan: se}"
		carrier = "type: sip-i, numbers: {plan: se}"
		all     = "{from: a, to: b}"
		alice   = "users: {alice: {password: x, numbers: {origin: 274}}"
	)
	for _, tt := range []struct {
		from, to, routes string
		lacks            string // the caller who lacks an origin code, or "" if the file is valid
	}{
		{office, carrier, all, `trunk "a"`},
		{office, carrier, `{from: a, prefix: "11", to: b}`, `trunk "a"`},
		{office, "numbers: {plan: se, digits: wire}", all, `trunk "a"`},
		{peer + "numbers: {plan: se, origin_1177: 274}", carrier, all, `trunk "a"`},
		{peer + "numbers: {plan: se, origin: 274}", carrier, all, ""},
		{office, "type: sip-i, numbers: {plan: se, origin: 274}", all, ""},
		{office, carrier, all + `, {from: a, prefix: "112", to: b, numbers: {origin: 274}}`, ""},
		{office, carrier, `{from: a, prefix: "+46", to: b}`, ""},
		{office, "type: sip-i", all, ""},
		{office, "numbers: {plan: se}", all, ""},

		{alice + "}", carrier, all, ""},
		{alice + ", bob: {password: y}}", carrier, all, `user "bob"`},
		{peer + alice + "}", carrier, all, `trunk "a"`},
		{office + `, tables: {callers: {"+468": {origin: 274}}}`, carrier, all, `trunk "a"`},
		{office + `, tables: {callers: {"*": {origin: 274}}}`, carrier, all, ""},

		{peer + carrier, carrier, all, ""},
		{peer + "trusted: false, " + carrier, carrier, all, `trunk "a"`},
		{peer + "type: sip-i", carrier, `{from: a, prefix: "9", to: b}`, `trunk "a"`},
		{peer + "numbers: {plan: at}", carrier, all + `, {from: a, prefix: "112", to: b, numbers: {origin: 274}}`, `trunk "a"`},
		{peer + "numbers: {plan: au}", carrier, `{from: a, prefix: "000", to: b}`, `trunk "a"`},
	} {
		text := twoTrunks(tt.from, tt.to, tt.routes)
		_, err := Parse("f", text)
		if (err != nil) != (tt.lacks != "") || err != nil && !strings.Contains(err.Error(), "112 from "+tt.lacks+` could leave on trunk "b"`) {
			t.Errorf("%sgot %v, want %q", text, err, tt.lacks)
		}
	}
}

func TestNumberKeysOfATrunk(t *testing.T) {
	const from = "peers: udp://127.0.0.1:5070, numbers: {plan: au}"
	c, err := Parse("f", twoTrunks(from, "numbers: {plan: at, digits: wire, validation: warn, routing: drop, carrier_codes: [023, 45]}", "{from: a, prefix: 112, to: b}"))
	if err != nil {
		t.Fatal(err)
	}
	if p := c.Trunks[1].Profile; !p.WireDigits || !p.Lenient || !p.DropRouting || p.Numbers.String() != "carrier_codes=023,45" || c.Routes[0].Prefix != "000" {
		t.Errorf("got %+v and %+v", p, c.Routes)
	}
	for _, tt := range []struct{ to, route, says string }{
		{"numbers: {plan: se, carrier: 123}", "", "two digits"},
		{"numbers: {plan: au, own_cac: 1556, state: 2, exchange: 123}", "", "6.1.6"},
		{"numbers: {validation: off}", "", "strict or warn"},
		{"type: sip-i, numbers: {digits: wire}", "", "no effect"},
		{"type: sip", ", numbers: {carriage: tns}", "the outgoing trunk's"},
		{"type: sip", ", numbers: {validation: warn}", "a trunk's"},
		{"type: sip", ", prefix: 1456", "routed without it"},
	} {
		c, err := Parse("f", twoTrunks(from, tt.to, "{from: a, to: b"+tt.route+"}"))
		if err == nil {
			err = c.Warnings
		}
		if !strings.Contains(err.Error(), tt.says) {
			t.Errorf("%s%s: got %v, want %q", tt.to, tt.route, err, tt.says)
		}
	}
}
