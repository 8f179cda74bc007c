package soak

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/internal/tool/simulator"
)

// The last digits of a number say what a call to it meets.
const answers, busy, absent = "10", "17", "19"

// station is the far end of one of the gateway's trunks, which calls and answers.
type station struct {
	trunk, prefix string
	phone         *simulator.Phone
}

// network is the gateway and all around it.
type network struct {
	*rig.Gateway
	t        *testing.T
	stations []station
	visitor  *siptest.Peer // a phone that comes and goes
	records  string        // their folder
	exports  atomic.Int64

	association, toOffice, fromOffice *rig.Cable
	north, south                      *rig.Pseudowire
}

func startNetwork(t *testing.T) *network {
	n := &network{Gateway: rig.NewGateway(t), t: t, records: t.TempDir(), north: rig.NewPseudowire(t), south: rig.NewPseudowire(t)}
	n.stations = []station{
		{trunk: "phones", prefix: "+467017406"}, {trunk: "office", prefix: "+468465004"}, {trunk: "carrier", prefix: "+469803192"},
		{trunk: "stp", prefix: "+463139006"}, {trunk: "line", prefix: "+464062804"},
	}
	at := func(host string) netip.AddrPort {
		return netip.AddrPortFrom(netip.MustParseAddr(host), rig.FreeAddress(t).Port())
	}
	office, carrier, stp, basePort := at("127.0.0.2"), at("127.0.0.3"), at("127.0.0.1"), rig.FreeRange(t, 122)
	n.toOffice, n.fromOffice = rig.NewCable(t, office.Addr(), office), rig.NewCable(t, office.Addr(), n.SIP)
	n.association = rig.NewCable(t, stp.Addr(), stp)
	collector := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		w.Header().Set("Connection", "close") // an idle one would count as a leak, or hide one
		n.exports.Add(1)
	}))
	t.Cleanup(collector.Close)

	template, err := os.ReadFile("testdata/gateway.yaml")
	check(t, err)
	n.Start(string(template), rig.Vars{
		"Collector": collector.URL, "Records": n.records, "North": n.north.Ends[0], "South": n.south.Ends[0], "Ports": spanPorts(t),
		"Office": n.toOffice.Addr.String(), "FromOffice": n.fromOffice.Addr.String(), "Carrier": carrier.String(),
		"STP": n.association.Addr.String(), "BasePort": fmt.Sprint(basePort), "Routes": n.routes(),
	})
	n.visitor = n.Peer("udp", "127.0.0.1")

	const numbers = "numbers: {plan: se, origin: 274}"
	for _, user := range []string{busy, absent, answers} { // the last one also calls
		n.play(0, `{sip: {listen: "udp://127.0.0.1:0"}, trunks: {far: {%s, peers: "udp://%s", login: {user: "%s", password: soak, register: true}}}}`,
			numbers, n.SIP, n.stations[0].prefix+user)
	}
	n.play(1, `{sip: {listen: "tcp://%s"}, trunks: {far: {%s, peers: "tcp://%s", advertise: "%s", trusted: true}}}`,
		office, numbers, n.fromOffice.Addr, n.toOffice.Addr)
	n.play(2, `{sip: {listen: "udp://%s"}, trunks: {far: {%s, type: sip-i, peers: "udp://%s"}}}`, carrier, numbers, n.SIP)
	n.play(3, `trunks: {far: {%s, type: m3ua, listen: "tcp://%s", opc: 2, dpc: 1, circuits: 1-60, bearer: {type: static, address: 127.0.0.1, base_port: %d}}}`,
		numbers, stp, basePort)
	const span = "type: cesopsn, timeslots: 1-16, frames: 80, alarm_after: 3s"
	n.play(4, `{spans: {north: {%s, %s}, south: {%s, %s}}, trunks: {far: {%s, type: e1, links: [north, south], opc: 3, dpc: 1,
  circuits: "1-15,33-47", bearer: {type: span, ports: %s}, timers: {mtp2: {t7: 2s}, mtp3: {t2: 2s}}}}}`,
		span, n.north.Ends[1], span, n.south.Ends[1], numbers, spanPorts(t))
	n.ExpectCircuitsIdle("stp", "line")
	n.ExpectMetrics(`sip_registrations{trunk="phones"} 3`)
	return n
}

func spanPorts(t *testing.T) string {
	const count = 4 * 30
	first := rig.FreeRange(t, count)
	return fmt.Sprint(first, "-", first+count-1)
}

// routes lead from each trunk to each other, and its emergency calls to the next that is not the phones'.
func (n *network) routes() string {
	var text strings.Builder
	for i, from := range n.stations {
		fmt.Fprintf(&text, "  - {from: %s, prefix: '112', to: %s}\n", from.trunk, n.stations[1+i%(len(n.stations)-1)].trunk)
		for _, to := range n.stations {
			if to != from {
				fmt.Fprintf(&text, "  - {from: %s, prefix: '%s', to: %s}\n", from.trunk, to.prefix, to.trunk)
			}
		}
	}
	return text.String()
}

// play starts a station, as the one trunk of a configuration. It hangs up a
// second after it has answered, so a call ends even if a cut takes the caller's BYE.
func (n *network) play(index int, format string, args ...any) {
	n.t.Helper()
	s := &n.stations[index]
	c, err := config.Parse(s.trunk, fmt.Appendf(nil, format, args...))
	check(n.t, err)
	link, err := simulator.End{Trunk: c.Trunks[0], SIP: c.SIP, Spans: c.Spans, Far: true}.Open(n.t.Context())
	check(n.t, err)
	exchange, err := simulator.StartExchange(link, simulator.ExchangeConfig{
		Busy: []string{s.prefix + busy}, Absent: []string{s.prefix + absent}, Ring: 50 * time.Millisecond, Hold: time.Second,
	})
	check(n.t, err)
	s.phone = exchange.Phone()
	n.t.Cleanup(func() {
		ctx, cancel := context.WithTimeout(context.Background(), 5*time.Second)
		defer cancel()
		if err := exchange.Shutdown(ctx); err != nil {
			n.t.Errorf("the far end of %s: %v", s.trunk, err)
		}
	})
}

// browse reads what an open console would.
func (n *network) browse() {
	for _, path := range []string{"/api/status", "/api/trunks", "/api/calls", "/api/history"} {
		if status, body := n.Get(path); status != http.StatusOK {
			n.t.Errorf("%s: %d %s", path, status, body)
		}
	}
}
