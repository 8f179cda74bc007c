package rig

import (
	"context"
	"testing"
	"time"

	"github.com/isthmus/isthmus/internal/tool/simulator"
	"github.com/isthmus/isthmus/numberfmt"
	"github.com/isthmus/isthmus/sip"
)

// Exchange is a simulated Swedish SIP-I exchange, which answers every call and
// echoes its audio.
type Exchange struct {
	// URL is the exchange's address, for a trunk's peers.
	URL string

	t        testing.TB
	arrivals chan simulator.Arrival
}

// Exchange starts an exchange for the gateway, with some numbers busy.
func (g *Gateway) Exchange(busy ...string) *Exchange {
	g.t.Helper()
	plan, err := numberfmt.Lookup("se")
	check(g.t, err)
	link, err := simulator.ListenSIP(g.t.Context(), sip.Endpoint{Transport: sip.UDP, Host: g.SIP.Addr().String(), Port: g.SIP.Port()}, true)
	check(g.t, err)
	e := &Exchange{URL: link.Endpoint().String(), t: g.t, arrivals: make(chan simulator.Arrival, 64)}
	exchange, err := simulator.StartExchange(link, simulator.ExchangeConfig{Plan: plan, Busy: busy, Arrived: func(a simulator.Arrival) {
		select {
		case e.arrivals <- a:
		default: // the test does not ask for them
		}
	}})
	check(g.t, err)
	g.t.Cleanup(func() {
		ctx, cancel := context.WithTimeout(context.Background(), patience)
		defer cancel()
		check(g.t, exchange.Shutdown(ctx))
	})
	return e
}

// Arrival waits for the next call, and returns the numbers of its IAM.
func (e *Exchange) Arrival() (a simulator.Arrival) {
	e.t.Helper()
	select {
	case a = <-e.arrivals:
	case <-time.After(patience):
		e.t.Fatalf("the exchange waited %v in vain for a call", patience)
	}
	return a
}
