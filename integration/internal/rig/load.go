package rig

import (
	"context"
	"maps"
	"sync"
	"testing"

	"github.com/isthmus/isthmus/internal/tool/simulator"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/sip"
)

// Load is a group of callers on plain SIP, each of whom dials again as soon as their call has ended.
type Load struct {
	// URL is the callers' address, for a trunk's peers.
	URL string

	t       testing.TB
	gateway *Gateway
	phone   *simulator.Phone
	stopped context.Context
	stop    context.CancelFunc
	calling sync.WaitGroup

	mu     sync.Mutex
	causes map[isup.Cause]int
	total  int
}

// Load prepares callers for the gateway.
func (g *Gateway) Load() *Load {
	g.t.Helper()
	link, err := simulator.ListenSIP(g.t.Context(), sip.Endpoint{Transport: sip.UDP, Host: g.SIP.Addr().String(), Port: g.SIP.Port()}, false)
	check(g.t, err)
	l := &Load{URL: link.Endpoint().String(), t: g.t, gateway: g, causes: map[isup.Cause]int{}}
	l.phone, err = simulator.StartPhone(link)
	check(g.t, err)
	l.stopped, l.stop = context.WithCancel(g.t.Context())
	g.t.Cleanup(func() {
		l.Stop()
		ctx, cancel := context.WithTimeout(context.Background(), patience)
		defer cancel()
		check(g.t, l.phone.Shutdown(ctx))
	})
	return l
}

// Start has the given number of callers dial a number.
func (l *Load) Start(callers int, number string) {
	for range callers {
		l.calling.Go(func() {
			for l.stopped.Err() == nil {
				result, err := l.phone.Call(l.t.Context(), simulator.Call{From: "+46846500400", To: number})
				if err != nil && l.t.Context().Err() == nil {
					l.t.Error(err)
					return
				}
				l.mu.Lock()
				l.causes[result.Cause]++
				l.total++
				l.mu.Unlock()
			}
		})
	}
}

// ExpectMore waits until the given number of further calls have ended.
func (l *Load) ExpectMore(calls int) {
	l.t.Helper()
	ended := func() int {
		l.mu.Lock()
		defer l.mu.Unlock()
		return l.total
	}
	for first, n := ended(), 1; n <= calls; n++ { // each has its own patience, for a slow guest
		l.gateway.until("carry the load", func() bool { return ended() >= first+n })
	}
}

// Stop lets the last calls end, and returns how many ended with each cause.
func (l *Load) Stop() map[isup.Cause]int {
	l.stop()
	l.calling.Wait()
	return maps.Clone(l.causes)
}
