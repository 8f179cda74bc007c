package config

import (
	"strings"
	"testing"
	"time"

	"github.com/isthmus/isthmus/internal/report/cdr"
	"github.com/isthmus/isthmus/internal/report/hep"
)

func TestRecordsAndHEP(t *testing.T) {
	t.Setenv("HEP_KEY", "k")
	for text, want := range map[string]Config{
		"records:\nhep:": {},
		"records: {path: calls.jsonl}\nhep: {collector: udp://homer}": {
			Records: cdr.Config{Path: "/etc/isthmus/calls.jsonl", Mode: 0o600, MaxSize: 100 << 20, Daily: true},
			HEP:     hep.Config{Network: "udp", Address: "homer:9060", CaptureID: 2001},
		},
		"records: {path: /c, group_readable: yes, rotate_mb: 0, rotate_daily: no, keep_days: 2, reveal_restricted: yes}\n" +
			"hep: {collector: 'tcp://[::1]:9061', capture_id: 7, password_env: HEP_KEY, reveal_restricted: yes}": {
			Records: cdr.Config{Path: "/c", Mode: 0o640, Keep: 48 * time.Hour, RevealRestricted: true},
			HEP:     hep.Config{Network: "tcp", Address: "[::1]:9061", CaptureID: 7, Password: "k", RevealRestricted: true},
		},
	} {
		if got, err := Parse("/etc/isthmus/f", []byte(text)); err != nil {
			t.Errorf("%s: %v", text, err)
		} else if got.Records != want.Records || got.HEP != want.HEP {
			t.Errorf("%s: %+v and %+v", text, got.Records, got.HEP)
		}
	}
	for text, want := range map[string]string{
		"records: {path: c, keep_days: -1}":                             "want a whole number from 0",
		"hep: {collector: 192.0.2.1:9060}":                              "want udp://HOST:PORT",
		"hep: {collector: tls://h}":                                     "want udp://HOST:PORT",
		"hep: {collector: udp://h:0}":                                   "want a port",
		"hep: {collector: udp://h, password: a, password_env: HEP_KEY}": "not both",
	} {
		if _, err := Parse("f", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %s", text, err, want)
		}
	}
}
