package integration

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
)

// tool starts "b2bua call" or "b2bua answer". No argument has a space.
func tool(t *testing.T, format string, args ...any) *rig.Process {
	t.Helper()
	return rig.Tool(t, strings.Fields(fmt.Sprintf(format, args...))...)
}

func answerer(t *testing.T, format string, args ...any) *rig.Process {
	t.Helper()
	p := tool(t, "answer "+format, args...)
	p.Expect("Answering ")
	return p
}

// exits waits for a tool's exit status, and checks what it has written.
func exits(t *testing.T, p *rig.Process, status int, parts ...string) {
	t.Helper()
	equal(t, "the exit status", p.Status(), status)
	contains(t, "the output", p.Output(), parts...)
}

func saved(t *testing.T, config string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "b2bua.yaml")
	if err := os.WriteFile(path, []byte(config), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// freeBearer has free ports for the circuits 1 to 3.
func freeBearer(t *testing.T) string {
	return fmt.Sprintf("{type: static, address: 127.0.0.1, base_port: %d}", rig.FreeAddress(t).Port())
}

// socketPath is short enough for a socket, as a test's own folder may not be.
func socketPath(t *testing.T) string {
	t.Helper()
	dir, err := os.MkdirTemp("", "link")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { os.RemoveAll(dir) })
	return filepath.Join(dir, "0")
}

const testedConfig = `
trunks:
  office: {peers: "udp://%s", trusted: true, numbers: {plan: se, area_code: 08, origin: 274}}
  far: {numbers: {plan: se, origin: 274}, %s}
routes: [{from: office, to: far}, {from: far, to: office}]
`

// One file serves the gateway and the tools at both ends of each of its trunks.
func TestToolsPlayBothEndsOfEachTypeOfTrunk(t *testing.T) {
	t.Parallel()
	const circuits = "opc: 1, dpc: 2, circuits: 1-3, bearer: "
	for name, keys := range map[string]func(*testing.T) string{
		"sip": func(t *testing.T) string {
			return fmt.Sprintf(`peers: "udp://%s", trusted: true`, rig.FreeAddress(t))
		},
		"sip-i": func(t *testing.T) string {
			return fmt.Sprintf(`type: sip-i, peers: "udp://%s"`, rig.FreeAddress(t))
		},
		"m3ua": func(t *testing.T) string {
			return fmt.Sprintf(`type: m3ua, peers: "tcp://%s", routing_context: 10, timers: {m3ua: {reconnect: 0.1s}}, %s`, rig.FreeAddress(t), circuits+freeBearer(t))
		},
		"m3ua listener": func(t *testing.T) string {
			return fmt.Sprintf(`type: m3ua, listen: "tcp://%s", %s`, rig.FreeAddress(t), circuits+freeBearer(t))
		},
		"e1 socket": func(t *testing.T) string {
			return fmt.Sprintf(`type: e1, links: "unix://%s", %s`, socketPath(t), circuits+freeBearer(t))
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			trunk := keys(t)
			g, config := rig.NewGateway(t), fmt.Sprintf(testedConfig, rig.FreeAddress(t), trunk)
			path, far, echo := saved(t, fmt.Sprintf(`sip: {listen: "udp://%s"}`, g.SIP)+config), "--trunk far", `"audio":"echo"`
			onCircuits := strings.Contains(trunk, "opc")
			if onCircuits {
				far += " --circuits 2-3"
			}

			// In the gateway's place.
			called := answerer(t, "-c %s %s --far-end --ring 0 --count 1", path, far)
			exits(t, tool(t, "call -c %s %s --json --calling 0846500400 0701740605", path, far), 0, echo, `"cleared":true`)
			exits(t, called, 0, "+46846500400 → +46701740605", "released by the caller with cause 16")

			// Through the gateway, in each direction.
			g.Start(config, nil)
			if onCircuits {
				far = "--trunk far --circuits 1-3"
			}
			called = answerer(t, "-c %s --trunk office --far-end --ring 0 --count 1", path)
			exits(t, tool(t, "call -c %s %s --far-end --json --calling +46701740605 --privacy +46846500400", path, far), 0, echo)
			exits(t, called, 0, "[masked] → +46846500400")

			called = answerer(t, "-c %s %s --far-end --ring 0 --count 1", path, far)
			if onCircuits {
				called.Expect("The circuits are in service")
				g.ExpectCircuitsIdle("far")
			}
			exits(t, tool(t, "call -c %s --trunk office --far-end 46500412", path), 0, "─ INVITE ─", "the tone came back")
			exits(t, called, 0, "→ +46846500412")
		})
	}
}

func TestToolsMirrorASpan(t *testing.T) {
	t.Parallel()
	path := saved(t, fmt.Sprintf(`
spans: {wire: {type: cesopsn, listen: "%s", peer: "%s", timeslots: "1-2,16", frames: 80, alarm_after: 10s}}
trunks: {far: {type: e1, links: wire, opc: 1, dpc: 2, circuits: 1-2, bearer: {type: span, ports: %s, jitter: 200ms}}}`,
		rig.FreeAddress(t), rig.FreeAddress(t), rig.RTPPorts(t)))
	called := answerer(t, "-c %s --trunk far --far-end --ring 0 --count 1", path)
	exits(t, tool(t, "call -c %s --trunk far --circuits 2 +46701740605", path), 0, "IAM (CIC 2, OPC 1, DPC 2)", "the tone came back")
	exits(t, called, 0, "on circuit 2")
}

func TestCallSaysHowItsCallsEnded(t *testing.T) {
	t.Parallel()
	for name, tt := range map[string]struct {
		answer, call string
		status       int
		want         []string
	}{
		"busy":        {"--cause 17", "", 1, []string{"486 Busy Here + REL", "the call failed: not answered, released by the called side with cause 17"}},
		"silent":      {"--silent", "--timeout 0.3s", 1, []string{"CANCEL", "released here with cause 18"}},
		"hung up on":  {"--ring 0 --hold 0.1s", "--hold 1m", 0, []string{"released by the called side with cause 16"}},
		"many":        {"--ring 0", "--count 20 --rate 100 --hold 0.1s", 0, []string{"and cleared     20", "set-up delay", "cause 16        20"}},
		"many failed": {"--cause 34", "--count 3 --rate 100 --json", 1, []string{`{"summary":{"calls":3,"answered":0,"succeeded":0,"echoed":0,"causes":{"34":3}}}`, "3 of 3 calls failed"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			at := rig.FreeAddress(t)
			answerer(t, "--type sip-i --listen udp://%s %s", at, tt.answer)
			exits(t, tool(t, "call --type sip-i --peer udp://%s %s +46701740605", at, tt.call), tt.status, tt.want...)
		})
	}
}

func TestCallClearsWhenItIsInterrupted(t *testing.T) {
	t.Parallel()
	peer := rig.NewGateway(t).Peer("udp", "127.0.0.1")
	caller := tool(t, "call --peer %s --hold 1h 1001", peer.URL())
	d := peer.Accept()
	d.Respond(200, audio)
	d.Expect("ACK")
	caller.Terminate()
	d.Confirm("BYE")
	exits(t, caller, 1, "200 OK (BYE)", "no audio came", "interrupted")
}

func TestCallFailsIfItsReleaseIsRefused(t *testing.T) {
	t.Parallel()
	peer := rig.NewGateway(t).Peer("udp", "127.0.0.1")
	caller := tool(t, "call --peer %s --hold 20ms 1001", peer.URL())
	d := peer.Accept()
	d.Respond(200, audio)
	d.Expect("ACK")
	peer.Respond(d.Expect("BYE"), 500)
	exits(t, caller, 1, "which the other end did not confirm")
}
