package sip

import (
	"cmp"
	"context"
	"net/netip"
	"time"

	"github.com/isthmus/isthmus/sip/internal/peer"
	"github.com/isthmus/isthmus/sip/internal/transaction"
)

// Health is what probes have found out about an address.
type Health string

// An address is Unknown until its probes have settled that, and for ever on a
// trunk that sends none.
const (
	Unknown Health = Health(peer.Unknown)
	Up      Health = Health(peer.Up)
	Down    Health = Health(peer.Down)
)

// PeerState is one address of a trunk's peer.
type PeerState struct {
	Peer, Address Endpoint
	Health        Health
	// Problem says why the last probe failed, if it did.
	Problem string
	// Registered says that the trunk's Login is registered there.
	Registered bool
}

// Peers returns each address that the peers of a trunk have now.
func (s *Server) Peers(trunk string) (states []PeerState) {
	if t := s.trunk(trunk); t != nil {
		for i, p := range t.peers {
			for _, target := range p.Targets() {
				health := target.Health()
				states = append(states, PeerState{
					Peer: t.Peers[i], Address: endpointOf(target.Flow.Network, target.Flow.Remote),
					Health: Health(health.State), Problem: health.Problem, Registered: t.registrar.Load() == target,
				})
			}
		}
	}
	return states
}

func (t *trunk) hasHost(ip netip.Addr) bool { return t.peers.At(ip) != nil }

// lookUpTimeout limits the time of all the queries for one name.
const lookUpTimeout = 15 * time.Second

// resolvePeers looks up the name of every peer again.
func (s *Server) resolvePeers(ctx context.Context) {
	r := s.current.Load()
	for _, t := range r.ordered {
		for i, p := range t.peers {
			bounded, cancel := context.WithTimeout(ctx, lookUpTimeout)
			changed, err := p.Resolve(bounded, r.resolver, s.transport, p)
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
				s.log.Warn("a peer keeps its old addresses", "trunk", t.Name, "peer", t.Peers[i].String(), "error", err)
			case changed:
				s.log.Info("a peer has new addresses", "trunk", t.Name, "peer", t.Peers[i].String())
			}
		}
	}
}

func (t *trunk) client() peer.Client {
	return peer.Client{
		Transactions: t.server.transactions, Timeout: cmp.Or(t.NoResponse, transaction.Timeout),
		Headers: t.Headers.Apply, Log: t.server.log.With("trunk", t.Name),
	}
}

func (t *trunk) probePeers(ctx context.Context) {
	c := t.client()
	c.Timeout = min(c.Timeout, t.Probe.Interval)
	c.Probe(ctx, t.peers, t.accept(), cmp.Or(t.Probe.Failures, DefaultProbeFailures))
}

// stayRegistered keeps a trunk's Login registered with one of its peers, until ctx ends.
func (s *Server) stayRegistered(ctx context.Context, trunk string) {
	var registration peer.Registration
	for {
		t := s.trunk(trunk)
		if t == nil || !t.Login.Register { // A new revision is about to end ctx.
			return
		}
		registration.Account = *t.Login.prover()
		with, wait := registration.Renew(ctx, t.client(), t.peers)
		if ctx.Err() != nil {
			return
		}
		if t.registrar.Swap(with) != with && with != nil {
			s.log.Info("registered with a peer", "trunk", t.Name, "peer", with.Flow.Remote)
		}
		select {
		case <-time.After(wait):
		case <-ctx.Done():
			return
		}
	}
}
