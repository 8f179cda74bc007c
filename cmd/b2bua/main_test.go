package main

import (
	"bufio"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
)

func writeConfig(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "b2bua.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func invoke(t *testing.T, args ...string) (status int, stdout, stderr string) {
	t.Helper()
	var out, report strings.Builder
	status = execute(t.Context(), append([]string{}, args...), strings.NewReader(""), &out, &report)
	return status, out.String(), report.String()
}

func TestExitStatus(t *testing.T) {
	taken, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	t.Setenv("ISTHMUS_TEST_PASSWORD", "")
	files := map[string]string{
		"TAKEN":   writeConfig(t, "sip: {listen: udp://"+taken.LocalAddr().String()+"}"),
		"UNSET":   writeConfig(t, "sip: {listen: udp://127.0.0.1:0}\ntrunks: {a: {users: {u: {password_env: ISTHMUS_TEST_PASSWORD}}}}"),
		"NAMES":   writeConfig(t, "trunks: {a: {peers: udp://pbx.invalid}}"),
		"FAULTY":  writeConfig(t, "lgo: {}\nlimits: {calls: 0}"),
		"MISSING": filepath.Join(t.TempDir(), "none.yaml"),
	}
	for _, tt := range []struct {
		args   string
		status int
		stderr string
	}{
		{"--help", exitDone, ""},
		{"help", exitDone, ""},
		{"help ctl block", exitDone, ""},
		{"help completion", exitDone, ""},
		{"check -c TAKEN", exitDone, "warning: "},
		{"check --config NAMES", exitDone, "warning: "},
		{"check -c UNSET", exitDone, "ISTHMUS_TEST_PASSWORD is not set"},

		{"run -c UNSET", exitRefused, "ISTHMUS_TEST_PASSWORD is not set"},
		{"run -c TAKEN", exitRefused, "b2bua: cannot listen on udp://" + taken.LocalAddr().String()},
		{"run -c FAULTY", exitRefused, `b2bua.yaml:1:1: unknown key "lgo": did you mean "log"?`},
		{"check -c FAULTY", exitRefused, "b2bua.yaml: 2 errors\n"},
		{"check -c MISSING", exitRefused, "none.yaml"},
		{"isup decode zz", exitRefused, "not a hex digit"},

		{"", exitUsage, "a command is needed"},
		{"chekc", exitUsage, "unknown command"},
		{"help nope", exitUsage, `unknown command "nope"`},
		{"help isup nope", exitUsage, `unknown command "nope" for "b2bua isup"`},
		{"ctl", exitUsage, "a command is needed"},
		{"ctl reset stp", exitUsage, "want b2bua ctl reset TRUNK CIRCUITS"},
		{"ctl release", exitUsage, "want b2bua ctl release ID..."},
		{"ctl status --token secret", exitUsage, "unknown flag"},
		{"isup", exitUsage, "a command is needed"},
		{"run", exitUsage, `"config" not set`},
		{"check -c", exitUsage, "needs an argument"},
		{"check -c NAMES extra", exitUsage, "extra"},
		{"run --port 5060", exitUsage, "unknown flag"},
	} {
		args := strings.Fields(tt.args)
		for i, arg := range args {
			if path, ok := files[arg]; ok {
				args[i] = path
			}
		}
		status, stdout, stderr := invoke(t, args...)
		if status != tt.status || !strings.Contains(stderr, tt.stderr) || (stdout == "") != (status != exitDone) {
			t.Errorf("%s: status %d, stdout %q, stderr %q; want %d and %q", tt.args, status, stdout, stderr, tt.status, tt.stderr)
		}
	}
}

func TestCheckSummary(t *testing.T) {
	path := writeConfig(t, `
admin: {listen: 127.0.0.1:8080}
trunks:
  phones: {numbers: {plan: se, origin: 074}, number: 0846500400, users: {alice: {password: sesame}}}
  carrier: {type: sip-i, peers: udp://127.0.0.1:5080}
routes:
  - {from: phones, prefix: 08, to: [phones, carrier]}
  - {from: phones, to: carrier, numbers: {origin: 274}}
`)
	want := path + ` is valid: 2 trunks, 2 routes
sip    udp://127.0.0.1:5060 tcp://127.0.0.1:5060
admin  http://127.0.0.1:8080
trunk  phones: sip, untrusted, plan se origin=074, number +46846500400, 1 user
trunk  carrier: sip-i, trusted, plan e164, at udp://127.0.0.1:5080
route  from phones, +468, to phones then carrier
route  from phones, any call, to carrier, with origin=274
`
	warning := "warning: " + path + `:8:6: routes[1]: an emergency call from trunk "phones" to trunk "carrier" leaves by plan e164, ` +
		`and its country's emergency numbers need plan se: set "numbers.plan" there` + "\n"
	if status, stdout, stderr := invoke(t, "check", "-c", path); status != exitDone || stdout != want || stderr != warning {
		t.Errorf("status %d, stderr %q, stdout:\n%s\nwant:\n%s", status, stderr, stdout, want)
	}
}

func TestCheckRefusesTheEnvironmentThatRunRefuses(t *testing.T) {
	t.Setenv("OTEL_EXPORTER_OTLP_ENDPOINT", "no URL")
	path := writeConfig(t, "sip: {listen: udp://127.0.0.1:0}")
	for _, command := range []string{"check", "run"} {
		if status, _, stderr := invoke(t, command, "-c", path); status != exitRefused || !strings.Contains(stderr, "OTEL_EXPORTER_OTLP_ENDPOINT") {
			t.Errorf("%s: status %d, stderr %q", command, status, stderr)
		}
	}
}

// TestSignals runs itself again as the command, with the arguments in a variable.
func TestSignals(t *testing.T) {
	if args := os.Getenv("ISTHMUS_TEST_ARGS"); args != "" {
		os.Args = append(os.Args[:1], strings.Split(args, "\n")...)
		main()
	}
	if runtime.GOOS == "windows" {
		t.Skip("Windows cannot send these signals")
	}
	path := writeConfig(t, "sip: {listen: udp://127.0.0.1:0}\nadmin: {listen: 127.0.0.1:0}\nlog: {format: json}")
	for _, tt := range []struct {
		args, ready string
		signal      os.Signal
		want        string
	}{
		{"run\n-c\n" + path, `"msg":"listening","sip":"udp://127.0.0.1:`, syscall.SIGTERM, "exit status 0"},
		{"run\n-c\n" + path, `"msg":"listening","admin":"http://127.0.0.1:`, os.Interrupt, "exit status 0"},
		{"isup\ndecode", "line 1", syscall.SIGTERM, "signal: terminated"},
	} {
		cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestSignals$", "-test.timeout=1m")
		cmd.Env = append(os.Environ(), "ISTHMUS_TEST_ARGS="+tt.args)
		stdin, _ := cmd.StdinPipe()
		stderr, _ := cmd.StderrPipe()
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		_, _ = io.WriteString(stdin, "zz\n")
		for lines := bufio.NewScanner(stderr); lines.Scan(); {
			if strings.Contains(lines.Text(), tt.ready) {
				_ = cmd.Process.Signal(tt.signal)
			}
		}
		_ = cmd.Wait()
		if cmd.ProcessState.String() != tt.want {
			t.Errorf("%q on %v: %v, want %s", tt.args, tt.signal, cmd.ProcessState, tt.want)
		}
	}
}
