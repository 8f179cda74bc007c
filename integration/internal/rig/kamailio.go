package rig

import (
	"fmt"
	"net/netip"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/isthmus/isthmus/internal/test/testenv"
)

// kamailioPreamble keeps Kamailio on loopback and away from DNS.
const kamailioPreamble = `#!KAMAILIO
debug=1
log_stderror=yes
children=1
listen=udp:%s
disable_tcp=yes
enable_sctp=0
auto_aliases=no
dns=no
rev_dns=no
use_dns_cache=off
`

// Kamailio is a SIP server on UDP. Its Process is nil until Start.
type Kamailio struct {
	*Process
	Addr netip.AddrPort

	t    testing.TB
	path string
}

// NewKamailio gives Kamailio its port, so that a gateway can be configured for
// it before it starts.
func NewKamailio(t testing.TB) *Kamailio {
	t.Helper()
	return &Kamailio{t: t, path: testenv.Tool(t, "kamailio"), Addr: loopback(freePorts(t))}
}

// URL returns Kamailio's address, for a trunk's peers.
func (k *Kamailio) URL() string { return "udp://" + k.Addr.String() }

// Start starts Kamailio, and waits until it listens. script is a template of
// its modules and routes, and must load xlog.
func (k *Kamailio) Start(script string, vars Vars) {
	k.t.Helper()
	dir := k.t.TempDir()
	config := filepath.Join(dir, "kamailio.cfg")
	render(k.t, config, fmt.Sprintf(kamailioPreamble, k.Addr)+script+`event_route[core:worker-one-init] { xwarn("worker is ready\n"); }`+"\n", vars)
	k.Process = Start(k.t, exec.Command(k.path, "-DD", "-E", "-m", "32", "-f", config, "-Y", dir, "-w", dir))
	k.t.Cleanup(k.StopWithWorkers)
	k.Expect("worker is ready")
}
