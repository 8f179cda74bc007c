// Package testenv finds what tests need from outside the repository.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// debianPackage names the package that brings each test peer.
var debianPackage = map[string]string{
	"baresip":            "baresip-core",
	"busybox":            "busybox-static",
	"chromium":           "chromium",
	"cpio":               "cpio",
	"docker":             "docker.io",
	"docker-compose":     "docker-compose",
	"espeak-ng":          "espeak-ng",
	"ip":                 "iproute2",
	"gcc":                "gcc libc6-dev",
	"kamailio":           "kamailio",
	"linux.uml":          "user-mode-linux",
	"modprobe":           "kmod",
	"multimon-ng":        "multimon-ng",
	"openssl":            "openssl",
	"osmo-mgw":           "osmo-mgw",
	"osmo-stp":           "osmo-stp",
	"promtool":           "prometheus",
	"qemu-system-x86_64": "qemu-system-x86",
	"sipp":               "sip-tester",
	"sox":                "sox",
	"systemd-analyze":    "systemd",
	"text2pcap":          "wireshark-common",
	"tshark":             "tshark",
}

// Tool returns the path of an outside program. Where it is missing the test
// is skipped, or fails if the variable CI is set.
func Tool(t testing.TB, name string) string {
	t.Helper()
	for _, candidate := range []string{name, "/usr/sbin/" + name} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	stop := t.Skipf
	if os.Getenv("CI") != "" {
		stop = t.Fatalf
	}
	remedy := "apt-get install " + debianPackage[name]
	if name == "nats-server" {
		remedy = "PATH=$(make -s nats-server):$PATH"
	}
	stop("%s is not installed: %s", name, remedy)
	return ""
}

// Shared returns the path of a file in the folder "shared" beside the
// repository, which holds material that may not be distributed with it.
// Where the file is absent the test is skipped.
func Shared(t testing.TB, name string) string {
	t.Helper()
	path := filepath.Join(Root(t), "..", "shared", filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		t.Skipf("../shared/%s is absent: it is not distributed with the repository", name)
	}
	return path
}

// Root returns the repository's top folder.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		parent := filepath.Dir(dir)
		if parent == dir {
			t.Fatal("no go.mod above the working directory")
		}
		dir = parent
	}
}
