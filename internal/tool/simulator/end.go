package simulator

import (
	"cmp"
	"context"
	"log/slog"
	"net"
	"net/netip"

	"github.com/isthmus/isthmus/e1bridge/span"
	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/sip"
)

// End describes one end of a trunk, with the types of the gateway's configuration.
type End struct {
	Trunk config.Trunk
	SIP   config.SIP
	Spans []span.Config
	// Far makes this the end that a gateway connects to: it listens on the links' sockets, and
	// owns the ports of a static bearer.
	Far bool
	// RTP says where the media is. If it has no address, the local address that routes to the trunk's media is used.
	RTP RTP
	// Logger gets the log of the links and circuits. It may be nil.
	Logger *slog.Logger
}

// Open opens the sockets and devices of the end. Its circuits are reset as soon
// as the other end is reached.
func (e End) Open(ctx context.Context) (Link, error) {
	if e.Trunk.SS7 != nil {
		return e.openCircuits()
	}
	return e.openSIP(ctx)
}

// rtpToward returns the RTP settings for exchanging media with a party at an address.
func (e End) rtpToward(party netip.Addr) RTP {
	r := e.RTP
	r.Address = cmp.Or(r.Address, sourceAddress(party.String()))
	return r
}

// sourceAddress returns the local address from which this host would reach another, or
// loopback if there is no route. Nothing is sent to that host.
func sourceAddress(host string) netip.Addr {
	probe, err := net.Dial("udp", net.JoinHostPort(host, "9"))
	if err != nil {
		return loopback
	}
	defer probe.Close()
	return addressOf(probe.(*net.UDPConn)).Addr()
}

// ListenerFor returns a listener on any free port of the address that routes to a peer. For
// a TLS peer it returns a TCP listener, which needs no certificate.
func ListenerFor(peer sip.Endpoint) sip.Endpoint {
	own := sip.Endpoint{Transport: peer.Transport, Host: sourceAddress(peer.Host).String()}
	if own.Transport == sip.TLS {
		own.Transport = sip.TCP
	}
	return own
}
