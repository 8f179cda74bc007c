// Package peer keeps track of a trunk's peers: the addresses that their names resolve to (RFC 3263), the health
// of each address as OPTIONS probes find it, and our registration with a provider. It knows nothing of calls.
package peer

import (
	"context"
	"iter"
	"net/netip"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// Name is a peer as it is configured.
type Name struct {
	Network transport.Network
	Host    string
	Port    uint16
	// SRV asks for the SRV records of Host. Port is used if there are none.
	SRV bool
	// Authority is the host, and the port unless SRV is set, as they are written in a URI.
	Authority string
}

// Peer is one configured peer, with the addresses that its name has now. Only one goroutine at a time may call
// Resolve. The other methods are safe for concurrent use.
type Peer struct {
	// Link holds the trunk's settings for the flows to this peer.
	Link *transport.Link

	name    Name
	records []record // the result of the last look-up
	ranks   atomic.Pointer[[]rank]
}

// New returns a peer that has no addresses until it is resolved.
func New(name Name, link *transport.Link) *Peer {
	p := &Peer{Link: link, name: name}
	p.ranks.Store(new([]rank))
	return p
}

// rank holds the addresses of one SRV priority.
type rank struct {
	targets []*Target
	shares  *call.Shares
}

// Address is where one INVITE goes.
type Address struct {
	Host string // the host of the Request-URI
	Flow transport.Flow
}

// Target is one address of a peer, with its health.
type Target struct {
	Address
	*health
}

// Resolve looks up the peer's addresses, and keeps those that a listener can reach. If it finds none, the old ones stay. An
// address that before also has keeps its health. before may be p itself.
func (p *Peer) Resolve(ctx context.Context, resolver Resolver, listeners *transport.Layer, before *Peer) (changed bool, err error) {
	records, err := resolver.records(ctx, p.name, p.records)
	if err != nil || slices.Equal(records, p.records) {
		return false, err
	}
	known := map[netip.AddrPort]*Target{}
	for _, old := range before.Targets() {
		known[old.Flow.Remote] = old
	}
	var ranks []rank
	for rest := records; len(rest) > 0; {
		var next rank
		var weights []int
		for priority := rest[0].priority; len(rest) > 0 && rest[0].priority == priority; rest = rest[1:] {
			var flow transport.Flow
			if flow, err = listeners.FlowTo(p.name.Network, rest[0].addr); err == nil {
				flow.Link = p.Link
				next.targets = append(next.targets, newTarget(Address{p.name.Authority, flow}, known[flow.Remote]))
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
	p.records = records
	p.ranks.Store(&ranks)
	return true, nil
}

// newTarget returns the target for an address. It keeps the health of old, the former target at that address, unless old is
// nil.
func newTarget(a Address, old *Target) *Target {
	switch {
	case old == nil:
		return &Target{a, new(health)}
	case old.Flow.Link == a.Flow.Link:
		return old
	default:
		return &Target{a, old.health}
	}
}

// Targets returns the peer's addresses, the most preferred first.
func (p *Peer) Targets() (all []*Target) {
	for _, r := range *p.ranks.Load() {
		all = append(all, r.targets...)
	}
	return all
}

// InCallOrder yields the peer's addresses in the order in which the next call tries them: by priority, and within
// a priority by weight (RFC 2782).
func (p *Peer) InCallOrder() iter.Seq[*Target] {
	return func(yield func(*Target) bool) {
		for _, r := range *p.ranks.Load() {
			for _, t := range call.Order(r.shares, r.targets) {
				if !yield(t) {
					return
				}
			}
		}
	}
}

// List holds the peers of a trunk, in the order of the configuration.
type List []*Peer

// Targets returns every address of every peer.
func (l List) Targets() (all []*Target) {
	for _, p := range l {
		all = append(all, p.Targets()...)
	}
	return all
}

// At returns the first peer that has an address on a host, or nil.
func (l List) At(host netip.Addr) *Peer {
	for _, p := range l {
		for _, r := range *p.ranks.Load() {
			if slices.ContainsFunc(r.targets, func(t *Target) bool { return t.Flow.Remote.Addr() == host }) {
				return p
			}
		}
	}
	return nil
}

// Find returns the address that a SIP URI names, by IP address and port or as its peer is configured.
func (l List) Find(uri string) (Address, bool) {
	addr, _ := wire.HostPort(uri)
	for _, t := range l.Targets() {
		if t.Flow.Remote == addr || strings.EqualFold(t.Host, wire.Authority(uri)) {
			return t.Address, true
		}
	}
	return Address{}, false
}
