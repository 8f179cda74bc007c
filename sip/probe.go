package sip

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"sync"
	"sync/atomic"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/sip/internal/transaction"
	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// Health is what probes have found out about an address.
type Health string

// An address is Unknown until its probes have settled that, and for ever on a
// trunk that sends none.
const (
	Unknown Health = "unknown"
	Up      Health = "up"
	Down    Health = "down"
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
		for _, v := range t.services {
			for target := range v.targets() {
				found := target.finding()
				states = append(states, PeerState{
					Peer: v.Endpoint, Address: endpointOf(target.flow.Network, target.flow.Remote),
					Health: found.health, Problem: found.problem, Registered: t.registrar.Load() == target,
				})
			}
		}
	}
	return states
}

// health is written by one probe at a time, and read by calls.
type health struct{ last atomic.Pointer[finding] }

type finding struct {
	health   Health
	failures int // in a row
	problem  string
}

func (h *health) finding() finding {
	if last := h.last.Load(); last != nil {
		return *last
	}
	return finding{health: Unknown}
}

// probePeers sends each address an OPTIONS, and waits for the outcomes.
func (t *trunk) probePeers(ctx context.Context) {
	var probes sync.WaitGroup
	for _, to := range t.targets() {
		probes.Go(func() {
			err := t.probe(ctx, to)
			if ctx.Err() == nil {
				t.judge(to, err)
			}
		})
	}
	probes.Wait()
}

// probe takes any response for a sign of life, but those by which a peer, or a
// proxy before it, says that it can take no calls.
func (t *trunk) probe(ctx context.Context, to *target) error {
	ctx, cancel := context.WithTimeout(ctx, min(t.Probe.Interval, t.patience()))
	defer cancel()
	d := newExchange(to.flow, "sip:"+to.host)
	req := d.next(sipgo.OPTIONS)
	req.Headers = t.Headers.initial([]wire.Header{t.accept()}, nil)
	res, err := t.server.ask(ctx, req, to.flow)
	if err == nil && (res.Status == 503 || res.Status == 408) {
		return refusedWith(res)
	}
	return err
}

func (t *trunk) judge(to *target, problem error) {
	was, now := to.finding(), finding{health: Up}
	if problem != nil {
		now = finding{was.health, was.failures + 1, problem.Error()}
		if now.failures >= cmp.Or(t.Probe.Failures, DefaultProbeFailures) {
			now.health = Down
		}
	}
	to.last.Store(&now)
	log := t.server.log
	switch now.health {
	case was.health:
	case Down:
		log.Warn("peer down", "trunk", t.Name, "peer", to.flow.Remote, "error", problem)
	default:
		log.Info("peer up", "trunk", t.Name, "peer", to.flow.Remote)
	}
}

// newExchange returns the state for requests of our own, outside any call.
func newExchange(flow transport.Flow, uri string) *dialog {
	self := flow.Advertised()
	return &dialog{
		callID: rand.Text(), local: "<sip:" + self.String() + ">;tag=" + rand.Text()[:16],
		party: party{remote: "<" + uri + ">", target: uri}, ends: newEnds(flow, self),
	}
}

// ask sends a request that is no INVITE, and waits for its final response.
func (s *Server) ask(ctx context.Context, req *wire.Request, to transport.Flow) (*wire.Message, error) {
	type result struct {
		res *wire.Message
		err error
	}
	done := make(chan result, 1)
	tx, _ := s.transactions.Send(req, to, func(res *wire.Message, err error) { done <- result{res, err} }, nil)
	select {
	case r := <-done:
		return r.res, r.err
	case <-ctx.Done():
		tx.Abandon()
		return nil, transaction.ErrTimeout
	}
}

func refusedWith(res *wire.Message) error {
	return fmt.Errorf("the peer answered %d %s", res.Status, wire.Phrase(res.Status))
}
