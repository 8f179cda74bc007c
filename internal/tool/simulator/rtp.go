package simulator

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"

	"github.com/isthmus/isthmus/e1bridge/rtpport"
	"github.com/isthmus/isthmus/internal/media/relay"
)

var loopback = netip.AddrFrom4([4]byte{127, 0, 0, 1})

// RTP says where a party's calls have their media. Its zero value is any port of 127.0.0.1.
type RTP struct {
	// Address is the local address to bind. If it is loopback, no RTP leaves the host.
	Address netip.Addr
	// Advertise, if it is set, replaces Address in SDP.
	Advertise netip.Addr
	Ports     relay.Ports

	pool *rtpport.Pool // the pool of Ports, or nil if any port will do
	// eitherLaw accepts both A-law and µ-law. A channel bank needs it, as it is not told which law the other party has agreed.
	eitherLaw bool
}

// open binds an even port for RTP and the next for RTCP (RFC 3550 11).
func (r RTP) open() (m *media, err error) {
	m = &media{pool: r.pool, eitherLaw: r.eitherLaw, bound: cmp.Or(r.Address, loopback)}
	var port uint16
	if r.pool != nil {
		port, err = r.pool.Take(m.bind)
	} else {
		port, err = m.bindAny()
	}
	if err != nil {
		return nil, fmt.Errorf("cannot open an RTP port: %w", err)
	}
	m.advertised = netip.AddrPortFrom(cmp.Or(r.Advertise, reachable(m.bound)), port)
	return m, nil
}

func (m *media) bind(port uint16) (err error) {
	if m.rtp, err = listenUDP(m.bound, port); err == nil {
		if m.rtcp, err = listenUDP(m.bound, port+1); err != nil {
			m.rtp.Close()
		}
	}
	return err
}

func (m *media) bindAny() (uint16, error) {
	const attempts = 32
	for range attempts {
		probe, err := listenUDP(m.bound, 0)
		if err != nil {
			return 0, err
		}
		port := addressOf(probe).Port() &^ 1
		probe.Close()
		if m.bind(port) == nil {
			return port, nil
		}
	}
	return 0, errors.New("no pair of ports is free")
}

func listenUDP(ip netip.Addr, port uint16) (*net.UDPConn, error) {
	network := "udp4"
	if ip.Is6() {
		network = "udp6"
	}
	return net.ListenUDP(network, net.UDPAddrFromAddrPort(netip.AddrPortFrom(ip, port)))
}

func addressOf(socket *net.UDPConn) netip.AddrPort {
	address := socket.LocalAddr().(*net.UDPAddr).AddrPort()
	return netip.AddrPortFrom(address.Addr().Unmap(), address.Port())
}

// reachable returns an address at which this host reaches a socket bound to ip.
func reachable(ip netip.Addr) netip.Addr {
	switch {
	case !ip.IsUnspecified():
		return ip
	case ip.Is6():
		return netip.IPv6Loopback()
	default:
		return loopback
	}
}
