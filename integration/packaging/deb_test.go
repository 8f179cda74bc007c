package packaging

import (
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/internal/test/testenv"
)

// debian returns as much of this host's Debian as it takes to install a package.
func debian(t *testing.T) *rig.Files {
	return rig.NewFiles(t).
		Programs("sh", "cat", "diff", "find", "ls", "rm", "sleep", "stat", "tar", "getent", "groupadd", "useradd", "ldconfig", "start-stop-daemon").
		Programs("dpkg", "dpkg-deb", "dpkg-query", "dpkg-split", "dpkg-statoverride").
		Write("/etc/passwd", "root:x:0:0::/:/bin/sh\n").Write("/etc/group", "root:x:0:\n").
		Write("/var/lib/dpkg/status", runIn(t, "", "dpkg-query", "--status", "passwd")+"\n").
		Write("/var/lib/dpkg/info/passwd.list", "").Write("/var/log/dpkg.log", "").
		Add("/isthmus.deb", built(t, "_"+runtime.GOARCH+".deb")[0])
}

func TestDistDeb(t *testing.T) {
	distFolder(t)
	host := rig.StartContainer(t, "--network", "none", debian(t).Import(), "sleep", "infinity")
	asService := func(args ...string) string {
		return rig.Docker(t, append([]string{"exec", "--user", "isthmus", host.Name}, args...)...)
	}
	host.Exec("dpkg", "--install", "/isthmus.deb")
	equal(t, "what dpkg finds changed", host.Exec("dpkg", "--verify", "isthmus"), "")
	contains(t, "the version", asService("b2bua", "version"), "commit "+head(t)[:12])
	contains(t, "the demo", asService("b2bua", "demo", "--once"), demoPassed)
	contains(t, "the check", asService("b2bua", "check", "-c", "/etc/isthmus/b2bua.yaml"), "is valid")
	equal(t, "who may read the secrets", host.Exec("stat", "-c", "%U:%G %a", "/etc/isthmus", "/etc/isthmus/environment"), "root:isthmus 750\nroot:root 600")

	const edit = "log: {level: debug}"
	host.Exec("sh", "-c", "echo '"+edit+"' >>/etc/isthmus/b2bua.yaml")
	host.Exec("dpkg", "--install", "/isthmus.deb")
	host.Exec("dpkg", "--remove", "isthmus")
	contains(t, "the configuration after an upgrade and a removal", host.Exec("cat", "/etc/isthmus/b2bua.yaml"), edit)
	host.Exec("dpkg", "--purge", "isthmus")
	equal(t, "what a purge leaves", host.Exec("find", "/", "-xdev", "-name", "*isthmus*", "-o", "-name", "*b2bua*"), "/isthmus.deb")
}

func TestDistUnitPleasesSystemd(t *testing.T) {
	deb, root := built(t, "_"+runtime.GOARCH+".deb")[0], t.TempDir()
	analyze := testenv.Tool(t, "systemd-analyze")
	runIn(t, root, "dpkg-deb", "--extract", deb, root)
	// verify looks for the binary, and takes a drop-in from beside the unit.
	runIn(t, root, "sh", "-ec", `sed "s|/usr/bin/|$PWD&|" lib/systemd/system/isthmus.service >isthmus.service`)
	equal(t, "what systemd says of the unit", runIn(t, root, "sh", "-c", analyze+" verify --man=no ./isthmus.service 2>&1"), "")
	runIn(t, root, analyze, "security", "--offline=true", "--threshold=20", "./isthmus.service") // an exposure of 2.0 out of 10
	runIn(t, root, "install", "-Dm644", "usr/share/isthmus/dahdi.conf", "isthmus.service.d/dahdi.conf")
	equal(t, "what systemd says with DAHDI", runIn(t, root, "sh", "-c", analyze+" verify --man=no ./isthmus.service 2>&1"), "")
}

func TestThePackagedConfigurationIsSafe(t *testing.T) {
	dir := filepath.Join(testenv.Root(t), "packaging")
	cfg, err := config.Load(filepath.Join(dir, "b2bua.yaml"))
	check(t, err)
	equal(t, "warnings", len(cfg.AllWarnings()), 0)
	equal(t, "the admin API is on loopback", cfg.Admin.Listen.Addr().IsLoopback(), true)
	for _, listener := range cfg.SIP.Listen {
		equal(t, "a listener's host", listener.Host, "127.0.0.1")
	}
	line := regexp.MustCompile(`TimeoutStopSec=.*`).FindString(read(t, filepath.Join(dir, "systemd", "isthmus.service")))
	equal(t, "what systemd allows a stop that waits for an emergency call", line, "TimeoutStopSec=infinity")
	compose := read(t, filepath.Join(dir, "..", "docker-compose.yml"))
	equal(t, "the compose file allows it a day", strings.Contains(compose, "stop_grace_period: 24h"), true)
}
