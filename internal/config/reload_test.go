package config

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/numberfmt"
)

const running = `admin: {listen: 127.0.0.1:8080}
log: {level: info}
trunks:
  office:
    peers: udp://127.0.0.1:5070
    numbers: {country_code: 46}
    tables: {portability: good.csv}
    users: {alice: {password: secret}}
  spare: {peers: udp://127.0.0.1:5071}
  stp:
    type: m3ua
    peers: tcp://127.0.0.1:2905
    opc: 1
    dpc: 2
    circuits: 1-15
    bearer: {type: static, address: 127.0.0.1, base_port: 30000}
    timers: {no_answer: 90s}
routes:
  - {from: office, to: [stp, office]}
  - {from: stp, to: office}
`

func save(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

// reloaded returns the changes or the problems of a reload, without the folder's name.
func reloaded(old *Config) (next *Config, said string) {
	next, err := old.Reload()
	said = fmt.Sprint(err)
	if err == nil {
		said = strings.Join(next.Changes(old), "\n")
	}
	return next, strings.ReplaceAll(said, filepath.Dir(old.file)+string(filepath.Separator), "")
}

func TestReload(t *testing.T) {
	const restart = ": a change here needs a restart"
	_, stp, _ := strings.Cut(running, "  stp:")
	stp = "  stp:" + stp
	office := running[strings.Index(running, "  office:"):strings.Index(running, "  spare:")]
	spare := running[strings.Index(running, "  spare:"):strings.Index(running, "  stp:")]
	for _, c := range []struct{ from, to, want string }{
		{"opc: 1\n    dpc: 2", "dpc: 2 # the same\n    opc: '1'", ""},
		{"level: info", "level: debug", "log.level changed"},
		{"level: info", "level: info, format: text", "log.format changed"}, // the default
		{"secret", "another", "trunk office changed: users"},
		{"  spare: {", "  backup: {", "trunk backup added\ntrunk spare removed"},
		{office + spare, spare + office, "trunks: their order changed"},
		{"timers: {no_answer: 90s}", "isup: g500-2002\n    limits: {calls: 3}", "trunk stp changed: isup, limits, timers.no_answer"},
		{"[stp, office]}\n  - {from: stp,", "[{trunk: stp, weight: 1}, office]}\n  - {from: spare,", "routes: 1 added, 1 changed, 1 removed"},

		{"8080", "8081", "f:1:9: admin.listen" + restart},
		{"admin: {listen: 127.0.0.1:8080}\n", "", "f:1:1: admin.listen" + restart},
		{"level: info", "level: debug, format: json", "f:2:21: log.format" + restart},
		{"log:", "sip: {realm: b, listen: udp://127.0.0.1:5062}\nlog:", "f:2:17: sip.listen" + restart},
		{"log:", "relay: {ports: 2000-2999}\nlog:", "f:2:9: relay.ports" + restart},
		{"opc: 1", "opc: 3\n    trusted: false", "f:13:5: trunks.stp.opc" + restart},
		{"90s", "60s, t7: 25s", "f:17:30: trunks.stp.timers.t7" + restart},
		{stp, "", "f:1:1: trunks.stp: removing a trunk of type m3ua or e1 needs a restart"},
		{"{peers: udp://127.0.0.1:5071}", "{type: m3ua, peers: tcp://127.0.0.1:2905, opc: 1, dpc: 3, circuits: 1, bearer: {type: static, address: 127.0.0.1, base_port: 31000}}",
			"f:9:3: trunks.spare: adding a trunk of type m3ua or e1 needs a restart"},
		{"password: secret", "password_env: ISTHMUS_TEST_UNSET", "f:8:35: trunks.office.users.alice.password_env: the environment variable ISTHMUS_TEST_UNSET is not set, or empty"},
		{"to: office", "to: offce", `f:20:21: routes[1].to: unknown trunk "offce": did you mean "office"?`},
	} {
		old, said := loadBeside(t, running)
		if old == nil || !strings.Contains(running, c.from) {
			t.Fatal(c.from, said)
		}
		save(t, old.file, strings.Replace(running, c.from, c.to, 1))
		if _, said := reloaded(old); said != c.want {
			t.Errorf("with %q:\n got %s\nwant %s", c.to, said, c.want)
		}
	}
}

// A refusal finds its key by the name of the field that differs.
func TestEachFixedFieldHasTheNameOfItsSection(t *testing.T) {
	for field := range reflect.TypeFor[Config]().Fields() {
		switch field.Name {
		case "Drain", "Tables", "Warnings", "EmergencyWarnings", "Unset", "file", "outline":
		default:
			if _, err := Parse("f", []byte(strings.ToLower(field.Name)+":")); strings.Contains(fmt.Sprint(err), "unknown") {
				t.Errorf("field %s: %v", field.Name, err)
			}
		}
	}
}

// A field that holds a function, or a time, would never be the same twice.
func TestEachExampleReloadsAsItIs(t *testing.T) {
	paths, _ := filepath.Glob("../../configs/*.yaml")
	for _, path := range paths {
		old, err := Load(path)
		if err != nil {
			t.Fatal(err)
		}
		next, _ := load(path, old.Tables)
		if problems, changes := next.restarts(old), next.Changes(old); len(problems)+len(changes) > 0 {
			t.Errorf("%s: %v %v", path, problems, changes)
		}
	}
	if len(paths) == 0 {
		t.Error("there are no examples")
	}
}

func TestReloadReadsOnlyTheTablesThatChanged(t *testing.T) {
	first, _ := loadBeside(t, running)
	second, said := reloaded(first)
	if said != "" || second.Tables[0].Source != first.Tables[0].Source || len(second.Handover(first)) > 0 {
		t.Errorf("an unchanged table was read again: %s", said)
	}

	save(t, first.Tables[0].Path, "0846500412,221")
	third, said := reloaded(second)
	rn := func(c *Config) string {
		settings, _ := c.Trunks[0].Profile.Portability.Lookup(numberfmt.Number{Kind: numberfmt.Global, Digits: "46846500412"})
		return settings.Get("rn")
	}
	if said != "table good.csv read, rows: 1" || rn(first) != "220" || rn(third) != "221" {
		t.Errorf("%s; the old configuration finds %s, and the new one %s", said, rn(first), rn(third))
	}
	for _, step := range third.Handover(second) {
		step()
	}
	if rn(first) != "221" {
		t.Error("the old configuration has kept its rows")
	}
}

func TestReloadKeepsTheOriginOfEveryCaller(t *testing.T) {
	old, _ := loadBeside(t, running)
	callers := filepath.Join(filepath.Dir(old.file), "callers.csv")
	save(t, old.file, `trunks:
  a: {peers: udp://127.0.0.1:5070, numbers: {plan: se}, tables: {callers: callers.csv}}
  b: {peers: udp://127.0.0.1:5071, numbers: {plan: se}, type: sip-i}
routes: {from: a, to: b}`)
	save(t, callers, "*,274")
	old, err := Load(old.file)
	if err != nil {
		t.Fatal(err)
	}
	save(t, callers, "08,275")
	if _, said := reloaded(old); !strings.Contains(said, "without an origin code") {
		t.Error(said)
	}
}
