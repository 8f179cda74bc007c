package packaging

import (
	"os/exec"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
)

// bootSystemd starts a container in which this host's systemd is process 1, with
// no unit that does anything. It may mount, as a unit's sandbox needs, and may
// write to its own control group.
func bootSystemd(t *testing.T) rig.Container {
	files := debian(t).Programs("mount", "systemctl", "systemd").Write("/var/tmp/.keep", "").Write("/etc/os-release", "ID=debian\n")
	for _, target := range []string{"sysinit", "basic", "multi-user"} {
		files.Write("/lib/systemd/system/"+target+".target", "[Unit]\nDefaultDependencies=no\n")
	}
	const boot = `mount -o remount,bind,rw /sys/fs/cgroup/systemd || mount -o remount,bind,rw /sys/fs/cgroup
		exec systemd --system --unit=multi-user.target`
	host := rig.StartContainer(t, "--network", "none", "--cap-add", "SYS_ADMIN", "--security-opt", "apparmor=unconfined",
		"--cgroupns", "private", "--tmpfs", "/run", "--tty", "--env", "container=docker", files.Import(), "sh", "-c", boot)
	rig.Eventually(t, "systemd", func() bool { return succeeds(host, "systemctl", "is-active", "multi-user.target") })
	return host
}

func succeeds(host rig.Container, args ...string) bool {
	return exec.Command("docker", append([]string{"exec", host.Name}, args...)...).Run() == nil
}

func TestDistService(t *testing.T) {
	distFolder(t)
	host := bootSystemd(t)
	show := func(property string) string {
		return host.Exec("systemctl", "show", "--value", "--property", property, "isthmus")
	}
	configure := func(line string) { host.Exec("sh", "-c", "echo '"+line+"' >>/etc/isthmus/b2bua.yaml") }

	host.Exec("dpkg", "--install", "/isthmus.deb")
	equal(t, "the service after the installation", show("ActiveState")+" "+show("UnitFileState"), "inactive disabled")

	host.Exec("systemctl", "enable", "--now", "isthmus")
	rig.Eventually(t, "the admin API", func() bool { return succeeds(host, "b2bua", "ctl", "status") })
	pid := show("MainPID")
	contains(t, "the process", host.Exec("cat", "/proc/"+pid+"/status"), "NoNewPrivs:\t1", "CapBnd:\t0000000000000000")
	equal(t, "its folders", host.Exec("stat", "-c", "%U %a", "/var/lib/isthmus", "/var/log/isthmus"), "isthmus 750\nisthmus 750")

	// A call through the sandbox, between the trunks of the packaged configuration.
	const farEnd = " -c /etc/isthmus/b2bua.yaml --far-end --trunk "
	host.Exec("sh", "-c", "b2bua answer --count 1"+farEnd+"carrier & b2bua call"+farEnd+"office +46701740605")

	configure(`  - {from: office, prefix: "+4670", to: carrier}`)
	host.Exec("systemctl", "reload", "isthmus")
	contains(t, "an upgrade", host.Exec("dpkg", "--install", "/isthmus.deb"), "systemctl restart isthmus")
	configure("lgo: {}")
	equal(t, "a reload of a bad file succeeds", succeeds(host, "systemctl", "reload", "isthmus"), false)
	equal(t, "the process after two reloads and an upgrade", show("MainPID"), pid)

	host.Exec("systemctl", "stop", "isthmus")
	equal(t, "its exit status", show("ExecMainStatus"), "0")
	equal(t, "a start with a bad file succeeds", succeeds(host, "systemctl", "start", "isthmus"), false)
	host.Exec("dpkg", "--purge", "isthmus")
	equal(t, "the units that a purge leaves", host.Exec("find", "/etc", "/lib", "-name", "isthmus*"), "")
}
