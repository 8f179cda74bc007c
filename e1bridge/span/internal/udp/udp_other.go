//go:build !linux

package udp

import (
	"errors"
	"net"
	"net/netip"
	"slices"
)

type batch struct{}

// socket has a goroutine do the waiting.
type socket struct {
	conn    *net.UDPConn
	arrived chan Packet
}

// Listen binds a socket that holds about so many bytes of unread packets.
func Listen(at netip.AddrPort, buffer int) (Socket, error) {
	conn, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(at))
	if err != nil {
		return nil, err
	}
	_ = conn.SetReadBuffer(buffer) // The default size will do.
	s := &socket{conn, make(chan Packet, buffer/MaxSize)}
	go s.receive()
	return s, nil
}

func (s *socket) receive() {
	buffer := make([]byte, 1<<16)
	for {
		n, from, err := s.conn.ReadFromUDPAddrPort(buffer)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if n > MaxSize {
			n = 0
		}
		if err == nil && len(s.arrived) < cap(s.arrived) {
			s.arrived <- Packet{slices.Clone(buffer[:n]), netip.AddrPortFrom(from.Addr().Unmap(), from.Port())}
		}
	}
}

func (s *socket) Read(b *Batch) []Packet {
	n := min(len(s.arrived), BatchSize)
	for i := range n {
		b.packets[i] = <-s.arrived
	}
	return b.packets[:n]
}

func (s *socket) Write(data []byte, to netip.AddrPort) { _, _ = s.conn.WriteToUDPAddrPort(data, to) }

func (s *socket) Close() { s.conn.Close() }
