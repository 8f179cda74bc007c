package sip_test

import (
	"fmt"
	"log/slog"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/sip"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// gateway is a Server and a Switch. When the test ends, it checks that nothing
// is left in them and that no peer has a message that the test did not expect.
type gateway struct {
	t       *testing.T
	network string
	// Until start.
	trunks    []*sip.Trunk
	routes    []call.Route
	noAnswer  time.Duration
	maxCalls  int
	observers []call.Observer
	keeper    call.Keeper
	resumed   func() time.Time
	relay     *countingRelay // for every trunk, if set

	addr     netip.AddrPort
	server   *sip.Server
	calls    *call.Switch
	peers    []*siptest.Peer
	refusals refusalLog

	sockets         sync.Map
	receiveInMemory sip.Datagrams

	mu      sync.Mutex
	records [][]call.Record // of each call
}

func newGateway(t *testing.T, network string) *gateway { return &gateway{t: t, network: network} }

// pair returns a gateway, not started yet, that routes one peer's calls to another.
func pair(t *testing.T, network string, from, to interwork.Profile) (g *gateway, caller, called *siptest.Peer) {
	g = newGateway(t, network)
	caller, called = g.peer(), g.peer()
	g.trunk("a", from, caller)
	g.trunk("b", to, called)
	g.route("a", "b")
	return g, caller, called
}

// started is pair for a test that changes no setting.
func started(t *testing.T, network string, from, to interwork.Profile) (g *gateway, caller, called *siptest.Peer) {
	g, caller, called = pair(t, network, from, to)
	g.start()
	return g, caller, called
}

// peer returns a new peer. Only on TCP does it need an address of its own.
func (g *gateway) peer() *siptest.Peer {
	if g.network == tcp {
		return g.peerAt(fmt.Sprint("127.0.0.", 100+len(g.peers)))
	}
	return g.peerAt("127.0.0.1")
}

func (g *gateway) peerAt(host string) *siptest.Peer {
	var p *siptest.Peer
	if g.network == memory {
		p = siptest.Attach(g.t, g.newMemorySocket(host))
		p.Patience = 5 * time.Minute
	} else {
		p = siptest.Listen(g.t, g.network, host)
	}
	g.peers = append(g.peers, p)
	return p
}

func (g *gateway) trunk(name string, profile interwork.Profile, peers ...*siptest.Peer) *sip.Trunk {
	trunk := &sip.Trunk{Name: name, Profile: profile}
	for _, p := range peers {
		trunk.Peers = append(trunk.Peers, must(sip.ParseEndpoint(p.URL())))
	}
	g.trunks = append(g.trunks, trunk)
	return trunk
}

func (g *gateway) route(from string, to ...string) {
	g.routes = append(g.routes, call.Route{From: from, To: to})
}

// Write fails the test: the server logs an error only for a fault of its own.
func (g *gateway) Write(line []byte) (int, error) {
	g.t.Errorf("the server logged %s", line)
	return len(line), nil
}

func (g *gateway) start() {
	t := g.t
	t.Helper()
	config := sip.Config{
		Listen:  []sip.Endpoint{{Transport: sip.UDP, Host: "127.0.0.1"}},
		Resumed: g.resumed,
		Refused: g.refusals.add,
		Logger:  slog.New(slog.NewTextHandler(g, &slog.HandlerOptions{Level: slog.LevelError})),
	}
	if g.network == tcp {
		config.Listen[0].Transport = sip.TCP
	}
	for _, trunk := range g.trunks {
		config.Trunks = append(config.Trunks, *trunk)
	}
	g.server = must(sip.Listen(t.Context(), config))
	t.Cleanup(g.stop)

	var trunks []call.Trunk
	for _, trunk := range g.trunks {
		trunks = append(trunks, call.Trunk{
			Name: trunk.Name, Profile: trunk.Profile, Dialer: g.server.Dialer(trunk.Name), NoAnswer: g.noAnswer,
			Policy: call.Policy{Relay: g.relay != nil},
		})
	}
	g.calls = must(call.NewSwitch(call.Config{Trunks: trunks, Routes: g.routes, Observers: append(g.observers, g.observe), Relay: g.relay, Keeper: g.keeper, MaxCalls: g.maxCalls}))
	g.addr = netip.AddrPortFrom(netip.MustParseAddr("127.0.0.1"), g.server.Listeners()[0].Port)
	for _, p := range g.peers {
		p.Target = g.addr
	}
	if g.network == memory {
		g.receiveInMemory = g.server.ServeInMemory(g.calls, g.sendInMemory)
	} else {
		g.server.Serve(g.calls)
	}
}

func (g *gateway) observe(string) func(call.Record) {
	g.mu.Lock()
	defer g.mu.Unlock()
	n := len(g.records)
	g.records = append(g.records, nil)
	return func(r call.Record) {
		if p, ok := r.(call.Panicked); ok && p.Value != "on purpose" {
			g.t.Errorf("a call panicked: %s\n%s", p.Value, p.Stack)
		}
		g.mu.Lock()
		defer g.mu.Unlock()
		g.records[n] = append(g.records[n], r)
	}
}

// ended waits until no call is left, and returns the records of each.
func (g *gateway) ended() (records [][]call.Record) {
	g.t.Helper()
	siptest.Eventually(g.t, "every call has ended", func() bool {
		g.mu.Lock()
		defer g.mu.Unlock()
		records = slices.Clone(g.records)
		return !slices.ContainsFunc(records, func(rs []call.Record) bool { return len(rs) == 0 || rs[len(rs)-1] != call.Ended{} })
	})
	return records
}

// quiet checks that the gateway has nothing more to say for now.
func (g *gateway) quiet() {
	g.t.Helper()
	for range 2 { // once for what each peer sent, and once for what came of it
		for _, p := range g.peers {
			p.Ping()
			p.ExpectNothing(0)
		}
	}
}

func (g *gateway) stop() {
	defer func() {
		if err := g.server.Close(); err != nil {
			g.t.Error(err)
		}
	}()
	if g.t.Failed() || g.calls == nil {
		return
	}
	g.ended()
	if n := g.server.Dialogs(); n != 0 {
		g.t.Errorf("%d dialogs are left", n)
	}
	if g.network == memory {
		time.Sleep(2 * time.Minute)
		if n := g.server.Transactions(); n != 0 {
			g.t.Errorf("%d transactions are left", n)
		}
	}
	g.quiet()
}

// countingRelay stands in for one with sockets, which would stop a virtual clock.
type countingRelay struct{ opened, closed, carried atomic.Int32 }

func (r *countingRelay) Open(_, _ call.Side) (call.Anchor, error) {
	r.opened.Add(1)
	return r, nil
}

func (r *countingRelay) Carry(_ call.Party, sdp []byte) []byte {
	r.carried.Add(1)
	return sdp
}

func (*countingRelay) Mark(call.Party)   {}
func (*countingRelay) Revert(call.Party) {}
func (r *countingRelay) Close()          { r.closed.Add(1) }
