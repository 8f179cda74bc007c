package e1bridge_test

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/e1bridge"
	"github.com/isthmus/isthmus/e1bridge/bearer"
	"github.com/isthmus/isthmus/e1bridge/m3ua"
	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/sip"
)

const audio = "v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\nm=audio 4000 RTP/AVP 8\r\n"

// robot is a leg that answers at once, or that calls and hangs up at the answer.
type robot struct {
	port     *call.Port
	setup    *call.Setup
	answered bool
	done     chan bool // of a caller: whether it was answered
}

func (r *robot) Stop() {
	if r.done != nil {
		r.done <- r.answered
	}
}

func (r *robot) Start(port *call.Port) {
	r.port = port
	if r.setup != nil {
		port.Emit(*r.setup)
	}
}

func (r *robot) Handle(e call.Event) {
	switch e.(type) {
	case call.Setup:
		var responses interwork.Responses
		r.port.Emit(call.Progress{Signal: responses.Read(plain, interwork.Message{Status: 180})})
		r.port.Emit(call.Answer{Signal: interwork.Signal{ISUP: anm, SDP: []byte(audio)}})
	case call.Answer:
		r.answered = true
		r.port.Emit(call.Release{Signal: interwork.Release(isup.CauseNormalClearing)})
		r.port.Close()
	case call.Release:
		r.port.Close()
	}
}

// office is a switch that joins robots to one trunk, in real time.
type office struct {
	*call.Switch
	setup call.Setup
}

func newOffice(t testing.TB, trunk call.Dialer) *office {
	o := &office{setup: setupOf(number, audio)}
	o.Switch = must(call.NewSwitch(call.Config{
		Trunks: []call.Trunk{
			{Name: "far", Profile: carrier, Dialer: trunk},
			{Name: "robots", Profile: plain, Dialer: dialer(func() call.Leg { return &robot{} })},
		},
		Routes: []call.Route{{From: "far", To: []string{"robots"}}, {From: "robots", To: []string{"far"}}},
		Observers: []call.Observer{func(string) func(call.Record) {
			return func(r call.Record) {
				if p, ok := r.(call.Panicked); ok {
					t.Error(p.Value, p.Stack)
				}
			}
		}},
	}))
	t.Cleanup(func() {
		ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
		defer cancel()
		equal(t, "Shutdown", o.Shutdown(ctx), nil)
	})
	return o
}

// call makes a whole call, and reports whether it was answered.
func (o *office) call() bool {
	r := &robot{setup: &o.setup, done: make(chan bool, 1)}
	must(0, o.Accept("robots", r))
	return <-r.done
}

func freePort(network string) int {
	if network == "udp" {
		socket := must(net.ListenPacket(network, "127.0.0.1:0"))
		defer socket.Close()
		return socket.LocalAddr().(*net.UDPAddr).Port
	}
	listener := must(net.Listen(network, "127.0.0.1:0"))
	defer listener.Close()
	return listener.Addr().(*net.TCPAddr).Port
}

// overM3UA joins two offices by so many circuits.
func overM3UA(t testing.TB, circuits string, newBearer func([]isup.CIC) bearer.Bearer) (offices [2]*office, exchanges [2]*e1bridge.Exchange) {
	url, cics := fmt.Sprint("tcp://127.0.0.1:", freePort("tcp")), must(e1bridge.ParseCircuits(circuits))
	for i, config := range []m3ua.Config{
		{Listen: must(m3ua.ParseListen(url)), Destinations: []mtp.PointCode{2}},
		{Peers: []m3ua.Address{must(m3ua.ParsePeer(url))}, Destinations: []mtp.PointCode{1}},
	} {
		provider := must(m3ua.New(config))
		t.Cleanup(provider.Close)
		x := must(e1bridge.New(e1bridge.Config{Provider: provider, Trunks: []e1bridge.Trunk{{
			Name: "far", Profile: carrier, OPC: mtp.PointCode(i + 1), DPC: config.Destinations[0],
			Circuits: cics, Hunt: e1bridge.Ascending, Bearer: newBearer(cics),
		}}}))
		t.Cleanup(x.Close)
		offices[i], exchanges[i] = newOffice(t, x.Dialer("far")), x
		x.Serve(offices[i].Switch)
		must(0, provider.Start(x))
	}
	awaitIdle(t, exchanges)
	return offices, exchanges
}

func awaitIdle(t testing.TB, exchanges [2]*e1bridge.Exchange) {
	t.Helper()
	deadline := time.Now().Add(time.Minute)
	for _, x := range exchanges {
		for slices.ContainsFunc(must(x.Status("far")).Circuits, func(c e1bridge.CircuitStatus) bool { return c.State != "idle" || !c.Usable }) {
			if time.Now().After(deadline) {
				t.Fatalf("not all circuits are idle: %+v", must(x.Status("far")))
			}
			time.Sleep(time.Millisecond)
		}
	}
}

func staticBearer(cics []isup.CIC) bearer.Bearer {
	return must(bearer.NewStatic(bearer.StaticConfig{Address: netip.MustParseAddr("127.0.0.1"), BasePort: 30000, Circuits: cics}))
}

// Both ends hunt upward from many goroutines, so that circuits keep changing
// hands. The bearer panics if a circuit ever has two connections.
func TestCallsBothWaysAtOnce(t *testing.T) {
	offices, exchanges := overM3UA(t, "1-30", func([]isup.CIC) bearer.Bearer { return &voice{} })
	var callers sync.WaitGroup
	var answered atomic.Int32
	for i := range 8 {
		callers.Go(func() {
			for range 250 {
				if offices[i%2].call() {
					answered.Add(1)
				}
			}
		})
	}
	callers.Wait()
	awaitIdle(t, exchanges)
	if n := answered.Load(); n < 1000 { // a call that loses three dual seizures is given up
		t.Errorf("%d of 2000 calls were answered", n)
	}
}

// BenchmarkCall makes whole calls from one switch to another, over loopback.
func BenchmarkCall(b *testing.B) {
	run := func(b *testing.B, o *office) {
		b.ReportAllocs()
		for b.Loop() {
			equal(b, "answered", o.call(), true)
		}
	}
	b.Run("circuits", func(b *testing.B) {
		offices, _ := overM3UA(b, "1-30", staticBearer)
		run(b, offices[0])
	})
	b.Run("SIP-I", func(b *testing.B) {
		var ends [2]sip.Endpoint
		for i := range ends {
			ends[i] = must(sip.ParseEndpoint(fmt.Sprint("udp://127.0.0.1:", freePort("udp"))))
		}
		var o *office
		for i, end := range ends {
			server := must(sip.Listen(b.Context(), sip.Config{
				Listen: []sip.Endpoint{end}, Trunks: []sip.Trunk{{Name: "far", Profile: carrier, Peers: []sip.Endpoint{ends[1-i]}}},
			}))
			b.Cleanup(func() { server.Close() })
			o = newOffice(b, server.Dialer("far"))
			server.Serve(o.Switch)
		}
		run(b, o)
	})
}
