package rig

import (
	"bufio"
	"fmt"
	"net"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/isthmus/isthmus/internal/test/siptest"
)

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
