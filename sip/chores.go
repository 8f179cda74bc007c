package sip

import (
	"context"
	"net/netip"
	"slices"
	"sync"
	"time"
)

// chore is something that the server does outside any call. It goes on through
// each revision that asks for the same.
type chore struct {
	kind     choreKind
	trunk    string
	interval time.Duration
	login    Login
	peering  int
}

type choreKind uint8

const (
	refreshing choreKind = iota
	probing
	keepingAlive
	registering
)

func (r *Revision) chores() (list []chore) {
	if slices.ContainsFunc(r.ordered, (*trunk).hasNamedPeer) {
		list = append(list, chore{kind: refreshing, interval: r.refreshEvery})
	}
	for _, t := range r.ordered {
		if t.Probe.Interval > 0 {
			list = append(list, chore{kind: probing, trunk: t.Name, interval: t.Probe.Interval, peering: t.peering})
		}
		if t.KeepAlive > 0 {
			list = append(list, chore{kind: keepingAlive, trunk: t.Name, interval: t.KeepAlive})
		}
		if t.Login.Register {
			list = append(list, chore{kind: registering, trunk: t.Name, login: t.Login, peering: t.peering})
		}
	}
	return list
}

// setChores stops those that are not wanted, and then starts those that are new.
func (s *Server) setChores(wanted []chore) {
	running := make(map[chore]func(), len(wanted))
	for _, c := range wanted {
		running[c] = s.chores[c]
		delete(s.chores, c)
	}
	for _, stop := range s.chores {
		stop()
	}
	for c, stop := range running {
		if stop == nil {
			ctx, cancel := context.WithCancel(context.Background())
			var done sync.WaitGroup
			done.Go(func() { s.do(ctx, c) })
			running[c] = func() {
				cancel()
				done.Wait()
			}
		}
	}
	s.chores = running
}

// do does a chore until ctx ends, each time by the trunk's settings of that moment.
func (s *Server) do(ctx context.Context, c chore) {
	onTrunk := func(f func(*trunk, context.Context)) func(context.Context) {
		return func(ctx context.Context) {
			if t := s.trunk(c.trunk); t != nil {
				f(t, ctx)
			}
		}
	}
	switch c.kind {
	case refreshing:
		every(ctx, c.interval, false, s.refresh)
	case probing:
		every(ctx, c.interval, true, onTrunk((*trunk).probePeers))
	case keepingAlive:
		every(ctx, c.interval, false, onTrunk((*trunk).keepAlive))
	case registering:
		s.stayRegistered(ctx, c.trunk)
	}
}

func every(ctx context.Context, interval time.Duration, atOnce bool, f func(context.Context)) {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	if atOnce {
		f(ctx)
	}
	for {
		select {
		case <-ticker.C:
			f(ctx)
		case <-ctx.Done():
			return
		}
	}
}

func (t *trunk) hasNamedPeer() bool {
	return slices.ContainsFunc(t.Peers, func(e Endpoint) bool {
		_, err := netip.ParseAddr(e.Host)
		return err != nil
	})
}
