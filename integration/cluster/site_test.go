// Package cluster tests a cluster on containers, each with its own address, in a
// network that leads nowhere else. "make test-cluster" runs it.
package cluster

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/testenv"
)

// The last octets of the addresses.
const (
	firstStore, firstNode   = 11, 21
	dispatcher, floating    = 30, 31
	officeHost, carrierHost = 41, 42
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Fatalf("%s: got %+v, want %+v", what, got, want)
	}
}

func example(t *testing.T, name string) string {
	text, err := os.ReadFile(filepath.Join(testenv.Root(t), "configs", name))
	check(t, err)
	return string(text)
}

// makeImage returns one with every program of a site.
func makeImage(t *testing.T) string {
	gateway := filepath.Join(t.TempDir(), "b2bua")
	rig.Go(t, "build", "-trimpath", "-buildvcs=false", "-o", gateway, "./cmd/b2bua")
	files := rig.NewFiles(t).Add("/bin/b2bua", gateway).Programs("nats-server", "kamailio", "sipp", "keepalived", "nft", "ip")
	for _, load := range regexp.MustCompile(`loadmodule "(.*)"`).FindAllStringSubmatch(example(t, "kamailio-dispatcher.cfg"), -1) {
		paths, _ := filepath.Glob("/usr/lib/*/kamailio/modules/" + load[1])
		files.Modules(paths...)
	}
	return files.Import("ENV PATH=/bin")
}

// site is one scenario's network, with three NATS servers.
type site struct {
	t                      *testing.T
	image, network, subnet string
	dir                    string // which every container has as /site
	began                  time.Time

	stores          []rig.Container
	nodes           []*node
	office, carrier *party
	dispatcher      *rig.Container // nil with a floating address
}

func newSite(t *testing.T, image string) *site {
	s := &site{t: t, image: image, dir: t.TempDir(), began: time.Now()}
	s.makeNetwork()
	s.startStores()
	return s
}

// subnets is held from the choice of a subnet until it is taken.
var subnets sync.Mutex

func (s *site) makeNetwork() {
	subnets.Lock()
	defer subnets.Unlock()
	s.subnet = rig.FreeSubnet(s.t)
	s.network = "isthmus-test-" + s.subnet
	rig.Docker(s.t, "network", "create", "--internal", "--subnet", s.subnet+".0/24", s.network)
	s.t.Cleanup(func() { rig.Docker(s.t, "network", "rm", s.network) })
}

func (s *site) addr(host int) string { return fmt.Sprint(s.subnet, ".", host) }

// write makes a file for the containers, and returns its name.
func (s *site) write(name, text string) string {
	check(s.t, os.WriteFile(filepath.Join(s.dir, name), []byte(text), 0o644))
	return name
}

// read returns what a container has written so far.
func (s *site) read(name string) string {
	text, _ := os.ReadFile(filepath.Join(s.dir, name))
	return string(text)
}

// run starts a command in a container. That may change its own addresses and filter.
func (s *site) run(host int, command ...string) rig.Container {
	s.t.Helper()
	return rig.StartContainer(s.t, append([]string{
		"--network", s.network, "--ip", s.addr(host), "--cap-add", "NET_ADMIN", "--ulimit", "nofile=4096",
		"--tmpfs", "/tmp", "--volume", s.dir + ":/site", "--workdir", "/site", s.image,
	}, command...)...)
}

// until waits for a step of the scenario, and logs when it came.
func (s *site) until(what string, done func() bool) {
	s.t.Helper()
	rig.Eventually(s.t, what, done)
	s.t.Logf("%5.1f s: %s", time.Since(s.began).Seconds(), what)
}

func (s *site) signal(c rig.Container, name string) {
	s.t.Helper()
	rig.Docker(s.t, "kill", "--signal", name, c.Name)
}

// exitStatus waits for one.
func (s *site) exitStatus(c rig.Container) string {
	s.t.Helper()
	rig.Eventually(s.t, "the exit of "+c.Inspect("{{.Path}}"), func() bool { return c.Inspect("{{.State.Running}}") == "false" })
	return c.Inspect("{{.State.ExitCode}}")
}

func (s *site) log(c rig.Container) string {
	text, err := exec.Command("docker", "logs", c.Name).CombinedOutput()
	check(s.t, err)
	return string(text)
}

// startDispatcher starts Kamailio with configs/kamailio-dispatcher.cfg, changed only in its addresses.
func (s *site) startDispatcher(nodes int) {
	var list strings.Builder
	for i := range nodes {
		fmt.Fprintf(&list, "1 sip:%s:5060 9\n", s.addr(firstNode+i))
	}
	s.write("kamailio-dispatcher.list", list.String())
	config := s.write("kamailio.cfg", strings.NewReplacer(
		"127.0.0.1:5070", s.addr(officeHost)+":5060", "127.0.0.1:5080", s.addr(carrierHost)+":5060", "127.0.0.1", s.addr(dispatcher),
		"#!KAMAILIO\n", "#!KAMAILIO\ndebug=1\nchildren=1\ndisable_tcp=yes\nauto_aliases=no\ndns=no\nrev_dns=no\nmaxbuffer=4194304\n",
	).Replace(example(s.t, "kamailio-dispatcher.cfg")))
	s.dispatcher = new(s.run(dispatcher, "kamailio", "-DD", "-E", "-m", "256", "-f", "/site/"+config, "-Y", "/tmp", "-w", "/site"))
}
