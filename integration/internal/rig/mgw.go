package rig

import (
	"math/rand/v2"
	"net/netip"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/isthmus/isthmus/internal/test/testenv"
)

const mgwConfig = `
log stderr
 logging filter all 1
 logging level set-all notice
line vty
 bind {{.}}
ctrl
 bind {{.}}
mgcp
 bind ip {{.}}
 bind port 2427
 rtp bind-ip {{.}}
 rtp port-range 4002 4201
 number endpoints 31
`

// StartMGW starts osmo-mgw with 31 endpoints, and returns its MGCP address. Its
// VTY and control ports cannot be moved, so it gets a loopback address of its own.
func StartMGW(t testing.TB) netip.AddrPort {
	t.Helper()
	ip := netip.AddrFrom4([4]byte{127, 200 + rand.N[byte](50), rand.N[byte](255), 1 + rand.N[byte](250)})
	path := filepath.Join(t.TempDir(), "osmo-mgw.cfg")
	render(t, path, mgwConfig, ip)
	Start(t, exec.Command(testenv.Tool(t, "osmo-mgw"), "-c", path)).Expect("Configured for MGCP")
	return netip.AddrPortFrom(ip, 2427)
}
