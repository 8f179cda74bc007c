package sip

import (
	"context"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// task is background work that the server does outside any call. It keeps running through each revision that asks for an
// equal task.
type task struct {
	kind         taskKind
	trunk        string
	interval     time.Duration
	login        Login
	peersVersion int
}

type taskKind uint8

const (
	resolving taskKind = iota
	probing
	keepingAlive
	registering
)

func (r *Revision) tasks() (list []task) {
	if slices.ContainsFunc(r.ordered, (*trunk).hasNamedPeer) {
		list = append(list, task{kind: resolving, interval: r.refreshEvery})
	}
	for _, t := range r.ordered {
		if t.Probe.Interval > 0 {
			list = append(list, task{kind: probing, trunk: t.Name, interval: t.Probe.Interval, peersVersion: t.peersVersion})
		}
		if t.KeepAlive > 0 {
			list = append(list, task{kind: keepingAlive, trunk: t.Name, interval: t.KeepAlive})
		}
		if t.Login.Register {
			list = append(list, task{kind: registering, trunk: t.Name, login: t.Login, peersVersion: t.peersVersion})
		}
	}
	return list
}

// setTasks stops the tasks that are no longer wanted, and then starts the new ones.
func (s *Server) setTasks(wanted []task) {
	running := make(map[task]func(), len(wanted))
	for _, c := range wanted {
		running[c] = s.tasks[c]
		delete(s.tasks, c)
	}
	for _, stop := range s.tasks {
		stop()
	}
	for c, stop := range running {
		if stop == nil {
			ctx, cancel := context.WithCancel(context.Background())
			var done sync.WaitGroup
			done.Go(func() { s.runTask(ctx, c) })
			running[c] = func() {
				cancel()
				done.Wait()
			}
		}
	}
	s.tasks = running
}

// runTask runs a task until ctx ends. Each round uses the trunk's settings of that moment.
func (s *Server) runTask(ctx context.Context, c task) {
	if c.kind == registering {
		s.stayRegistered(ctx, c.trunk)
		return
	}
	ticks := time.Tick(c.interval)
	if c.kind == probing {
		s.runRound(ctx, c)
	}
	for {
		select {
		case <-ticks:
			s.runRound(ctx, c)
		case <-ctx.Done():
			return
		}
	}
}

func (s *Server) runRound(ctx context.Context, c task) {
	switch t := s.trunk(c.trunk); {
	case c.kind == resolving:
		s.resolvePeers(ctx)
	case c.kind == probing && t != nil:
		t.probePeers(ctx)
	case c.kind == keepingAlive && t != nil:
		t.keepAlive()
	}
}

func (t *trunk) hasNamedPeer() bool {
	return slices.ContainsFunc(t.Peers, func(e Endpoint) bool {
		_, err := netip.ParseAddr(e.Host)
		return err != nil
	})
}

// keepAlive keeps the NAT binding of each phone on UDP open. The node that has the address which the phone knows sends the
// keep-alive. TCP has keep-alives of its own.
func (t *trunk) keepAlive() {
	s := t.server
	for _, u := range t.Users {
		for _, b := range s.bindings.Of(u.Name) {
			b.Flow.Link = t.link
			if b.Flow.Network == transport.UDP && s.node.SendsTo(b.Flow) {
				s.transport.Send(s.transport.AtEdge(b.Flow), []byte(wire.Ping), nil)
			}
		}
	}
}
