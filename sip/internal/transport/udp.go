package transport

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"sync"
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

// batchSize is how many datagrams are read, or written, with one system call.
const batchSize = 16

// batcher holds back what is sent on a socket while its reader is at work. Each
// write may hand the processor to the peer that it wakes, and leave the caches cold.
type batcher struct {
	socket

	mu      sync.Mutex
	holding bool
	held    []datagram
	failed  []func(error) // the failure callback of each held datagram
}

func (b *batcher) send(data []byte, to netip.AddrPort, failed func(error)) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.held, b.failed = append(b.held, datagram{data, to}), append(b.failed, failed)
	if !b.holding || len(b.held) == batchSize {
		b.flush()
	}
}

// hold turns batching on or off, and sends the datagrams that are held.
func (b *batcher) hold(on bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.holding = on
	b.flush()
}

func (b *batcher) flush() {
	for i := 0; i < len(b.held); {
		n, err := b.write(b.held[i:])
		i += n
		if err != nil {
			if failed := b.failed[i]; failed != nil {
				go failed(err)
			}
			i++
		}
	}
	clear(b.held)
	clear(b.failed)
	b.held, b.failed = b.held[:0], b.failed[:0]
}

// Close first sends the datagrams that are held, since a call's last message may be among them.
func (b *batcher) Close() error {
	b.hold(false)
	return b.socket.Close()
}
