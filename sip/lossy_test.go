package sip_test

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/internal/test/testenv"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/mime"
	"github.com/isthmus/isthmus/sip"
)

// lossy is a network that loses, doubles and delays one datagram in twenty each.
type lossy struct {
	nodes map[netip.AddrPort]sip.Datagrams
	relay countingRelay
	ended sync.Map // the called numbers of the calls that a party has hung up

	mu     sync.Mutex
	dice   *rand.Rand
	counts map[string]int
}

func (n *lossy) roll(sides int) int {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.dice.IntN(sides)
}

func (n *lossy) count(what string) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.counts[what]++
}

func (n *lossy) sender(from netip.AddrPort) sip.Datagrams {
	return func(data []byte, to netip.AddrPort) {
		n.count("datagrams")
		copies := 1
		if fate := n.roll(20); fate < 2 {
			copies = 2 * fate
		}
		for range copies {
			delay := 5 * time.Millisecond
			if n.roll(20) == 0 {
				delay += time.Duration(n.roll(700)) * time.Millisecond
			}
			time.AfterFunc(delay, func() { n.nodes[to](data, from) })
		}
	}
}

// robot is a party to a call. It sits behind a server of its own, which speaks SIP for it.
type robot struct {
	*lossy
	port     *call.Port
	setup    *call.Setup // of a caller
	called   string      // each call has a number of its own
	released bool
	sdp      []byte
	digits   int // how many INFOs have come
}

func (r *robot) Stop() { r.count("stopped") }

func (r *robot) within(limit time.Duration, f func()) {
	r.port.After(time.Duration(r.roll(int(limit/time.Millisecond)))*time.Millisecond, f)
}

func (r *robot) hangUp() {
	if !r.released {
		r.ended.Store(r.called, true)
	}
	r.port.Emit(call.Release{Signal: interwork.Release(isup.CauseNormalClearing)})
	r.port.Close()
}

func (r *robot) Start(port *call.Port) {
	r.count("started")
	r.port = port
	if r.setup != nil {
		port.Emit(*r.setup)
	}
	if r.roll(20) == 0 { // at any moment of the set-up
		r.within(2*time.Second, r.hangUp)
	}
}

func (r *robot) Handle(e call.Event) {
	media := interwork.Signal{SDP: r.sdp}
	switch e := e.(type) {
	case call.Setup:
		r.port.Emit(call.Progress{Signal: interwork.Signal{Status: 183, SDP: r.sdp}})
		r.within(time.Second, func() {
			r.port.Emit(call.Answer{Signal: interwork.Signal{Status: 200, SDP: r.sdp}})
			r.talk()
		})
	case call.Progress:
		r.confirm(e.SDP)
	case call.Answer:
		r.count("answered")
		r.confirm(e.SDP)
		r.talk()
	case call.Modify:
		r.port.Emit(call.Modified{Signal: media})
	case call.Modified:
		r.count(fmt.Sprint("change ", e.Status))
	case call.Info:
		r.digits++
		if len(e.Parts) != 1 || string(e.Parts[0].Content) != fmt.Sprint(r.digits) {
			r.count("INFO out of order")
		}
	case call.Release:
		r.released = true
		r.port.Close()
	}
}

// confirm answers the first offer, if the caller has made none.
func (r *robot) confirm(offer []byte) {
	if offer != nil && r.setup.SDP == nil {
		r.setup.SDP = r.sdp
		r.port.Emit(call.Confirm{Signal: interwork.Signal{SDP: r.sdp}})
	}
}

func (r *robot) talk() {
	switch r.roll(10) {
	case 0, 1: // so soon that the two parties' changes often cross
		r.within(time.Second, func() {
			r.port.Emit(call.Modify{Signal: interwork.Signal{SDP: []byte(string(r.sdp) + "a=sendonly\r\n")}, Update: r.roll(2) == 0})
		})
	case 2:
		for _, digit := range "123" {
			part := mime.Part{Headers: []mime.Header{{Name: "Content-Type", Value: "application/dtmf"}}, Content: []byte{byte(digit)}}
			r.port.Emit(call.Info{Signal: interwork.Signal{Parts: []mime.Part{part}}})
		}
	}
	r.within(100*time.Second, r.hangUp)
}

// Dial implements call.Dialer.
func (n *lossy) Dial(setup interwork.Setup) ([]call.Leg, error) {
	return []call.Leg{&robot{lossy: n, called: setup.Called.String(), sdp: []byte(answerSDP)}}, nil
}

type node struct {
	server *sip.Server
	calls  *call.Switch
}

// newNode starts a server that routes calls from the trunk "in" to "out". Where
// one is missing, robots take its place.
func (n *lossy) newNode(t *testing.T, host string, trunks ...sip.Trunk) node {
	server := must(sip.Listen(t.Context(), sip.Config{Listen: []sip.Endpoint{{Transport: sip.UDP, Host: "127.0.0.1"}}, Trunks: trunks}))
	t.Cleanup(func() { server.Close() })
	ends := map[string]call.Trunk{"in": {Name: "in", Profile: plain}, "out": {Name: "out", Profile: plain, Dialer: n}}
	for _, trunk := range trunks {
		ends[trunk.Name] = call.Trunk{Name: trunk.Name, Profile: trunk.Profile, Dialer: server.Dialer(trunk.Name), Policy: call.Policy{Relay: true}}
	}
	observe := func(string) func(call.Record) {
		n.count("begun")
		var called string
		return func(r call.Record) {
			switch r := r.(type) {
			case call.Panicked:
				t.Errorf("a call panicked: %s\n%s", r.Value, r.Stack)
			case call.Identified:
				called = r.Called
			case call.Released:
				// A request that crosses a BYE which is lost or late rightly gets 481 (RFC 5407 3.2.2).
				if _, hungUp := n.ended.Load(called); hungUp && r.Why == "the peer no longer knows the call" {
					n.count("crossed a BYE")
				} else if r.Why != "" {
					n.count("failed: " + r.Why)
				}
			case call.Ended:
				n.count("ended")
			}
		}
	}
	calls := must(call.NewSwitch(call.Config{
		Trunks: []call.Trunk{ends["in"], ends["out"]}, Routes: []call.Route{{From: "in", To: []string{"out"}}},
		Observers: []call.Observer{observe}, Relay: &n.relay,
	}))
	addr := netip.AddrPortFrom(netip.MustParseAddr(host), 5060)
	receive, reader := server.ServeInMemory(calls, n.sender(addr)), new(sync.Mutex) // a socket has one
	n.nodes[addr] = func(data []byte, from netip.AddrPort) {
		reader.Lock()
		defer reader.Unlock()
		receive(data, from)
	}
	return node{server, calls}
}

// A goroutine that is left fails the bubble of testing/synctest.
func TestLossyNetworkLeavesNothingBehind(t *testing.T) {
	total := 10_000
	if testenv.Race || testing.Short() {
		total = 500
	}
	synctest.Test(t, func(t *testing.T) {
		n := &lossy{nodes: map[netip.AddrPort]sip.Datagrams{}, dice: rand.New(rand.NewPCG(1, 2)), counts: map[string]int{}}
		trunk := func(name, host string, profile interwork.Profile, session time.Duration) sip.Trunk {
			return sip.Trunk{Name: name, Profile: profile, Peers: []sip.Endpoint{{Transport: sip.UDP, Host: host, Port: 5060}}, Procedures: sip.Procedures{Session: session}}
		}
		const near, middle, far = "127.0.0.11", "127.0.0.12", "127.0.0.13"
		nodes := []node{
			n.newNode(t, near, trunk("out", middle, plain, sip.MinSession)),
			n.newNode(t, middle, trunk("in", near, plain, 0), trunk("out", far, sipI, sip.MinSession)),
			n.newNode(t, far, trunk("in", middle, sipI, 0)),
		}
		for i := range total {
			called := fmt.Sprintf("+4684650%04d", i)
			inv := interwork.Invite{RequestURI: "tel:" + called, MaxForwards: 70}
			if i%10 > 0 {
				inv.Body.SDP = []byte(offerSDP)
			}
			setup, _, _ := plain.ReadInvite(inv)
			caller := &robot{lossy: n, called: called, sdp: []byte(siptest.Audio(4000)), setup: &call.Setup{Setup: setup, EarlyConfirm: i%20 == 0}}
			equal(t, "error", nodes[0].calls.Accept("in", caller), nil)
			time.Sleep(50 * time.Millisecond)
		}
		time.Sleep(10 * time.Minute)
		synctest.Wait()

		t.Log(n.counts)
		for i, node := range nodes {
			equal(t, fmt.Sprint("dialogs of node ", i), node.server.Dialogs(), 0)
			equal(t, fmt.Sprint("transactions of node ", i), node.server.Transactions(), 0)
		}
		equal(t, "calls that have ended", n.counts["ended"], n.counts["begun"])
		equal(t, "parties that have stopped", n.counts["stopped"], n.counts["started"])
		equal(t, "each call has had relay ports", int(n.relay.opened.Load()) >= total, true)
		equal(t, "calls that have given theirs back", n.relay.closed.Load(), n.relay.opened.Load())
		equal(t, "INFOs out of order", n.counts["INFO out of order"], 0)
		for what, count := range n.counts {
			if strings.HasPrefix(what, "failed") || what == "crossed a BYE" && count >= total/100 {
				t.Errorf("%d calls %s", count, what)
			}
		}
		if n.counts["answered"] < total*9/10 || n.counts["change 200"] < total/4 {
			t.Errorf("too few calls were answered or changed")
		}
	})
}
