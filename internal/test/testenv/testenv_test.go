//go:build unix

package testenv

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// stopRecorder notes a skip or a failure, where a real test would end.
type stopRecorder struct {
	testing.TB
	said string
}

func (r *stopRecorder) Skipf(format string, args ...any) {
	r.said = "skip: " + fmt.Sprintf(format, args...)
}

func (r *stopRecorder) Fatalf(format string, args ...any) {
	r.said = "fail: " + fmt.Sprintf(format, args...)
}

func TestToolChecksTheVersion(t *testing.T) {
	const remedy = "and the tests need 2.11 or later: PATH=$(make -s nats-server):$PATH"
	for _, tt := range []struct{ name, prints, ci, want string }{
		{"nats-server", "nats-server: v2.9.10", "", "skip: FILE is version 2.9.10, " + remedy},
		{"nats-server", "nats-server: v2.9.10", "true", "fail: FILE is version 2.9.10, " + remedy},
		{"nats-server", "nats-server: v2.10.29", "", "skip: FILE is version 2.10.29, " + remedy},
		{"nats-server", "unknown flag", "", "skip: FILE does not tell its version, " + remedy},
		{"nats-server", "nats-server: v2.11.0", "true", ""},
		{"nats-server", "nats-server: v3.0.0-dev", "true", ""},
		{"openssl", "OpenSSL 1.1.1w  11 Sep 2023", "", "skip: FILE is version 1.1.1, and the tests need 3.0 or later: apt-get install openssl"},
		{"openssl", "OpenSSL 3.0.19 27 Jan 2026", "true", ""},
		{"sox", "It has no minimum.", "true", ""},
	} {
		path := filepath.Join(t.TempDir(), tt.name)
		if err := os.WriteFile(path, []byte("#!/bin/sh\necho '"+tt.prints+"'\n"), 0o700); err != nil {
			t.Fatal(err)
		}
		t.Setenv("PATH", filepath.Dir(path))
		t.Setenv("CI", tt.ci)
		r := &stopRecorder{TB: t}
		found := Tool(r, tt.name)
		if want := strings.Replace(tt.want, "FILE", path, 1); r.said != want || (found == path) != (want == "") {
			t.Errorf("%q with CI=%s: got %q and %q, want %q", tt.prints, tt.ci, found, r.said, want)
		}
	}
}

func TestToolSaysWhatToInstall(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	for ci, verb := range map[string]string{"": "skip", "true": "fail"} {
		t.Setenv("CI", ci)
		r := &stopRecorder{TB: t}
		Tool(r, "sipp")
		if want := verb + ": sipp is not installed: apt-get install sip-tester"; r.said != want {
			t.Errorf("got %q, want %q", r.said, want)
		}
	}
}
