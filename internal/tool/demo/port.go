package demo

import (
	"fmt"
	"net"
	"net/netip"
)

// freeAddress returns a port of 127.0.0.1 that is free for both TCP and UDP:
// the preferred one if it can.
func freeAddress(preferred uint16) (address netip.AddrPort, err error) {
	const attempts = 16
	for range attempts {
		if address, err = probe(preferred); err == nil {
			return address, nil
		}
		preferred = 0
	}
	return address, fmt.Errorf("found no free port on loopback: %w", err)
}

func probe(port uint16) (netip.AddrPort, error) {
	tcp, err := net.ListenTCP("tcp4", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: int(port)})
	if err != nil {
		return netip.AddrPort{}, err
	}
	defer tcp.Close()
	address := tcp.Addr().(*net.TCPAddr).AddrPort()
	udp, err := net.ListenUDP("udp4", net.UDPAddrFromAddrPort(address))
	if err != nil {
		return netip.AddrPort{}, err
	}
	return address, udp.Close()
}
