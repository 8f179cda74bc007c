package sip

import (
	"cmp"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"strconv"
	"strings"

	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// Transport is a protocol that carries SIP.
type Transport string

// These are the transports.
const (
	UDP Transport = "udp"
	TCP Transport = "tcp"
	TLS Transport = "tls"
)

var (
	networks   = map[Transport]transport.Network{UDP: transport.UDP, TCP: transport.TCP, TLS: transport.TLS}
	transports = map[transport.Network]Transport{transport.UDP: UDP, transport.TCP: TCP, transport.TLS: TLS}
)

func (t Transport) network() transport.Network { return cmp.Or(networks[t], transport.UDP) }

func endpointOf(network transport.Network, addr netip.AddrPort) Endpoint {
	return Endpoint{Transport: transports[network], Host: addr.Addr().String(), Port: addr.Port()}
}

// Endpoint is where we listen, or where a peer does.
type Endpoint struct {
	Transport Transport
	Host      string // an IP address, or a name that Listen looks up
	Port      uint16 // the port, where 0 lets a listener take any free one
	// SRV looks a peer up by the SRV records of Host. Port is used if there are none.
	SRV bool
}

// ParseEndpoint reads the form "udp://192.0.2.1:5060". The port defaults to 5060,
// or 5061 for tls. A name without a port, other than localhost, asks for SRV.
func ParseEndpoint(text string) (Endpoint, error) {
	u, err := url.Parse(text)
	if err != nil || u.Hostname() == "" || u.User != nil || u.Path != "" || u.RawQuery != "" || u.Fragment != "" {
		return Endpoint{}, fmt.Errorf("%q is not of the form udp://HOST:PORT, tcp://HOST:PORT or tls://HOST:PORT", text)
	}
	e := Endpoint{Transport: Transport(u.Scheme), Host: u.Hostname(), Port: wire.DefaultPort}
	if networks[e.Transport] == "" {
		return Endpoint{}, fmt.Errorf("%q: the transport must be udp, tcp or tls", text)
	}
	if e.Transport == TLS {
		e.Port = wire.DefaultTLSPort
	}
	_, err = netip.ParseAddr(e.Host)
	e.SRV = err != nil && u.Port() == "" && !strings.EqualFold(e.Host, "localhost")
	if err != nil && (strings.Trim(e.Host, "0123456789.") == "" || strings.Contains(e.Host, ":")) {
		return Endpoint{}, fmt.Errorf("%q: %s is not an IP address", text, e.Host)
	}
	if u.Port() != "" {
		port, err := strconv.ParseUint(u.Port(), 10, 16)
		if err != nil {
			return Endpoint{}, fmt.Errorf("%q: the port must be at most 65535", text)
		}
		e.Port = uint16(port)
	}
	return e, nil
}

// String returns the form that ParseEndpoint reads.
func (e Endpoint) String() string { return string(e.Transport) + "://" + e.authority() }

// authority returns the endpoint as it is written in a URI. With SRV it has no port, since a port would forbid the SRV
// look-up (RFC 3263 4.2).
func (e Endpoint) authority() string {
	if e.SRV {
		return e.Host
	}
	return net.JoinHostPort(e.Host, strconv.Itoa(int(e.Port)))
}
