package config

import (
	"fmt"
	"strings"
	"testing"
)

func TestSampling(t *testing.T) {
	const rest = "}\ntrunks: {a: {peers: udp://127.0.0.1:5070}, b: {peers: udp://127.0.0.1:5080}}\nroutes: [{from: a, to: b}, {from: b, to: a}]"
	for keys, want := range map[string]string{
		"sample: 0.01":                                  "0.01 []",
		"sample: 2.5 %, always: 1":                      "0.025 [1]",
		`sample: 0, always: [+46 (0)8-465, 000, alice]`: "0 [+468465 000 alice]",
	} {
		cfg, err := Parse("f", []byte("tracing: {"+keys+rest))
		if err != nil || fmt.Sprint(*cfg.Tracing.Sample, cfg.Tracing.Always) != want || len(cfg.Warnings) > 0 {
			t.Errorf("%s: got %+v, %v", keys, cfg, err)
		}
	}
	for keys, want := range map[string]string{
		"sample: 10":      `tracing.sample: want a share of the calls from 0 to 1, such as 0.01 or 1%, found "10"`,
		"sample: -1%":     "want a share",
		"sample: NaN":     "want a share",
		`always: [""]`:    "never matches",
		`always: [+468*]`: "there are no wildcards",
		"always: [0846]":  `tracing.always[0]: "0846" matches no public number`,
	} {
		if got := said("tracing: {" + keys + rest); !strings.Contains(got, want) {
			t.Errorf("%s: got %q", keys, got)
		}
	}
}
