package config

import (
	"regexp"
	"strings"
	"testing"
)

func TestEmergencyWarnings(t *testing.T) {
	const (
		office  = "peers: udp://127.0.0.1:5070, numbers: {plan: se, origin: 274}, number: 0846500400"
		carrier = "type: sip-i, peers: udp://127.0.0.1:5080, numbers: {plan: se}"
		all     = "{from: a, to: b}"
		pbx     = "peers: udp://127.0.0.1:5080, trusted: true"
	)
	without := func(trunk, key string) string {
		before, _, _ := strings.Cut(trunk, ", "+key)
		return before
	}
	for name, tc := range map[string]struct{ a, b, routes, want string }{
		"nothing wrong":                  {office, carrier, all + ", {from: b, prefix: +468, to: a}", ""},
		"an exchange that only delivers": {office, carrier, all + ", {from: b, to: a}", ""},
		"a country without a plan":       {"peers: udp://127.0.0.1:5070, numbers: {country_code: 44}, number: 02079460123", without(carrier, "numbers"), all, ""},

		"no route":                      {office, carrier, "{from: a, prefix: +, to: b}", `from trunk "a" to 112 have no route`},
		"a route for one network":       {office, carrier, "{from: a, rn: 220, to: b}", `to 112 have no route`},
		"no route for the police":       {"peers: udp://127.0.0.1:5070, numbers: {plan: at}, number: 015550100", without(carrier, "numbers") + ", numbers: {plan: at}", "{from: a, prefix: 112, to: b}, {from: a, prefix: 14, to: b}", `to 122, 128, 133 have no route`},
		"no route by the outgoing plan": {"peers: udp://127.0.0.1:5070, number: +4315550100", without(carrier, "numbers") + ", numbers: {plan: at}", "{from: a, prefix: 112, to: b}", `to 122, 128, 133, 140, 141, 142, 144, 147 have no route`},
		"no route in transit":           {"type: sip-i, peers: udp://127.0.0.1:5070, numbers: {plan: se}", carrier, "{from: a, prefix: +46, to: b}", `to 112 have no route`},
		"phones without any route":      {"users: {u: {password: p, number: +46846500401}}", carrier, "{from: b, to: a}", `to 112 have no route`},
		"a route to phones":             {office, "users: {u: {password: p, number: +46846500401}}", all + ", {from: b, prefix: 112, to: a}", `no peers, and no user`},

		"no number":                 {without(office, "number:"), carrier, all, `from trunk "a" can leave without the caller's number`},
		"no number to fall back to": {without(office, "number:") + ", trusted: true", carrier, all, `from trunk "a" can leave without`},
		"an extension":              {without(office, "number:") + ", number: 1001", carrier, all, `from trunk "a" can leave without`},
		"a user without one":        {"numbers: {plan: se, origin: 274}, users: {u: {password: p}}", carrier, all, `from user "u" can leave without`},
		"an untrusted exchange":     {"type: sip-i, trusted: false, " + without(office, "number:"), carrier, all, `from trunk "a" can leave without`},
		"an untrusted way":          {office, carrier + ", trusted: false", all, `loses the number of a withheld caller`},
		"an agreement":              {office, carrier + ", agreement: {drop: calling_party_number}", all, `"agreement.drop"`},
		"a header rule":             {office, pbx + ", headers: {remove: P-*}", all, `P-Asserted-Identity`},
		"a foreign number":          {"peers: udp://127.0.0.1:5070, numbers: {plan: au}, number: +442079460123", without(carrier, "numbers") + ", isup: g500-2000", all, `G500:2000 cannot carry`},

		"no plan toward ISUP":    {office, without(carrier, "numbers"), all, `leaves by plan e164, and its country's emergency numbers need plan se`},
		"another country's":      {office, without(carrier, "numbers") + ", numbers: {plan: at}", all, `leaves by plan at`},
		"a country code alone":   {"peers: udp://127.0.0.1:5070, number: +61255501234", without(carrier, "numbers") + ", numbers: {country_code: 61}", all, `need plan au`},
		"no country at all":      {"peers: udp://127.0.0.1:5070, number: +46846500400", without(carrier, "numbers"), all, `by no country's plan`},
		"a plan for a foreigner": {"peers: udp://127.0.0.1:5070, numbers: {country_code: 44}, number: 02079460123", without(carrier, "numbers") + ", numbers: {plan: at}", all, `of another country`},
	} {
		t.Run(name, func(t *testing.T) {
			got := mustParse(t, "trunks: {a: {"+tc.a+"}, b: {"+tc.b+"}}\nroutes: ["+tc.routes+"]").EmergencyWarnings.Error()
			if !strings.Contains(got, tc.want) || tc.want == "" && got != "" {
				t.Errorf("the warnings are %q, want %q", got, tc.want)
			}
		})
	}
}

// Every whole configuration that the project shows must be safe to copy.
func TestNoExampleEndangersEmergencyCalls(t *testing.T) {
	yamlBlock, checked := regexp.MustCompile("(?s)```yaml\n(.*?)```"), 0
	for path, text := range filesOf(t, "README.md", "docs/*.md", "docs/*/*.md", "packaging/*.yaml", "packaging/compose/*.yaml", "internal/tool/demo/*.yaml") {
		examples := []string{text}
		if strings.HasSuffix(path, ".md") {
			examples = nil
			for _, block := range yamlBlock.FindAllStringSubmatch(text, -1) {
				examples = append(examples, block[1])
			}
		}
		for _, example := range examples {
			if cfg, err := Parse(path, []byte(example)); err == nil && len(cfg.Routes) > 0 {
				checked++
				if len(cfg.EmergencyWarnings) > 0 {
					t.Error(cfg.EmergencyWarnings)
				}
			}
		}
	}
	if checked < 4 {
		t.Errorf("only %d examples were checked", checked)
	}
}
