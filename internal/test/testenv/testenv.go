// Package testenv finds what tests need from outside the repository.
package testenv

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// debianPackage names the package that brings each test peer.
var debianPackage = map[string]string{
	"nft":                "nftables",
	"baresip":            "baresip-core",
	"busybox":            "busybox-static",
	"chromium":           "chromium",
	"cpio":               "cpio",
	"docker":             "docker.io",
	"docker-compose":     "docker-compose",
	"dumpcap":            "wireshark-common",
	"espeak-ng":          "espeak-ng",
	"ip":                 "iproute2",
	"gcc":                "gcc libc6-dev",
	"kamailio":           "kamailio",
	"linphonec":          "linphone-cli",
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

// otherSource says how to get the peers of which Debian's package is too old.
var otherSource = map[string]string{"nats-server": "PATH=$(make -s nats-server):$PATH"}

// minimumVersion lists the peers whose older releases lack something that the
// tests use, with the argument that makes each print its version.
var minimumVersion = map[string]struct{ version, argument string }{
	"nats-server": {"2.11", "--version"}, // The cluster's bucket needs a TTL for each message.
	"openssl":     {"3.0", "version"},    // The tests issue certificates with "req -CA".
}

// Tool returns the path of an outside program. Where it is missing or too old
// the test is skipped, or fails if the variable CI is set.
func Tool(t testing.TB, name string) string {
	t.Helper()
	path, err := findTool(name)
	if err == nil {
		return path
	}
	stop := t.Skipf
	if os.Getenv("CI") != "" {
		stop = t.Fatalf
	}
	stop("%v: %s", err, cmp.Or(otherSource[name], "apt-get install "+cmp.Or(debianPackage[name], name)))
	return ""
}

func findTool(name string) (string, error) {
	for _, candidate := range []string{name, "/usr/sbin/" + name} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path, checkVersion(name, path)
		}
	}
	return "", fmt.Errorf("%s is not installed", name)
}

// checkVersion returns an error unless the program at path is recent enough.
func checkVersion(name, path string) error {
	minimum, ok := minimumVersion[name]
	if !ok {
		return nil
	}
	out, err := exec.Command(path, minimum.argument).Output()
	found := regexp.MustCompile(`\d+(\.\d+)+`).FindString(string(out))
	switch {
	case err != nil || found == "":
		return fmt.Errorf("%s does not tell its version, and the tests need %s or later", path, minimum.version)
	case slices.Compare(versionNumbers(found), versionNumbers(minimum.version)) < 0:
		return fmt.Errorf("%s is version %s, and the tests need %s or later", path, found, minimum.version)
	}
	return nil
}

func versionNumbers(version string) (numbers []int) {
	for digits := range strings.SplitSeq(version, ".") {
		n, _ := strconv.Atoi(digits) // Too many digits give the highest number, which still sorts last.
		numbers = append(numbers, n)
	}
	return numbers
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
