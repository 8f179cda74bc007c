package rig

import (
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/isthmus/isthmus/internal/test/testenv"
)

// SecondAddr is the port that Dispatch opens toward the carrier.
func (k *Kamailio) SecondAddr() netip.AddrPort { return loopback(k.Addr.Port() + 1) }

// Dispatch starts Kamailio with configs/kamailio-dispatcher.cfg, changed only in its addresses.
func (k *Kamailio) Dispatch(office, carrier netip.AddrPort, a, b *Gateway) {
	k.t.Helper()
	k.startExample("kamailio-dispatcher.cfg", a, b,
		"127.0.0.1:5060", k.Addr.String(), "127.0.0.1:5062", k.SecondAddr().String(),
		"127.0.0.1:5070", office.String(), "127.0.0.1:5080", carrier.String())
}

// DispatchPhones is Dispatch with configs/kamailio-phones.cfg.
func (k *Kamailio) DispatchPhones(a, b *Gateway) {
	k.t.Helper()
	k.startExample("kamailio-phones.cfg", a, b, "127.0.0.4:5060", k.Addr.String())
}

func (k *Kamailio) startExample(config string, a, b *Gateway, replacements ...string) {
	k.t.Helper()
	dir := k.t.TempDir()
	moved := strings.NewReplacer(append(replacements,
		"127.0.0.1:5071", a.SIP.String(), "127.0.0.1:5072", b.SIP.String(),
		"#!KAMAILIO\n", strings.Replace(kamailioPreamble, "listen=udp:%s\n", "", 1),
	)...)
	for _, name := range []string{config, "kamailio-dispatcher.list"} {
		text, err := os.ReadFile(filepath.Join(testenv.Root(k.t), "configs", name))
		check(k.t, err)
		check(k.t, os.WriteFile(filepath.Join(dir, name), []byte(moved.Replace(string(text))), 0o600))
	}
	k.Process = Start(k.t, exec.Command(k.path, "-DD", "-E", "-m", "128", "-f", filepath.Join(dir, config), "-Y", dir, "-w", dir))
	k.t.Cleanup(k.StopWithWorkers)
}

// ExpectUp waits until the dispatcher has first found a node up.
func (k *Kamailio) ExpectUp(g *Gateway) {
	k.t.Helper()
	k.Expect("node sip:" + g.SIP.String() + " is up")
}

// ExpectPage waits until a route of the admin API holds a text.
func (g *Gateway) ExpectPage(path, text string) {
	g.t.Helper()
	g.until("show "+text+" in "+path, func() bool { _, page := g.Get(path); return strings.Contains(page, text) })
}
