package sip

import (
	"context"
	"iter"
	"net/netip"
	"slices"
	"sync/atomic"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/sip/internal/transport"
)

// peer is where one INVITE goes.
type peer struct {
	host string // as configured, for the Request-URI
	flow transport.Flow
}

// service is one of a trunk's Peers, with the addresses that it has now.
type service struct {
	Endpoint
	link    *transport.Link
	records []record // of the last look-up, which alone reads them
	ranks   atomic.Pointer[[]rank]
}

// rank holds the addresses of one SRV priority.
type rank struct {
	targets []*target
	shares  *call.Shares
}

// target is one address of a service.
type target struct {
	peer
	*health
}

// newTarget goes on from the one that had the address, if any did.
func newTarget(p peer, old *target) *target {
	switch {
	case old == nil:
		return &target{p, new(health)}
	case old.flow.Link == p.flow.Link:
		return old
	default:
		return &target{p, old.health}
	}
}

func (v *service) targets() iter.Seq[*target] {
	return func(yield func(*target) bool) {
		for _, r := range *v.ranks.Load() {
			for _, t := range r.targets {
				if !yield(t) {
					return
				}
			}
		}
	}
}

// targets returns every address of the trunk's peers, in the Config's order.
func (t *trunk) targets() (all []*target) {
	for _, v := range t.services {
		all = slices.AppendSeq(all, v.targets())
	}
	return all
}

func (t *trunk) hasHost(ip netip.Addr) bool { return t.serviceAt(ip) != nil }

func (t *trunk) serviceAt(ip netip.Addr) *service {
	for _, v := range t.services {
		for target := range v.targets() {
			if target.flow.Remote.Addr() == ip {
				return v
			}
		}
	}
	return nil
}

// lookUp gives a service each of its addresses that a listener can reach. It
// keeps the old ones if it finds none. Those that before has keep their health.
func (r *Revision) lookUp(ctx context.Context, v, before *service) (changed bool, err error) {
	records, err := r.resolver.records(ctx, v.Endpoint, v.records)
	if err != nil || slices.Equal(records, v.records) {
		return false, err
	}
	known := map[netip.AddrPort]*target{}
	for old := range before.targets() {
		known[old.flow.Remote] = old
	}
	var ranks []rank
	for rest := records; len(rest) > 0; {
		var next rank
		var weights []int
		for priority := rest[0].priority; len(rest) > 0 && rest[0].priority == priority; rest = rest[1:] {
			var flow transport.Flow
			if flow, err = r.server.transport.FlowTo(v.Transport.network(), rest[0].addr); err == nil {
				flow.Link = v.link
				next.targets = append(next.targets, newTarget(peer{v.authority(), flow}, known[flow.Remote]))
				weights = append(weights, int(rest[0].weight))
			}
		}
		next.shares = call.NewShares(weights)
		if len(next.targets) > 0 {
			ranks = append(ranks, next)
		}
	}
	if len(ranks) == 0 {
		return false, err
	}
	v.records = records
	v.ranks.Store(&ranks)
	return true, nil
}

// lookUpTimeout bounds all the queries for one name.
const lookUpTimeout = 15 * time.Second

// refresh looks every name up again.
func (s *Server) refresh(ctx context.Context) {
	r := s.current.Load()
	for _, t := range r.ordered {
		for _, v := range t.services {
			bounded, cancel := context.WithTimeout(ctx, lookUpTimeout)
			changed, err := r.lookUp(bounded, v, v)
			cancel()
			if changed {
				s.revising.Lock()
				s.current.Store(s.current.Load().indexed())
				s.revising.Unlock()
			}
			switch {
			case ctx.Err() != nil:
				return
			case err != nil:
				s.log.Warn("a peer keeps its old addresses", "trunk", t.Name, "peer", v.String(), "error", err)
			case changed:
				s.log.Info("a peer has new addresses", "trunk", t.Name, "peer", v.String())
			}
		}
	}
}
