package config

import (
	"fmt"
	"strings"
	"testing"
)

func TestPrefix(t *testing.T) {
	const (
		phones  = "numbers: {plan: se, area_code: 8}"
		carrier = "type: sip-i, numbers: {plan: se}"
		london  = "numbers: {country_code: 44}"
		nowhere = "numbers: {plan: e164}"

		emergency = `emergency calls are routed as "112"`
		wildcards = "there are no wildcards"
	)
	for _, tt := range []struct {
		trunk, written string
		want           string // the prefix as it is matched, or "" if it is refused
		says           string // a part of the error or the warning
		matches        string // a number as it is dialled
	}{
		{phones, "+468", "+468", "", "46500412"},
		{phones, "08", "+468", "", "0846500412"},
		{phones, "08-465 004", "+468465004", "", "08-465 004 12"},
		{phones, "0846500412", "+46846500412", "", "0846500412"},
		{phones, "+46 (0)8 465", "+468465", "", "0846500412"},
		{phones, "+4608", "+468", "", "+460846500412"},
		{phones, "0044", "+44", "", "00442079460123"},
		{phones, "0046", "+46", "", "0046846500412"},
		{phones, "00", "+", "", "00442079460123"},
		{phones, "+", "+", "", "0846500412"},
		{phones, "011", "+4611", "", "0112345678"},
		{phones, "112", "112", "", "90000"},
		{phones, "1 1 2", "112", "", "urn:service:sos"},
		{phones, "11", "11", "", "112"},
		{phones, "10", "10", "", "1001"},
		{phones, "2", "2", "", "2001"},
		{phones, "*21*", "*21*", "", "*21*1001#"},
		{phones, "#31#", "#31#", "", "#31#1001"},
		{phones, "alice", "alice", "", ""},
		{phones, "0112", "+46112", emergency, "0112345678"},
		{phones, "465", "465", `did you mean "+468465"?`, "4651"},
		{phones, "468465", "", `write "+468468465"`, ""},
		{phones, "4684", "4684", `did you mean "+4684"?`, "4684"},
		{phones, "46500412", "", `write "+46846500412"`, ""},
		{phones, "0", "", `write "+46" for national numbers, or "+"`, ""},
		{phones, "90000", "", emergency, ""},
		{phones, "urn:service:sos", "", emergency, ""},
		{phones, "+0", "", "never matches", ""},
		{phones, "+4684650041212345", "", "never matches", ""},
		{phones, "*", "", wildcards, ""},
		{phones, "+468*", "", wildcards, ""},
		{phones, "08XX", "", wildcards, ""},
		{phones, "08.", "", wildcards, ""},
		{phones, "_X.", "", wildcards, ""},
		{phones, "^08", "", wildcards, ""},
		{phones, "+468,+4670", "", wildcards, ""},
		{phones, "tel:+468", "", wildcards, ""},
		{phones, "“+468”", "", wildcards, ""},
		{phones, "alice@example.net", "", wildcards, ""},
		{phones, "-", "", wildcards, ""},
		{phones, " ", "", wildcards, ""},

		{carrier, "08", "+468", "", "0846500412"},
		{carrier, "379", "379", "", ""},
		{carrier, "8465", "8465", `did you mean "+468465"?`, ""},
		{carrier, "468", "468", `did you mean "+468"?`, ""},
		{carrier, "379112", "", emergency, ""},
		{carrier, "379112274", "", emergency, ""},

		{london, "020 7946", "+44207946", "", "02079460123"},
		{london, "0046", "+46", "", "0046846500412"},
		{london, "999", "999", "", "999"},

		{nowhere, "08", "08", "", "0846500412"},
		{nowhere, "0", "0", "", "0846500412"},
		{nowhere, "468", "468", "", "46846500412"},
	} {
		t.Run(tt.written, func(t *testing.T) {
			text := fmt.Sprintf("trunks: {a: {peers: udp://127.0.0.1:5070, %s}}\nroutes: {from: a, to: a, prefix: %q}", tt.trunk, tt.written)
			if got := said(text); !strings.Contains(got, tt.says) || tt.says == "" && got != "" {
				t.Errorf("%s: said %q, want %q", tt.trunk, got, tt.says)
			}
			cfg, err := Parse("f", []byte(text))
			if (err != nil) != (tt.want == "") {
				t.Fatalf("%s: error %v, want the prefix %q", tt.trunk, err, tt.want)
			}
			if err != nil {
				return
			}
			if got := cfg.Routes[0].Prefix; got != tt.want {
				t.Errorf("%s: got %q, want %q", tt.trunk, got, tt.want)
			}
			if n, _ := cfg.Trunks[0].Profile.Parse(tt.matches); tt.matches != "" && !strings.HasPrefix(n.String(), tt.want) {
				t.Errorf("%s: %s is routed as %s, which does not match", tt.trunk, tt.matches, n)
			}
		})
	}
}
