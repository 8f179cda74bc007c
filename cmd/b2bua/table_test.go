package main

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

func TestTableCommand(t *testing.T) {
	remarks := writeConfig(t, "prefix,town,origin\n08,Stockholm,274")
	t.Chdir("../../configs")
	for _, tt := range []struct {
		args   string
		status int
		want   string
	}{
		{"check --plan au portability ported-au.csv", exitDone, "is valid: 4 rows"},
		{"lookup --plan au portability ported-au.csv 1300975707", exitDone, "cac=1411 porting=ported"},
		{"lookup --plan se callers callers-se.csv 0313900612", exitDone, "area_code=31 origin=481 origin_1177=114"},
		{"check --plan se callers " + remarks, exitDone, `1 row, ignoring the columns ["town"]`},
		{"check --plan se portability ported-au.csv", exitRefused, `ported-au.csv:1: the header has no column "rn"`},
		{"check portability ported-se.csv", exitRefused, "needs plan se or au"},
		{"lookup --plan se portability ported-se.csv alice", exitRefused, `cannot look up "alice"`},
		{"lookup locations locations-au.csv 151,-33", exitRefused, "not on the earth"},
		{"check ported ported-se.csv", exitUsage, `unknown table "ported"`},
	} {
		status, stdout, stderr := invoke(t, strings.Fields("table "+tt.args)...)
		if status != tt.status || !strings.Contains(stdout+stderr, tt.want) {
			t.Errorf("%s: status %d and %q, want %d and %q", tt.args, status, stdout+stderr, tt.status, tt.want)
		}
	}
}

func TestTableCommandsOfTheManual(t *testing.T) {
	t.Chdir("../..")
	page, err := os.ReadFile("docs/reference/tables.md")
	sessions := regexp.MustCompile("\\$ b2bua (.*)\n([^$`]*)").FindAllStringSubmatch(string(page), -1)
	if len(sessions) == 0 {
		t.Fatal("found no command:", err)
	}
	for _, s := range sessions {
		if _, stdout, stderr := invoke(t, strings.Fields(s[1])...); stdout != s[2] {
			t.Errorf("%s: got %q, want %q", s[1], stdout+stderr, s[2])
		}
	}
}
