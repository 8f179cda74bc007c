package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/internal/test/testenv"
)

func TestExplainCommand(t *testing.T) {
	t.Chdir(testenv.Root(t))
	for _, tt := range []struct {
		args           string
		status         int
		stdout, stderr string
	}{
		{"--from subscribers 112", exitDone, "digits=379112274", ""},
		{"--from carrier --calling 0701740605 --privacy 0846500412", exitDone, "Privacy: id", ""},
		{"--from carrier --category 15 --calling 0701740605 0846500412", exitDone, ";cpc=payphone", ""},
		{"--from carrier --iam 010020010a0302000783104856000401", exitDone, "INVITE sip:+46846500401@127.0.0.1:5070", ""},
		{"--from subscribers 90050", exitRefused, "484 Address Incomplete", "cause 28 (invalid number format): ITS 6.2.8"},
		{"--from carrier --json 0701740605", exitRefused, `"refusal":{"cause":3,`, "no route matches"},
		{"--from nobody 112", exitRefused, "", `no trunk "nobody"`},
		{"--from carrier --iam 01zz", exitRefused, "", "--iam: 'z' is not a hex digit"},
		{"--from carrier --iam 01 --noa 3", exitUsage, "", "iam noa"},
		{"--from carrier", exitUsage, "", "accepts 1 arg"},
		{"112", exitUsage, "", `"from" not set`},
	} {
		status, stdout, stderr := invoke(t, strings.Fields("explain -c configs/sweden.yaml "+tt.args)...)
		if status != tt.status || !strings.Contains(stdout, tt.stdout) || !strings.Contains(stderr, tt.stderr) {
			t.Errorf("%s: status %d after:\n%s%s", tt.args, status, stdout, stderr)
		}
		if strings.Contains(tt.args, "--json") && !json.Valid([]byte(stdout)) {
			t.Errorf("%s: no JSON in %s", tt.args, stdout)
		}
	}
}

// Each example passes check, and the calls that its comments or the help suggest go through.
func TestExampleConfigurations(t *testing.T) {
	t.Chdir(testenv.Root(t))
	paths, _ := filepath.Glob("configs/*.yaml")
	texts := newExplainCommand().Example + "\n"
	for _, path := range paths {
		if status, _, stderr := invoke(t, "check", "-c", path); status != exitDone {
			t.Errorf("%s: %s", path, stderr)
		}
		text, _ := os.ReadFile(path)
		texts += string(text)
	}
	commands := regexp.MustCompile(`b2bua (explain .*)`).FindAllStringSubmatch(texts, -1)
	if len(commands) < 10 {
		t.Errorf("found only %q", commands)
	}
	for _, command := range commands {
		if status, _, stderr := invoke(t, strings.Fields(command[1])...); status != exitDone {
			t.Errorf("%s: %s", command[1], stderr)
		}
	}
}
