package sip

import (
	"cmp"
	"net/netip"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/internal/lib/sipuri"
	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// fallback finds other flows to the party of a call whose TCP or TLS connection
// has gone. A party may close its connection at any time (RFC 3261 18), and
// often does not listen at the port in its Via.
type fallback struct {
	trunk  *trunk
	isUser bool   // The party is a user, and not one of the trunk's peers.
	user   string // the user's name, which a call that was stored in version 1 lacks
}

// fallbackFor returns the fallback for a user's calls, or for a peer's calls if u is nil.
func (t *trunk) fallbackFor(u *user) *fallback {
	if u != nil {
		return &u.fallback
	}
	return &t.fallback
}

// Connected implements transport.Fallback. A connection at another node counts as
// open until that node reports a failure.
func (f *fallback) Connected(flow transport.Flow) bool {
	return flow.Edge != nil || f.trunk.server.transport.Connected(flow)
}

// Alternatives implements transport.Fallback. Every flow leads to the lost one's
// host, so no header can aim the gateway at a third party, and a TLS flow is
// replaced only by TLS (RFC 3261 26.2.2).
//
// A flow on UDP never reports a failure, so the order matters. A registration or
// a peer that has the hop's address is surely the party's. Any other on the host
// may be another device's, and is the last resort unless the hop is of no use.
func (f *fallback) Alternatives(lost transport.Flow, uri string) []transport.Flow {
	lost.Fallback = nil
	hop := parseHop(uri)
	same, others := f.knownFlows(lost, hop)
	direct := f.directFlows(lost, hop)
	// A NAT hides the address of such a hop, or its port has closed with the connection.
	if f.isUser && hop.addr.IsValid() && (hop.addr.Addr() != lost.Remote.Addr() || hop.addr == lost.Remote) {
		direct, others = others, direct
	}
	return slices.DeleteFunc(slices.Concat(same, direct, others), func(flow transport.Flow) bool {
		return flow.Remote.Addr() != lost.Remote.Addr() || lost.Network == transport.TLS && flow.Network != transport.TLS
	})
}

// hop is where a Contact or a Route points.
type hop struct {
	addr    netip.AddrPort    // the address, which is invalid if the URI has a host name
	network transport.Network // the transport, or empty if the URI names none
}

func parseHop(uri string) hop {
	addr, _ := wire.HostPort(uri)
	network, _ := sipuri.HostParam(uri, "transport")
	h := hop{addr, transport.Network(strings.ToUpper(network))}
	if wire.IsSecure(uri) {
		h.network = transport.TLS
	}
	return h
}

func (h hop) allows(network transport.Network) bool { return h.network == "" || h.network == network }

// knownFlows returns the user's registered flows, or the flows to the trunk's peers. It separates the flows that belong to
// the hop from the others.
func (f *fallback) knownFlows(lost transport.Flow, to hop) (same, others []transport.Flow) {
	add := func(flow transport.Flow, addr netip.AddrPort) {
		if addr.IsValid() && addr == to.addr && to.allows(flow.Network) {
			same = append(same, flow)
		} else {
			others = append(others, flow)
		}
	}
	if !f.isUser {
		for _, target := range f.trunk.peers.Targets() {
			add(target.Flow, target.Flow.Remote)
		}
		return same, others
	}
	s := f.trunk.server
	for _, b := range s.bindings.Of(f.user) {
		b.Flow.Link = lost.Link
		flow, _, err := s.node.FlowTo(b.Flow)
		if err == nil && (flow.Network == transport.UDP || f.Connected(flow)) {
			add(flow, parseHop(b.Contact).addr)
		}
	}
	return same, others
}

// directFlows returns the flows to the hop, and a new connection to where the lost
// flow's party was thought to listen (RFC 3261 18.2.2). A hop that names no
// transport means UDP (RFC 3263 4.1), but some peers leave the parameter out
// on TCP, so a connection is tried first.
func (f *fallback) directFlows(lost transport.Flow, to hop) []transport.Flow {
	var connections, datagrams []transport.Flow
	onHost := to.addr.Addr() == lost.Remote.Addr()
	if onHost && to.allows(lost.Network) && to.addr != cmp.Or(lost.Redial, lost.Remote) {
		toHop := lost
		toHop.Redial = to.addr
		connections = append(connections, toHop)
	}
	connections = append(connections, lost)
	if onHost && to.allows(transport.UDP) {
		flow, err := f.trunk.server.transport.Direct(transport.Flow{Network: transport.UDP, Local: lost.Local, Remote: to.addr, Link: lost.Link})
		if err == nil {
			datagrams = append(datagrams, flow)
		}
	}
	if to.network == transport.UDP {
		return append(datagrams, connections...)
	}
	return append(connections, datagrams...)
}
