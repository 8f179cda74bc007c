package cluster

import (
	"context"
	"log/slog"
	"math"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/call/stored"
	"github.com/isthmus/isthmus/internal/report/cdr"
	"github.com/isthmus/isthmus/internal/report/ledger"
	"github.com/isthmus/isthmus/internal/test/natstest"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

// host is a node with a switch, whose legs have no peers.
type host struct {
	*Node
	t   testing.TB
	way *natstest.Way
	// version is that of the state of the legs which it writes and reads.
	version int
	keeper  call.Keeper
	writer  *cdr.Writer
	// With busy its legs have an exchange open, and with silent their peers confirm no release.
	busy, silent atomic.Bool
	// With rings the called party does not answer, and with fragile its leg cannot be kept.
	rings, fragile atomic.Bool
	stale          atomic.Int32 // the legs that were restored so

	records atomic.Int32 // of the calls that have ended here, and not moved
	mu      sync.Mutex
	callers []*leg
	logged  strings.Builder
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var profile = interwork.Profile{Plan: must(numberfmt.Lookup("se")), Trusted: true}

// start waits until the node is in touch with the server.
func start(t testing.TB, server *natstest.Server, name string, options ...func(*host)) *host {
	h := &host{t: t, way: server.Way(), version: 1}
	accounts := new(ledger.Ledger)
	h.Node = New(Config{Name: "test", Node: name, Servers: []string{h.way.URL}, Replicas: 1, Lease: time.Second}, accounts, slog.New(slog.NewTextHandler(h, nil)))
	h.keeper = h.Node
	for _, apply := range options {
		apply(h)
	}
	followers := []ledger.Follower{h.follow}
	if h.writer != nil {
		followers = append(followers, h.writer.Follow)
	}
	calls := must(call.NewSwitch(call.Config{
		Trunks: []call.Trunk{{Name: "a", Profile: profile}, {Name: "b", Profile: profile, Dialer: h}}, Routes: []call.Route{{From: "a", To: []string{"b"}}},
		Observers: accounts.Observers(followers...), Keeper: h.keeper,
	}))
	if err := h.Join(calls, h); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		h.kill()
		if t.Failed() {
			t.Logf("%s logged:\n%s", name, h.output())
		}
	})
	h.until("be in touch", h.writable)
	return h
}

// kill stops the node as a crash would.
func (h *host) kill() {
	h.stop()
	h.conn.Close()
	h.running.Wait()
}

func (h *host) leave() { h.Leave(context.Background()) }

func (h *host) Write(line []byte) (int, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.logged.Write(line)
}

func (h *host) output() string {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.logged.String()
}

func (h *host) until(what string, holds func() bool) {
	h.t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !holds(); time.Sleep(pollTime) {
		if time.Now().After(deadline) {
			h.t.Fatalf("%s did not %s: %+v %+v", h.config.Node, what, h.Stats(), h.Members())
		}
	}
}

func (h *host) expectLog(text string) {
	h.t.Helper()
	h.until("log "+text, func() bool { return strings.Contains(h.output(), text) })
}

// expectCalls waits until the node has so many, all of them stored.
func (h *host) expectCalls(n int) {
	h.t.Helper()
	h.until("store its calls", func() bool {
		s := h.Stats()
		return h.kept() == n && h.calls.Admitted() == n && s.InTouch && s.Unsaved == 0
	})
}

func (h *host) follow(c *ledger.Call) func(call.Record) {
	return func(r call.Record) {
		if p, ok := r.(call.Panicked); ok {
			h.t.Errorf("a call panicked: %s\n%s", p.Value, p.Stack)
		}
		if r == (call.Ended{}) && !c.Moved {
			h.records.Add(1)
		}
	}
}

// connect has so many calls answered.
func (h *host) connect(calls int) {
	for range calls {
		h.place(ordinarySetup)
	}
}

func (h *host) place(setup interwork.Setup) {
	if err := h.calls.Accept("a", &leg{host: h, caller: true, setup: &setup}); err != nil {
		h.t.Fatal(err)
	}
}

// hangUp has every caller hang up whom the node has had.
func (h *host) hangUp() { h.hangUpFirst(math.MaxInt) }

func (h *host) hangUpFirst(n int) {
	h.mu.Lock()
	callers := h.callers[:min(n, len(h.callers))]
	h.callers = h.callers[len(callers):]
	h.mu.Unlock()
	for _, l := range callers {
		l.port.Force(func() {
			l.port.Emit(call.Release{Signal: interwork.Release(isup.CauseNormalClearing)})
			l.port.Close()
		})
	}
}

// typicalDialog is as long as the state of a SIP leg.
var typicalDialog = strings.Repeat("x", 300)

type leg struct {
	host            *host
	port            *call.Port
	caller, resumed bool
	setup           *interwork.Setup
}

var ordinarySetup, emergencySetup = setupFor("tel:+46846500412"), setupFor("urn:service:sos")

func setupFor(uri string) interwork.Setup {
	setup, _, _ := profile.ReadInvite(interwork.ParseInvite(uri, func(string) []string { return nil }, nil))
	return setup
}

func (h *host) Dial(interwork.Setup) ([]call.Leg, error) {
	if h.fragile.Load() {
		return []call.Leg{struct{ call.Leg }{&leg{host: h}}}, nil
	}
	return []call.Leg{&leg{host: h}}, nil
}

func (*host) Kind() string { return "test" }

func (h *host) Restore(_ string, c *stored.Coder, stale bool) call.Durable {
	if stale {
		h.stale.Add(1)
	}
	l := &leg{host: h, resumed: true}
	l.Save(c)
	return l
}

func (l *leg) Save(c *stored.Coder) bool {
	c.Version(l.host.version)
	c.Flags(&l.caller)
	dialog := typicalDialog
	c.String(&dialog)
	return true
}

func (l *leg) Start(p *call.Port) {
	l.port = p
	if !l.caller {
		return
	}
	l.host.mu.Lock()
	defer l.host.mu.Unlock()
	l.host.callers = append(l.host.callers, l)
	if !l.resumed {
		p.Emit(call.Setup{Setup: *l.setup})
	}
}

func (l *leg) Handle(e call.Event) {
	switch e.(type) {
	case call.Setup:
		if !l.host.rings.Load() {
			l.port.Emit(call.Answer{Signal: interwork.Signal{Status: 200}})
		}
	case call.Release:
		if !l.host.silent.Load() {
			l.port.Close()
		}
	}
}

func (*leg) Kind() string { return "test" }
func (l *leg) Busy() bool { return l.host.busy.Load() }
func (*leg) Abandon()     {}
func (*leg) Stop()        {}
