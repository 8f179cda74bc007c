package transport

import (
	"crypto/tls"
	"net"
	"net/netip"

	"github.com/isthmus/isthmus/sip/internal/wire"
)

// Network is a transport protocol, spelt as in a Via header.
type Network string

// These are the networks that carry SIP.
const (
	UDP Network = "UDP"
	TCP Network = "TCP"
	TLS Network = "TLS"
)

// Flow is the path between one of our listeners and a peer.
type Flow struct {
	Network Network
	Local   netip.AddrPort // the listener, which may be a wildcard
	Remote  netip.AddrPort
	// Redial is where a TCP or TLS peer listens, if Remote is only the far end of
	// a connection that it opened.
	Redial netip.AddrPort
	// Link is nil until the flow is known to be a trunk's.
	Link *Link
	// Session is the TLS connection that a message came on.
	Session *Session
	// Edge is set if the listener is another node's.
	Edge *Edge
	// Fallback is set on the flows of a call.
	Fallback Fallback
}

// Fallback finds other flows to a party whose connection has gone. It must be
// comparable and safe for concurrent use, and must not block.
type Fallback interface {
	// Connected reports whether a TCP or TLS flow still has a connection.
	Connected(Flow) bool
	// Alternatives returns the flows to try in turn for a message that is meant
	// for a URI. They have no Fallback of their own.
	Alternatives(lost Flow, uri string) []Flow
}

// Link is what a trunk asks of its flows. It is never changed.
type Link struct {
	// Public replaces the listener's address in what the peer is told. Unless its port is 0, it also replaces the port.
	Public netip.AddrPort
	// MaxUDP, unless 0, is the size above which a request tries TCP first.
	MaxUDP int
	// TLS is the configuration for opening TLS connections. If it is nil, only the peer can open one.
	TLS *tls.Config
}

// Advertised returns our address as the flow's peer should use it.
func (f Flow) Advertised() netip.AddrPort {
	if f.Edge != nil {
		return f.Edge.Self
	}
	if f.Link == nil || !f.Link.Public.IsValid() || f.Link.Public.Addr().Is4() != f.Local.Addr().Is4() {
		return f.Source()
	}
	if f.Link.Public.Port() == 0 {
		return netip.AddrPortFrom(f.Link.Public.Addr(), f.Local.Port())
	}
	return f.Link.Public
}

// SentBy returns our Via on the flow, without parameters.
func (f Flow) SentBy() string { return "SIP/2.0/" + string(f.Network) + " " + f.Advertised().String() }

// Source returns the listener, with a wildcard replaced by the address that the
// host routes from.
func (f Flow) Source() netip.AddrPort {
	if f.Local.Addr().IsUnspecified() {
		if source := sourceFor(f.Remote); source.IsValid() {
			return netip.AddrPortFrom(source, f.Local.Port())
		}
	}
	return f.Local
}

// sourceFor asks the routing table for our address toward remote. Connecting a
// UDP socket sends nothing.
func sourceFor(remote netip.AddrPort) netip.Addr {
	probe, err := net.DialUDP("udp", nil, net.UDPAddrFromAddrPort(remote))
	if err != nil {
		return netip.Addr{}
	}
	defer probe.Close()
	return addrPort(probe.LocalAddr()).Addr()
}

// Request is a received request, with the flow that it came on.
type Request struct {
	*wire.Message
	Flow Flow
	// Behind is set if the request's socket was overloaded when the request was read.
	Behind bool
}
