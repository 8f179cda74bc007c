//go:build !linux

package transport

import (
	"net"
	"syscall"
)

// plainSocket reads one datagram at a time, and never sees a backlog.
type plainSocket struct {
	*net.UDPConn
	buffer [1 << 16]byte
}

func newSocket(conn *net.UDPConn) (socket, error) { return &plainSocket{UDPConn: conn}, nil }

func (s *plainSocket) read() ([]datagram, backlog, error) {
	n, from, err := s.ReadFromUDPAddrPort(s.buffer[:])
	if err != nil {
		return nil, drained, err
	}
	return []datagram{{s.buffer[:n], unmap(from)}}, drained, nil
}

func (s *plainSocket) write(datagrams []datagram) (int, error) {
	if _, err := s.WriteToUDPAddrPort(datagrams[0].data, datagrams[0].peer); err != nil {
		return 0, err
	}
	return 1, nil
}

func backlogOf(net.Conn) backlog { return drained }

// bindFreely leaves a floating address to the host's own settings.
func bindFreely(_, _ string, _ syscall.RawConn) error { return nil }
