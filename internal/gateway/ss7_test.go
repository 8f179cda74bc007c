package gateway

import (
	"fmt"
	"net"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/internal/test/siptest"
)

// silent returns the address of a UDP socket that never answers.
func silent(t *testing.T) net.Addr {
	t.Helper()
	socket, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { socket.Close() })
	return socket.LocalAddr()
}

func TestFarEndsThatAreAwayAreNoError(t *testing.T) {
	stp := silent(t).(*net.UDPAddr).Port
	r := start(t, fmt.Sprintf(`
trunks:
  office: {peers: OFFICE}
  carrier: {type: sip-i, peers: CARRIER}
  stp: {type: m3ua, peers: "sctp+udp://127.0.0.1?udp_port=%d", opc: 1, dpc: 2, circuits: 1-4, bearer: {type: mgcp, gateway: %s, bridge: true}}
  switch: {type: e1, links: "unix://%s/link", opc: 1, dpc: 3, circuits: 1-4, bearer: {type: static, address: 127.0.0.1, base_port: 30000}}
routes: {from: office, to: [stp, switch, carrier]}
`, stp, silent(t), t.TempDir()))
	for _, trunk := range []string{"stp", "switch"} {
		if s := r.SS7(trunk); s.Reachable || s.Unavailable != 4 {
			t.Errorf("%s is %+v", trunk, s)
		}
	}
	a := r.office.Invite("+46846500412", siptest.SDP(siptest.Audio(4000)))
	b := r.carrier.Accept()
	b.Respond(486)
	b.Expect("ACK")
	a.ExpectFailure(486)
}

// TestMain finds what such a start leaves running.
func TestASocketOfSS7ThatIsTakenFailsTheStart(t *testing.T) {
	const m3ua = "trunks: {stp: {type: m3ua, listen: 'tcp://127.0.0.1:0', opc: 1, dpc: 2, circuits: 1, bearer: "
	taken, far := silent(t), silent(t)
	for want, text := range map[string]string{
		"trunk stp: cannot listen for MGCP": fmt.Sprintf(m3ua+"{type: mgcp, listen: %s, gateway: %s, bridge: true}}}", taken, far),
		"span wire: ":                       fmt.Sprintf(m3ua+"{type: span, spans: wire}}}\nspans: {wire: {type: cesopsn, listen: %s, peer: %s}}", taken, far),
	} {
		_, err := Start(t.Context(), parse(t, "sip: {listen: udp://127.0.0.1:0}\nadmin: {listen: 127.0.0.1:0}\n%s", text), Options{})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
