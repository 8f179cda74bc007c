package relay

import (
	"errors"
	"net"
	"net/netip"
	"sync"

	"github.com/isthmus/isthmus/call"
)

// maxDatagram is the size of the longest datagram that is passed on. It exceeds an Ethernet frame.
const maxDatagram = 2047

// stream is one m= line, with an end toward each party.
type stream struct{ ends [2]end }

type end struct {
	port    uint16
	sockets [2]*socket // The first is for RTP or UDPTL, and the second, on the next port, for RTCP.
}

func (r *Relay) open(sides [2]call.Side) (*stream, error) {
	s := new(stream)
	for i, side := range sides {
		var err error
		if s.ends[i].port, err = r.pool.Take(func(port uint16) error { return s.ends[i].bind(side, port) }); err != nil {
			r.close(s)
			return nil, err
		}
	}
	for i, e := range s.ends {
		for kind, from := range e.sockets {
			go from.forward(s.ends[1-i].sockets[kind])
		}
	}
	return s, nil
}

func (r *Relay) close(s *stream) {
	for _, e := range s.ends {
		if e.port != 0 {
			e.sockets[0].conn.Close()
			e.sockets[1].conn.Close()
			r.pool.Return(e.port)
		}
	}
}

func (e *end) bind(party call.Side, port uint16) error {
	for kind := range e.sockets {
		conn, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(netip.AddrPortFrom(party.Local, port+uint16(kind))))
		if err != nil {
			if kind > 0 {
				e.sockets[0].conn.Close()
			}
			return err
		}
		e.sockets[kind] = &socket{conn: conn, party: party}
	}
	return nil
}

func (e *end) disable() {
	for _, s := range e.sockets {
		s.mu.Lock()
		s.latch = latch{}
		s.mu.Unlock()
	}
}

// socket is one port toward one party.
type socket struct {
	conn  *net.UDPConn
	party call.Side

	mu    sync.Mutex
	latch latch
}

func (s *socket) declare(addr netip.AddrPort, reach reach) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.latch.declare(addr, reach)
}

// forward passes the party's datagrams on until the socket is closed.
func (s *socket) forward(out *socket) {
	buffer := make([]byte, maxDatagram+1)
	for {
		n, source, err := s.conn.ReadFromUDPAddrPort(buffer)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil || n > maxDatagram {
			continue
		}
		s.mu.Lock()
		taken := s.latch.accept(netip.AddrPortFrom(source.Addr().Unmap(), source.Port()), s.party)
		s.mu.Unlock()
		out.mu.Lock()
		to := out.latch.to
		out.mu.Unlock()
		if taken && to.IsValid() {
			_, _ = out.conn.WriteToUDPAddrPort(buffer[:n], to) // A failed write is a lost packet.
		}
	}
}
