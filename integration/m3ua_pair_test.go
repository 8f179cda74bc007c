package integration

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/internal/test/testenv"
)

// Two gateways with circuits between them: SIP ⇄ west ⇄ M3UA ⇄ east ⇄ SIP-I.
const (
	westConfig = `
trunks:
  office: {peers: "{{.Office}}", trusted: true, numbers: {plan: se, area_code: "8", origin: "274"}}
  stp: {type: m3ua, {{.Signalling}}, opc: 1, dpc: 2, circuits: "1-15,17-31", bearer: {{.Bearer}}, numbers: {plan: se}}
routes: [{from: office, to: stp}, {from: stp, to: office}]
`
	eastConfig = `
trunks:
  carrier: {type: sip-i, peers: "{{.Carrier}}", numbers: {plan: se}}
  stp: {type: m3ua, {{.Signalling}}, opc: 2, dpc: 1, circuits: "1-15,17-31", bearer: {{.Bearer}}, numbers: {plan: se}}
routes: [{from: carrier, to: stp}, {from: stp, to: carrier}]
`
	staticBearer = "{type: static, address: 127.0.0.1, base_port: 30000}"
)

// callBothWays makes an answered call from each end, and a busy one.
func callBothWays(t *testing.T, office, carrier *siptest.Peer) {
	t.Helper()
	a := office.Invite("0701740605", audio, siptest.Header("P-Asserted-Identity", "<tel:+46846500400>"))
	b := connect(a, carrier)
	contains(t, "the carrier's IAM", b.Invite.ISUP(), "07 83 10 07 71 04 06 05", "0a 07 83 13 48 56 00 04 00")
	a.Request("BYE")
	a.Expect("200 BYE")
	equal(t, "the cause of the carrier's BYE", b.Confirm("BYE", siptest.ISUP(rlc)).Param("Reason", "cause"), "16")

	b = carrier.Invite("+46846500401", audio, siptest.ISUP(iam))
	a = office.Accept()
	contains(t, "the office's INVITE", a.Invite.URI()+a.Invite.Get("P-Asserted-Identity"), "+46846500401", "+46701740605")
	a.Respond(180)
	equal(t, "the type in the carrier's 180", b.Expect("180").ISUP()[:2], acm[:2])
	a.Respond(200, audio)
	equal(t, "the type in the carrier's 200", b.Expect("200").ISUP()[:2], anm[:2])
	b.Ack()
	a.Expect("ACK")
	a.Request("BYE")
	a.Expect("200 BYE")
	b.Confirm("BYE", siptest.ISUP(rlc))

	busy(office.Invite("0701740606", audio), carrier.Accept())
}

func TestTwoGatewaysJoinedByM3UA(t *testing.T) {
	t.Parallel()
	for name, url := range map[string]string{"tcp": "tcp://%[1]s", "sctp+udp": "sctp+udp://127.0.0.1:2905?udp_port=%[2]d"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			at := rig.FreeAddress(t)
			url := fmt.Sprintf(url, at, at.Port())
			west, east := rig.NewGateway(t), rig.NewGateway(t)
			office, carrier := west.Peer("udp", "127.0.0.1"), east.Peer("udp", "127.0.0.1")

			west.Start(westConfig, rig.Vars{"Office": office.URL(), "Signalling": `peers: "` + url + `"`, "Bearer": staticBearer})
			equal(t, "the cause while the peer is away", office.Invite("0701740605", audio).ExpectFailure(503).Param("Reason", "cause"), "38")
			equal(t, "the ASP meanwhile", west.SS7("stp").M3UA.Associations[0].ASP, "connecting")

			east.Start(eastConfig, rig.Vars{"Carrier": carrier.URL(), "Signalling": `listen: "` + url + `"`, "Bearer": staticBearer})
			west.ExpectCircuitsIdle("stp")
			east.ExpectCircuitsIdle("stp")
			callBothWays(t, office, carrier)
			west.ExpectCircuitsIdle("stp")
			east.ExpectCircuitsIdle("stp")

			// The REL must leave before the association is closed.
			a := office.Invite("0701740605", audio)
			b := connect(a, carrier)
			west.Terminate()
			a.Confirm("BYE")
			equal(t, "the cause after SIGTERM", b.Confirm("BYE", siptest.ISUP(rlc)).Param("Reason", "cause"), "41")
			west.Wait()
			east.ExpectSS7("stp", "unreachable, with no call", func(s rig.SS7Trunk) bool { return !s.Reachable && s.Busy == 0 })
		})
	}
}

// The tone crosses osmo-mgw twice: to the simulated exchange, and back from it.
func TestAToneCrossesOsmoMGW(t *testing.T) {
	t.Parallel()
	bearer := fmt.Sprintf("{type: mgcp, gateway: %s, bridge: true}", rig.StartMGW(t))
	url := "tcp://" + rig.FreeAddress(t).String()
	west, east := rig.NewGateway(t), rig.NewGateway(t)
	exchange := east.Exchange()
	east.Start(eastConfig, rig.Vars{"Carrier": exchange.URL, "Signalling": "listen: " + url, "Bearer": bearer})
	withAlice := strings.Replace(westConfig, `peers: "{{.Office}}", trusted: true`, "users: {alice: {password: hemligt}}", 1)
	west.Start(withAlice, rig.Vars{"Signalling": "peers: " + url, "Bearer": bearer})
	alice := startAlice(t, west, "udp")
	west.ExpectCircuitsIdle("stp")
	east.ExpectCircuitsIdle("stp")

	alice.Do("dial 0701740605")
	alice.Expect("CALL_ESTABLISHED")
	equal(t, "the tone that baresip hears", alice.Heard(), tone)
	equal(t, "the number called", exchange.Arrival().Number.String(), "+46701740605")
	alice.Do("hangup")
	west.ExpectCircuitsIdle("stp")
	east.ExpectCircuitsIdle("stp")
}

func TestWithoutKernelSCTP(t *testing.T) {
	t.Parallel()
	if testenv.HasSCTP() {
		t.Skip("this host has kernel SCTP")
	}
	path := filepath.Join(t.TempDir(), "b2bua.yaml")
	config := fmt.Sprintf("sip: {listen: udp://127.0.0.1:0}\ntrunks: {stp: {type: m3ua, peers: sctp://%s, opc: 1, dpc: 2, circuits: 1, bearer: %s}}", rig.FreeAddress(t), staticBearer)
	if err := os.WriteFile(path, []byte(config), 0o600); err != nil {
		t.Fatal(err)
	}
	rig.Start(t, rig.B2BUA(t, "check", "-c", path)).Wait()

	run := rig.B2BUA(t, "run", "-c", path)
	out, _ := run.CombinedOutput()
	equal(t, "the exit status", run.ProcessState.ExitCode(), 1)
	contains(t, "the error", string(out), "trunk stp", "SCTP", "sctp+udp://", "tcp://")
}
