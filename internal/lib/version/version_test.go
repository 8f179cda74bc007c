package version

import (
	"runtime/debug"
	"testing"
)

func TestEachKindOfBuild(t *testing.T) {
	const commit = "c06ef9f0a1b2c3d4e5f60718293a4b5c6d7e8f90"
	const pseudo = "v0.0.0-20260102030405-c06ef9f0a1b2"
	for _, tt := range []struct{ how, module, revision, stamp, version, commit string }{
		{"a checkout of a tag", "v1.2.0", commit, "", "v1.2.0", commit},
		{"a changed checkout", pseudo + "+dirty", commit, "", pseudo + "+dirty", commit},
		{"go install of a branch", pseudo, "", "", pseudo, commit[:12]},
		{"go install after a tag", "v1.2.1-0.20260102030405-c06ef9f0a1b2", "", "", "v1.2.1-0.20260102030405-c06ef9f0a1b2", commit[:12]},
		{"go install of a tag", "v1.2.0", "", "", "v1.2.0", ""},
		{"go run", "(devel)", "", "", "devel", ""},
		{"no build information", "", "", "", "devel", ""},
		{"a stamp", "(devel)", "", pseudo + "+dirty", pseudo + "+dirty", commit[:12]},
	} {
		build := &debug.BuildInfo{Main: debug.Module{Version: tt.module}}
		if tt.revision != "" {
			build.Settings = []debug.BuildSetting{{Key: "vcs.revision", Value: tt.revision}}
		}
		if got := describe(build, tt.stamp); got.Version != tt.version || got.Commit != tt.commit {
			t.Errorf("%s: %+v, want %s and %q", tt.how, got, tt.version, tt.commit)
		}
	}
}

func TestString(t *testing.T) {
	for commit, want := range map[string]string{
		"":                 "v1.2.0 (go1.26.8, linux/arm64)",
		"c06ef9f0a1b2c3d4": "v1.2.0 (commit c06ef9f0a1b2, go1.26.8, linux/arm64)",
	} {
		if got := (Info{"v1.2.0", commit, "go1.26.8", "linux/arm64"}).String(); got != want {
			t.Errorf("%q, want %q", got, want)
		}
	}
}
