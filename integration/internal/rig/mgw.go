package rig

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/isthmus/isthmus/internal/test/siptest"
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

// ExpectConnections waits until the console of an osmo-mgw of [StartMGW] lists want connections.
func ExpectConnections(t testing.TB, mgw netip.AddrPort, want int) {
	t.Helper()
	const vtyPort = 4243
	conn, err := net.Dial("tcp", netip.AddrPortFrom(mgw.Addr(), vtyPort).String())
	check(t, err)
	defer conn.Close()
	check(t, conn.SetDeadline(time.Now().Add(2*patience)))
	console := bufio.NewReader(conn)
	untilPrompt := func() (text string) {
		for !strings.HasSuffix(text, "MGW>") {
			more, err := console.ReadString('>')
			check(t, err)
			text += more
		}
		return text
	}
	untilPrompt()
	siptest.Eventually(t, fmt.Sprintf("osmo-mgw has %d connections", want), func() bool {
		_, err := fmt.Fprint(conn, "show mgcp\r\n")
		check(t, err)
		return strings.Count(untilPrompt(), "CONN: ") == want
	})
}
