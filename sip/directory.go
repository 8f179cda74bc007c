package sip

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/isthmus/isthmus/sip/internal/transport"
)

// directory finds the trunk of a source.
type directory struct {
	byPeer map[netip.AddrPort]*trunk
	byHost map[netip.Addr]*trunk // the trunk of each host, or nil where several trunks share it
	// byPlan holds one trunk for each combination of numbering plan and SIP or SIP-I. They are used to read the INVITE of an
	// unknown source.
	byPlan []*trunk
}

// indexed returns a copy of the revision that knows its peers' present addresses.
func (r *Revision) indexed() *Revision {
	next := *r
	next.directory = directory{byPeer: map[netip.AddrPort]*trunk{}, byHost: map[netip.Addr]*trunk{}}
	for _, t := range r.ordered {
		if t.Profile.Plan != nil && !slices.ContainsFunc(next.byPlan, t.samePlan) {
			next.byPlan = append(next.byPlan, t)
		}
		for _, target := range t.peers.Targets() {
			addr := target.Flow.Remote
			next.byPeer[addr] = cmp.Or(next.byPeer[addr], t)
			if other, shared := next.byHost[addr.Addr()]; shared && other != t {
				next.byHost[addr.Addr()] = nil
			} else {
				next.byHost[addr.Addr()] = t
			}
		}
	}
	return &next
}

func (t *trunk) samePlan(other *trunk) bool {
	return t.Profile.Plan.Name() == other.Profile.Plan.Name() && t.Profile.ISUP == other.Profile.ISUP
}

func (s *Server) isPeerHost(ip netip.Addr) bool {
	_, ok := s.current.Load().byHost[ip]
	return ok
}

func (s *Server) isTrunk(from transport.Flow) bool { return s.current.Load().trunkAt(from) != nil }

// trunkAt returns the trunk that a flow belongs to without a password.
func (r *Revision) trunkAt(from transport.Flow) *trunk {
	t := r.byPeer[from.Remote]
	if t == nil {
		if t = r.byHost[from.Remote.Addr()]; t != nil && r.server.bindings.At(from.Remote) {
			t = nil
		}
	}
	if t != nil && t.provenBy(from) { // The address decides among trunks that share a certificate name.
		return t
	}
	if proven := r.provenTrunk(from); proven != nil {
		return proven
	}
	if t != nil && t.admits(from) {
		return t
	}
	return nil
}

// provenTrunk returns the first trunk that a flow's certificate proves, or nil.
func (r *Revision) provenTrunk(from transport.Flow) *trunk {
	if from.Session != nil {
		for _, t := range r.ordered {
			if t.provenBy(from) {
				return t
			}
		}
	}
	return nil
}
