package sip

import (
	"context"
	"net/netip"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// isBehindNAT reports whether a phone's Via names another address than its
// request came from. The Via's port is then as wrong as its address.
func (s *Server) isBehindNAT(via wire.Via, from transport.Flow) bool {
	claimed, err := netip.ParseAddr(via.Host)
	return err == nil && claimed != from.Remote.Addr() && !s.isPeerHost(from.Remote.Addr())
}

// keepAlive holds the way to each phone open, at the node that has the address
// which the phone knows. TCP has keep-alives of its own.
func (t *trunk) keepAlive(context.Context) {
	s := t.server
	for _, u := range t.Users {
		for _, b := range s.bindings.Of(u.Name) {
			b.Flow.Link = t.link
			if b.Flow.Network == transport.UDP && (b.Flow.Edge == nil || s.member.has(b.Flow)) && !s.floatsElsewhere(b.Flow) {
				s.transport.Send(s.transport.AtEdge(b.Flow), []byte(wire.Ping), nil)
			}
		}
	}
}

// Side tells a relay where the leg's party is.
func (l *leg) Side() call.Side {
	flow := l.trunk.server.mediaFlow(l.dialog.flow)
	flow.Local = flow.Source()
	return call.Side{Local: flow.Local.Addr(), Public: flow.Advertised().Addr(), Remote: flow.Remote.Addr(), Phone: l.user}
}
