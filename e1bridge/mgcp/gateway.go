// Package mgcp is the bearer whose circuits end on a media gateway, which it
// drives as a call agent of RFC 3435.
//
// Each endpoint's commands are sent one at a time, in order. Whenever it is in
// doubt what connections an endpoint holds, the endpoint is stale, and is
// cleared before the next call uses it.
package mgcp

import (
	"context"
	"fmt"
	"maps"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/isthmus/isthmus/e1bridge/bearer"
	"github.com/isthmus/isthmus/internal/lib/wake"
)

// closeTime is how long Close waits for connections to be deleted.
const closeTime = time.Second

// Gateway is one media gateway, whose endpoints any number of trunks may use.
type Gateway struct {
	config    Config
	transport *transport
	ctx       context.Context
	stop      context.CancelFunc
	running   sync.WaitGroup
	auditDue  chan struct{} // the wake-up of supervise
	changed   chan struct{} // the wake-up of report

	// mu also guards what trunks, endpoints and connections share.
	mu        sync.Mutex
	trunks    []*trunk
	endpoints map[string]*endpoint // keyed by local name
	silent    bool
	closed    bool
}

// Open starts to control a gateway, which need not be there yet.
func Open(c Config) (*Gateway, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	c = c.withDefaults()
	s, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(c.Listen))
	if err != nil {
		return nil, fmt.Errorf("cannot listen for MGCP: %w", err)
	}
	return start(c, s), nil
}

func start(c Config, s socket) *Gateway {
	g := &Gateway{
		config: c, transport: newTransport(s, c), endpoints: map[string]*endpoint{},
		auditDue: make(chan struct{}, 1), changed: make(chan struct{}, 1),
	}
	g.ctx, g.stop = context.WithCancel(context.Background())
	g.running.Go(func() { g.transport.serve(g.execute) })
	g.running.Go(g.supervise)
	g.running.Go(g.report)
	return g
}

// Bearer returns the bearer of a trunk, and starts to delete any connections
// that its endpoints hold from before.
func (g *Gateway) Bearer(names Endpoints) (bearer.Bearer, error) {
	t, err := g.addTrunk(names, bearer.Here)
	if err != nil {
		return nil, err
	}
	return t, nil
}

func (g *Gateway) addTrunk(names Endpoints, custody bearer.Custody) (*trunk, error) {
	if err := names.Validate(); err != nil {
		return nil, err
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	for _, name := range names {
		if g.endpoints[localName(name)] != nil {
			return nil, fmt.Errorf("the endpoint %q belongs to another trunk", name)
		}
	}
	t := &trunk{gateway: g, custody: custody}
	for _, cic := range slices.Sorted(maps.Keys(names)) {
		e := &endpoint{gateway: g, cic: cic, name: names[cic], stale: true, reported: true}
		t.endpoints = append(t.endpoints, e)
		g.endpoints[localName(e.name)] = e
	}
	g.trunks = append(g.trunks, t)
	wake.Signal(g.auditDue)
	return t, nil
}

// Close deletes the connections that remain, waits up to a second for the
// gateway to confirm it, and stops. It must not be called from a function that
// the bearer calls.
func (g *Gateway) Close() error {
	var deleted sync.WaitGroup
	g.mu.Lock()
	for _, e := range g.endpoints {
		for _, c := range slices.Clone(e.connections) {
			c.close()
		}
		if e.busy && !g.closed {
			deleted.Add(1)
			e.queue(deleted.Done)
		}
	}
	g.closed = true
	g.mu.Unlock()

	timeout := time.AfterFunc(closeTime, g.stop)
	deleted.Wait()
	timeout.Stop()
	g.stop()
	err := g.transport.socket.Close()
	g.running.Wait()
	return err
}
