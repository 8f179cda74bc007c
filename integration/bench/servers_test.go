package bench

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/natstest"
	"github.com/isthmus/isthmus/internal/test/testenv"
)

// server starts what is measured between two peers. It returns where the
// caller sends to, and the processes by the name that their figures get.
type server func(b *testing.B, caller, called netip.AddrPort) (netip.AddrPort, map[string]*rig.Process)

func writeFile(b *testing.B, name, text string) string {
	path := filepath.Join(b.TempDir(), name)
	check(b, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func readFile(b *testing.B, path string) string {
	text, err := os.ReadFile(path)
	check(b, err)
	return string(text)
}

func kamailio(b *testing.B, _, called netip.AddrPort) (netip.AddrPort, map[string]*rig.Process) {
	at, dir := rig.FreeAddress(b), b.TempDir()
	script := strings.NewReplacer("{{.Server}}", at.String(), "{{.Called}}", called.String()).Replace(readFile(b, "testdata/kamailio.cfg"))
	p := rig.Start(b, exec.Command(testenv.Tool(b, "kamailio"), "-f", writeFile(b, "kamailio.cfg", script), "-DD", "-E", "-m", "1024", "-M", "16", "-Y", dir, "-w", dir))
	b.Cleanup(p.StopWithWorkers)
	p.Expect("Listening on")
	time.Sleep(time.Second) // it does not say when its workers are there
	return at, map[string]*rig.Process{"kamailio": p}
}

// direct has the caller send straight to the called side.
func direct(_ *testing.B, _, called netip.AddrPort) (netip.AddrPort, map[string]*rig.Process) {
	return called, nil
}

// relay passes datagrams on unread, and so shows what the machine alone costs.
func relay(b *testing.B, caller, called netip.AddrPort) (netip.AddrPort, map[string]*rig.Process) {
	at, other := rig.FreeAddress(b), map[netip.AddrPort]netip.AddrPort{caller: called, called: caller}
	conn, err := net.ListenUDP("udp4", net.UDPAddrFromAddrPort(at))
	check(b, err)
	b.Cleanup(func() { conn.Close() })
	go func() {
		for datagram := make([]byte, 1<<16); ; {
			n, from, err := conn.ReadFromUDPAddrPort(datagram)
			if err != nil {
				return
			}
			_, _ = conn.WriteToUDPAddrPort(datagram[:n], other[from]) // a loss shows in the capture
		}
	}()
	return at, nil
}

// startGateway leaves all but the given sections at their defaults.
func startGateway(b *testing.B, sections string) (netip.AddrPort, *rig.Process) {
	at := rig.FreeAddress(b)
	config := fmt.Sprintf("sip: {listen: 'udp://%s'}\nadmin: {listen: '%s'}\n%s", at, at, sections)
	p := rig.Start(b, rig.B2BUA(b, "run", "-c", writeFile(b, "b2bua.yaml", config)))
	p.Expect("listening admin")
	return at, p
}

const (
	callerTrunk = "a: {type: sip-i, peers: 'udp://%s', numbers: {plan: e164}}"
	calledTrunk = "b: {type: sip-i, peers: 'udp://%s', numbers: {plan: e164, country_code: '49'}}"
)

// transit is a gateway from SIP-I to SIP-I, with further sections.
func transit(name string, sections func(*testing.B) string) server {
	return func(b *testing.B, caller, called netip.AddrPort) (netip.AddrPort, map[string]*rig.Process) {
		config := fmt.Sprintf("trunks: {"+callerTrunk+", "+calledTrunk+"}\nroutes: [{from: a, to: b}]\n", caller, called)
		if sections != nil {
			config += sections(b)
		}
		at, p := startGateway(b, config)
		return at, map[string]*rig.Process{name: p}
	}
}

var isthmus = transit("isthmus", nil)

// traced exports a share of the calls to a collector that throws them away.
func traced(name, share string) server {
	return transit(name, func(b *testing.B) string {
		sink := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { _, _ = io.Copy(io.Discard, r.Body) }))
		b.Cleanup(sink.Close)
		return fmt.Sprintf("tracing: {otlp: '%s', sample: %s}\n", sink.URL, share)
	})
}

// recorded writes call records, which a cluster has more to do for.
var recorded = transit("recorded", records)

func records(b *testing.B) string {
	return fmt.Sprintf("records: {path: '%s'}\n", filepath.Join(b.TempDir(), "calls.jsonl"))
}

// clustered also stores its calls in three NATS servers, which share the two cores.
// What those use is printed apart.
func clustered(b *testing.B, caller, called netip.AddrPort) (netip.AddrPort, map[string]*rig.Process) {
	var urls []string
	var meter rig.Meter
	for _, s := range natstest.StartThree(b) {
		urls, meter = append(urls, "'nats://"+s.Addr()+"'"), append(meter, fmt.Sprint("/proc/", s.PID()))
	}
	at, processes := transit("clustered", func(b *testing.B) string {
		return records(b) + fmt.Sprintf("cluster: {servers: [%s]}\n", strings.Join(urls, ", "))
	})(b, caller, called)
	await(b, at, "/api/nodes", `"state":"up"`)
	idle := meter.CPU()
	b.Cleanup(func() { fmt.Printf("NATS, all three: %v of CPU, %.0f MB\n", meter.CPU()-idle, meter.Megabytes()) })
	return at, processes
}

// await asks a gateway's admin API until the answer holds a text.
func await(b *testing.B, gateway netip.AddrPort, path, text string) {
	for found := false; !found; time.Sleep(100 * time.Millisecond) {
		res, err := http.Get("http://" + gateway.String() + path)
		check(b, err)
		answer, _ := io.ReadAll(res.Body)
		res.Body.Close()
		found = strings.Contains(string(answer), text)
	}
}

// overM3UA is two gateways with circuits between them, and so both directions at once.
func overM3UA(b *testing.B, caller, called netip.AddrPort) (netip.AddrPort, map[string]*rig.Process) {
	const circuits = "ss7: {type: m3ua, %s: 'tcp://%s', opc: %d, dpc: %d, circuits: 1-4000, bearer: {type: static, address: 127.0.0.1, base_port: 40000}}"
	link := rig.FreeAddress(b)
	_, east := startGateway(b, fmt.Sprintf("trunks: {"+calledTrunk+", "+circuits+"}\nroutes: [{from: ss7, to: b}]\n", called, "listen", link, 2, 1))
	at, west := startGateway(b, fmt.Sprintf("trunks: {"+callerTrunk+", "+circuits+"}\nroutes: [{from: a, to: ss7}]\n", caller, "peers", link, 1, 2))
	await(b, at, "/api/trunks", `"idle":4000`)
	return at, map[string]*rig.Process{"to-m3ua": west, "from-m3ua": east}
}
