package sip

import (
	"net/netip"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/sip/internal/transport"
)

// This file holds the choice of the way to a phone, which may be through another node.

// legsTo returns a leg for each of a user's bindings. Those at a node that is out
// of reach come last and go directly, which no NAT may let through.
func (t *trunk) legsTo(u *user) []call.Leg {
	var legs, doubtful []call.Leg
	for _, b := range t.server.bindings.Of(u.Name) {
		b.Flow.Link = t.link // which may have changed since
		flow, sure, err := t.server.wayTo(b.Flow)
		if err != nil {
			continue
		}
		leg := t.newOutgoing(peer{flow.Advertised().String(), flow}, u, b.Contact)
		if sure {
			legs = append(legs, leg)
		} else {
			doubtful = append(doubtful, leg)
		}
	}
	return append(legs, doubtful...)
}

// wayTo returns the flow for a call to a binding, and whether that is the one that the phone knows.
func (s *Server) wayTo(binding transport.Flow) (flow transport.Flow, sure bool, err error) {
	if binding.Edge == nil {
		return binding, true, nil
	}
	own := s.member.has(binding)
	if !own && s.member.reaches(binding.Edge.Node) {
		return binding, true, nil
	}
	flow, err = s.transport.Direct(binding)
	return flow, own, err
}

// has reports whether a flow with a detour is this node's after all: from its
// former run, or on an address that both nodes listen on.
func (m *member) has(flow transport.Flow) bool {
	d := flow.Edge
	flow.Edge = nil
	return d.Node == m.name || flow.Network == transport.UDP && m.server.transport.Listens(flow) && flow.Advertised() == d.Self
}

// phoneWay is what a stored dialog with a phone knows of the node that has its flow.
type phoneWay struct {
	transport.Edge
	borrowed bool // that is not the node that stored the dialog
}

// wayOf returns nil outside a cluster.
func (m *member) wayOf(e *ends) *phoneWay {
	switch {
	case m == nil:
		return nil
	case e.flow.Edge != nil:
		return &phoneWay{*e.flow.Edge, true}
	default:
		return &phoneWay{Edge: *e.flow.ViaEdge(transport.Edge{Node: m.name, Self: e.self}).Edge}
	}
}

// resumedEnds returns the ends of a stored dialog. way is nil but toward a phone.
func (s *Server) resumedEnds(flow transport.Flow, way *phoneWay) (*ends, error) {
	m := s.member
	if m != nil && way != nil {
		flow.Edge = &way.Edge
	}
	direct, err := s.transport.Direct(flow)
	switch {
	case flow.Edge == nil || m.has(flow):
	case way.borrowed && m.reaches(way.Node):
		return s.endsOf(flow), nil
	case flow.Network == transport.UDP && s.bindings.On(flow) && err == nil:
		// The phone's node may be back before the call ends, and is then the way
		// through its NAT. The phone is not told to count on that.
		return newEnds(flow, direct.Advertised()), nil
	}
	return s.endsOf(direct), err
}

// mediaFlow returns a flow from an address that this host has, since media take no detour.
func (s *Server) mediaFlow(flow transport.Flow) transport.Flow {
	if flow.Edge == nil && !s.lacks(flow.Local.Addr()) {
		return flow
	}
	direct, err := s.transport.Direct(flow)
	if err != nil || s.lacks(direct.Local.Addr()) {
		wildcard := netip.IPv6Unspecified()
		if flow.Remote.Addr().Is4() {
			wildcard = netip.IPv4Unspecified()
		}
		direct.Local = netip.AddrPortFrom(wildcard, flow.Local.Port())
	}
	return direct
}
