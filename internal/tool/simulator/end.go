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

// End describes one end of a trunk, in the words of a configuration.
type End struct {
	Trunk config.Trunk
	SIP   config.SIP
	Spans []span.Config
	// Far makes it the equipment that a gateway reaches out to: it listens on the
	// sockets of the links, and has the ports of a static bearer.
	Far bool
	// RTP without an address takes the one that faces the trunk's voice.
	RTP RTP
	// Logger hears of the links and the circuits. It may be nil.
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

// rtpToward returns the RTP for a party at an address.
func (e End) rtpToward(party netip.Addr) RTP {
	r := e.RTP
	r.Address = cmp.Or(r.Address, Facing(party.String()))
	return r
}

// Facing returns the address from which this host would reach another, or
// loopback if it cannot. Nothing is sent to that host.
func Facing(host string) netip.Addr {
	probe, err := net.Dial("udp", net.JoinHostPort(host, "9"))
	if err != nil {
		return loopback
	}
	defer probe.Close()
	return addressOf(probe.(*net.UDPConn)).Addr()
}

// ListenerFor returns any free port that faces a peer. TLS needs no listener of
// its own kind, which would need a certificate.
func ListenerFor(peer sip.Endpoint) sip.Endpoint {
	own := sip.Endpoint{Transport: peer.Transport, Host: Facing(peer.Host).String()}
	if own.Transport == sip.TLS {
		own.Transport = sip.TCP
	}
	return own
}
