package main

import (
	"encoding/json"
	"runtime"
	"strings"
	"testing"
)

func TestVersion(t *testing.T) {
	_, text, _ := invoke(t, "version", "--json")
	var fields map[string]string
	if err := json.Unmarshal([]byte(text), &fields); err != nil || fields["version"] == "" || fields["go"] != runtime.Version() {
		t.Fatalf("version --json: %q, %v", text, err)
	}
	for _, arg := range []string{"version", "--version"} {
		status, line, _ := invoke(t, arg)
		if status != exitDone || !strings.HasPrefix(line, "b2bua "+fields["version"]+" (") || !strings.HasSuffix(line, fields["platform"]+")\n") {
			t.Errorf("%s: status %d, %q", arg, status, line)
		}
	}
}
