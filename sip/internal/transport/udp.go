package transport

import (
	"context"
	"errors"
	"net"
	"net/netip"
)

// receiveBuffer is large enough to absorb a burst. The kernel may grant less (net.core.rmem_max).
const receiveBuffer = 4 << 20

// socket is a UDP listener. It has one reader, and one writer at a time.
type socket interface {
	// read waits for datagrams, which are valid until the next read.
	read() ([]datagram, backlog, error)
	// write sends some of up to batchSize datagrams, and returns how many. An error concerns the first datagram that was not
	// sent.
	write([]datagram) (int, error)
	Close() error
}

type datagram struct {
	data []byte
	peer netip.AddrPort
}

func (l *Layer) listenUDP(addr netip.AddrPort) (netip.AddrPort, error) {
	bound, err := l.listen.ListenPacket(context.Background(), family("udp", addr), addr.String())
	if err != nil {
		return netip.AddrPort{}, err
	}
	conn := bound.(*net.UDPConn)
	if err := conn.SetReadBuffer(receiveBuffer); err != nil {
		l.log.Warn("the UDP receive buffer keeps its default size", "error", err)
	}
	local := addrPort(conn.LocalAddr())
	s, err := newSocket(conn)
	if err == nil {
		l.sockets[local] = &batcher{socket: s}
	}
	return local, err
}

func (l *Layer) readUDP(s *batcher, local netip.AddrPort) {
	var p overloadDetector
	for {
		datagrams, left, err := s.read()
		if errors.Is(err, net.ErrClosed) {
			return
		} else if err != nil {
			l.log.Debug("UDP read failed", "listener", local, "error", err)
		}
		p.note(left)
		s.hold(true)
		for _, d := range datagrams {
			l.deliver(d.data, Flow{Network: UDP, Local: local, Remote: d.peer}, p.behind)
		}
		s.hold(false)
	}
}
