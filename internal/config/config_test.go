package config

import (
	"errors"
	"io/fs"
	"log/slog"
	"net/netip"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/media/relay"
	"github.com/isthmus/isthmus/internal/test/testenv"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/numberfmt"
	"github.com/isthmus/isthmus/sip"
)

// everyKey is a valid file that uses the keys of a basic gateway.
const everyKey = `# Växel
sip:
  listen: [udp://127.0.0.1:5062, "tcp://[::1]:5062"]
  realm: example.net
admin:
  listen: localhost:8080
tracing:
  otlp: http://127.0.0.1:4318
  reveal_restricted: yes
log: {level: DEBUG, format: json}
limits: {calls: 010}
trunks:
  office:
    type: sip
    peers: udp://127.0.0.1:5070
    trusted: true
    numbers: {plan: se, area_code: 08, origin: 074}
    number: 0846500400
    timers: {no_response: 1.5, no_answer: 1m30s}
    users:
      alice: {password: 1e3, number: 465 004 01}
      1002:
        password_env: ISTHMUS_TEST_PASSWORD
        number: +46701740605
        numbers: {origin: 010}
  carrier:
    type: sip-i
    peers:
      - udp://127.0.0.1:5080
      - tcp://[::1]
    isup: itu
    numbers: {plan: se, ported: noa8, format: international}
routes:
  - {from: office, to: carrier, numbers: {origin: 000}}
  - from: carrier
    prefix: +468
    to: [office, carrier]
`

func mustParse(t *testing.T, text string) *Config {
	t.Helper()
	cfg, err := Parse("f", []byte(text))
	if err != nil {
		t.Fatalf("%v\nin:\n%s", err, text)
	}
	return cfg
}

func settings(t *testing.T, pairs string) (s numberfmt.Settings) {
	t.Helper()
	for pair := range strings.FieldsSeq(pairs) {
		key, value, _ := strings.Cut(pair, "=")
		if err := s.Set(key, value); err != nil {
			t.Fatal(err)
		}
	}
	return s
}

func endpoint(transport sip.Transport, host string, port uint16) sip.Endpoint {
	return sip.Endpoint{Transport: transport, Host: host, Port: port}
}

func TestEveryKey(t *testing.T) {
	t.Setenv("ISTHMUS_TEST_PASSWORD", "from the environment")
	se, _ := numberfmt.Lookup("se")
	global := func(digits string) numberfmt.Number { return numberfmt.Number{Kind: numberfmt.Global, Digits: digits} }
	want := &Config{
		SIP:     SIP{Listen: []sip.Endpoint{endpoint("udp", "127.0.0.1", 5062), endpoint("tcp", "::1", 5062)}, Realm: "example.net"},
		Admin:   Admin{Listen: netip.MustParseAddrPort("127.0.0.1:8080")},
		Console: Console{HistoryMB: 16},
		Tracing: Tracing{OTLP: "http://127.0.0.1:4318", RevealRestricted: true},
		Log:     Log{Level: slog.LevelDebug, JSON: true},
		Limits:  Limits{Calls: 10},
		Relay:   relay.Ports{First: 40000, Last: 49999},
		Drain:   3 * time.Second,
		Trunks: []Trunk{
			{Type: TypeSIP, NoAnswer: 90 * time.Second, Trunk: sip.Trunk{
				Name: "office", NoResponse: 1500 * time.Millisecond,
				Peers:   []sip.Endpoint{endpoint("udp", "127.0.0.1", 5070)},
				Profile: interwork.Profile{Trusted: true, Plan: se, Numbers: settings(t, "area_code=8 origin=074"), Caller: global("46846500400")},
				Users: []sip.User{
					{Name: "alice", Password: "1e3", Number: global("46846500401")},
					{Name: "1002", Password: "from the environment", Number: global("46701740605"), Numbers: settings(t, "origin=010")},
				},
			}},
			{Type: TypeSIPI, NoAnswer: 3 * time.Minute, Trunk: sip.Trunk{
				Name: "carrier", NoResponse: 32 * time.Second,
				Peers:   []sip.Endpoint{endpoint("udp", "127.0.0.1", 5080), endpoint("tcp", "::1", 5060)},
				Profile: interwork.Profile{ISUP: true, Trusted: true, Plan: se, Numbers: settings(t, "format=international ported=noa8")},
			}},
		},
		Routes: []call.Route{
			{From: "office", To: []string{"carrier"}, Numbers: settings(t, "origin=000")},
			{From: "carrier", Prefix: "+468", To: []string{"office", "carrier"}},
		},
	}
	if got := withoutEmergencyWarnings(mustParse(t, everyKey)); !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

// withoutEmergencyWarnings clears the emergency warnings, which have their own test.
func withoutEmergencyWarnings(c *Config) *Config {
	c.EmergencyWarnings = nil
	return c
}

func TestDefaults(t *testing.T) {
	got := withoutEmergencyWarnings(mustParse(t, "sip:\nadmin:\nlog: {}\ntrunks:\n  a:\n    peers: udp://127.0.0.1:5070\n    users:\nroutes: {from: a, to: a}\n"))
	e164, _ := numberfmt.Lookup("e164")
	want := &Config{
		SIP:     SIP{Listen: []sip.Endpoint{endpoint("udp", "127.0.0.1", 5060), endpoint("tcp", "127.0.0.1", 5060)}, Realm: "isthmus"},
		Log:     Log{Level: slog.LevelInfo},
		Console: Console{HistoryMB: 16},
		Limits:  Limits{Calls: 250_000},
		Relay:   relay.Ports{First: 40000, Last: 49999},
		Drain:   3 * time.Second,
		Trunks: []Trunk{{Type: TypeSIP, NoAnswer: 3 * time.Minute, Trunk: sip.Trunk{
			Name: "a", NoResponse: 32 * time.Second, Profile: interwork.Profile{Plan: e164},
			Peers: []sip.Endpoint{endpoint("udp", "127.0.0.1", 5070)},
		}}},
		Routes: []call.Route{{From: "a", To: []string{"a"}}},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func TestTrustDoesNotDependOnTheOrderOfKeys(t *testing.T) {
	if mustParse(t, "trunks: {a: {trusted: no, type: sip-i}}").Trunks[0].Profile.Trusted {
		t.Error("the type's default beat trusted: no")
	}
}

func TestScalarsStayAsWritten(t *testing.T) {
	for written, want := range map[string]string{
		"1e3": "1e3", "007": "007", "0x1F": "0x1F", "0o17": "0o17", "1_000": "1_000", "1.50": "1.50", "+12": "+12", "-0": "-0",
		"True": "True", ".inf": ".inf", ".NaN": ".NaN", "2001-01-01": "2001-01-01", "12:30": "12:30", "a::b": "a::b", "a#b": "a#b",
		"123456789012345678901234567890": "123456789012345678901234567890",
		`"null"`:                         "null", `' a''b '`: " a'b ", `"a\u00e5"`: "aå", "!!str 010": "010", "a b # c": "a b",
		"|-\n          a: b": "a: b",
	} {
		cfg, err := Parse("f", []byte("trunks:\n  a:\n    users:\n      u:\n        password: "+written+"\n"))
		if err != nil {
			t.Errorf("%s: %v", written, err)
		} else if got := cfg.Trunks[0].Users[0].Password; got != want {
			t.Errorf("%s was read as %q, want %q", written, got, want)
		}
	}
}

func TestColonsWithinBraces(t *testing.T) {
	trunk := mustParse(t, `trunks: {a: {peers: [udp://127.0.0.1:5070], users: {u: {"password":a:b::c}}}}`).Trunks[0]
	if peer, password := trunk.Peers[0].String(), trunk.Users[0].Password; peer != "udp://127.0.0.1:5070" || password != "a:b::c" {
		t.Errorf("read the peer %s and the password %s", peer, password)
	}
}

func TestAnchorsAndMerges(t *testing.T) {
	const written = `
x-slow: &slow {type: sip, timers: {no_answer: 5}}
x-carrier: &carrier
  type: sip-i
  numbers: &se {plan: se, origin: &origin 074}
trunks:
  &first a:
    trusted: false
    <<: [*carrier, *slow]
    peers: udp://127.0.0.1:5070
  b:
    <<: *carrier
    numbers: {<<: *se, origin: 274}
    peers: udp://127.0.0.1:5080
routes:
  - {from: *first, to: b, numbers: {origin: *origin}}
`
	const meant = `
trunks:
  a: {type: sip-i, trusted: false, timers: {no_answer: 5}, numbers: {plan: se, origin: "074"}, peers: [udp://127.0.0.1:5070]}
  b: {type: sip-i, numbers: {plan: se, origin: "274"}, peers: [udp://127.0.0.1:5080]}
routes: [{from: a, to: [b], numbers: {origin: "074"}}]
`
	if got, want := withoutEmergencyWarnings(mustParse(t, written)), withoutEmergencyWarnings(mustParse(t, meant)); !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func TestUnsetPasswordLeavesTheFileValid(t *testing.T) {
	t.Setenv("ISTHMUS_TEST_PASSWORD", "")
	const want = "f:23:23: trunks.office.users.1002.password_env: the environment variable ISTHMUS_TEST_PASSWORD is not set, or empty"
	if got := mustParse(t, everyKey).Unset.Error(); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestExamples(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(testenv.Root(t), "configs", "*.yaml"))
	if len(paths) < 2 {
		t.Fatalf("found only %q", paths)
	}
	for _, path := range paths {
		cfg, err := Load(path)
		if err != nil {
			t.Fatal(err)
		}
		if warnings := cfg.AllWarnings(); len(warnings) > 0 {
			t.Error(warnings)
		}
	}
}

func TestBenchmarkConfiguration(t *testing.T) {
	if _, err := Load(testenv.Shared(t, "bench/b2bua.yaml")); err != nil {
		t.Error(err)
	}
}

func TestLoadNamesAFileThatItCannotRead(t *testing.T) {
	dir := t.TempDir()
	if _, err := Load(filepath.Join(dir, "none.yaml")); !errors.Is(err, fs.ErrNotExist) || !strings.Contains(err.Error(), "none.yaml") {
		t.Errorf("a missing file: %v", err)
	}
	if _, err := Load(dir); err == nil || !strings.Contains(err.Error(), dir) {
		t.Errorf("a folder: %v", err)
	}
}

// An example with both trunks and routes is a whole file. It may name files that the reader is to supply.
func TestTheManualsExamples(t *testing.T) {
	whole := 0
	for path, examples := range manualExamples(t) {
		for _, text := range examples {
			if !strings.Contains("\n"+text, "\ntrunks:") || !strings.Contains(text, "\nroutes:") {
				continue
			}
			whole++
			for line := range strings.Lines(said(text)) {
				if !strings.Contains(line, "no such file") {
					t.Errorf("%s: %s\n%s", path, line, text)
				}
			}
		}
	}
	if whole == 0 {
		t.Error("the manual has no example of a whole file")
	}
}
