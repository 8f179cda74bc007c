package transport

import (
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/isthmus/isthmus/internal/lib/wake"
)

const (
	// pionPort is the only port that pion knows as a client, for both ends.
	pionPort = 5000
	// backlog is the number of packets that may wait for pion.
	backlog = 512
)

// path is the net.Conn under one pion association. It does what pion, built to
// run inside DTLS, leaves out: ports, verification tags and stream limits.
type path struct {
	tunnel   *tunnel
	peerIP   netip.Addr
	peerPort uint16 // the peer's SCTP port
	packets  chan packet
	closed   chan struct{}
	once     sync.Once

	handed []uint16 // streams of the DATA in the packet that pion is working on
	// readable and writable are signalled when pion has finished with a packet.
	readable, writable chan struct{}

	mu              sync.Mutex
	udpPort         uint16   // the peer's UDP port, which a NAT may change
	otherPorts      []uint16 // where else the peer may be, until it has answered
	ownTag, peerTag uint32
	outbound        int
	arrivals        []uint16 // streams that may have messages, oldest first
}

func newPath(t *tunnel, udp netip.AddrPort, port uint16) *path {
	return &path{
		tunnel: t, peerIP: udp.Addr(), udpPort: udp.Port(), peerPort: port,
		packets: make(chan packet, backlog), closed: make(chan struct{}),
		readable: make(chan struct{}, 1), writable: make(chan struct{}, 1),
	}
}

func (p *path) remote() netip.AddrPort { return netip.AddrPortFrom(p.peerIP, p.peerPort) }

// take queues a packet for pion if it bears this association's ports and tag.
func (p *path) take(in packet, from netip.AddrPort) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if from.Addr() != p.peerIP || in.source() != p.peerPort || !p.verifies(in) {
		return false
	}
	if c := in.first(); c.isInit() && p.outbound == 0 {
		p.peerTag, p.outbound = c.initiateTag(), min(streams, c.inboundStreams())
	}
	p.udpPort, p.otherPorts = from.Port(), nil // RFC 6951, 5.4

	out := append(make(packet, 0, len(in)+3), in[:commonHeader]...)
	for c := range in.chunks() {
		if c.kind() == chunkInit {
			c = c.withoutParameters()
		}
		if c.safeForPion() {
			out = out.with(c)
		}
	}
	out.address(pionPort, pionPort)
	select {
	case p.packets <- out:
	default: // The packet is dropped, and the peer sends it again.
	}
	return true
}

func (p *path) verifies(in packet) bool {
	switch c := in.first(); {
	case c.kind() == chunkInit: // Only a repeat of the INIT that made this path is accepted.
		return in.tag() == 0 && p.peerTag != 0 && c.initiateTag() == p.peerTag
	case c.kind() == chunkInitAck && p.peerTag != 0: // This is a second answer, perhaps from another port.
		return false
	case c.reflected():
		return p.peerTag != 0 && in.tag() == p.peerTag
	default:
		return p.ownTag != 0 && in.tag() == p.ownTag
	}
}

// Read gives pion a packet. The call also shows that pion has finished with the last one.
func (p *path) Read(b []byte) (int, error) {
	if len(p.handed) > 0 {
		p.mu.Lock()
		for _, stream := range p.handed {
			if !slices.Contains(p.arrivals, stream) {
				p.arrivals = append(p.arrivals, stream)
			}
		}
		p.mu.Unlock()
		p.handed = p.handed[:0]
		wake.Signal(p.readable)
	}
	wake.Signal(p.writable)
	select {
	case in := <-p.packets:
		for c := range in.chunks() {
			if c.kind() == chunkData {
				p.handed = append(p.handed, c.stream())
			}
		}
		return copy(b, in), nil
	case <-p.closed:
		return 0, net.ErrClosed
	}
}

// nextArrival returns the stream that has waited longest to be read.
func (p *path) nextArrival() (stream uint16, ok bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.arrivals) == 0 {
		return 0, false
	}
	stream = p.arrivals[0]
	p.arrivals = slices.Delete(p.arrivals, 0, 1)
	return stream, true
}

// Write sends one of pion's packets.
func (p *path) Write(b []byte) (int, error) {
	out := packet(slices.Clone(b))
	c := out.first()
	if c.kind() == chunkHeartbeat && len(c) == chunkHeader {
		// pion's HEARTBEAT lacks its mandatory parameter, at which Linux would abort.
		return len(b), nil
	}
	p.mu.Lock()
	if c.isInit() {
		p.ownTag = c.initiateTag()
		c.setStreams(streams)
	}
	to, others := netip.AddrPortFrom(p.peerIP, p.udpPort), p.otherPorts
	p.mu.Unlock()
	out.address(p.tunnel.port, p.peerPort)
	p.tunnel.send(out, to)
	for _, port := range others {
		p.tunnel.send(out, netip.AddrPortFrom(p.peerIP, port))
	}
	return len(b), nil
}

func (p *path) Close() error {
	p.once.Do(func() {
		close(p.closed)
		p.tunnel.remove(p)
	})
	return nil
}

// SetReadDeadline is how pion stops its reader once it has sent ABORT.
func (p *path) SetReadDeadline(time.Time) error  { return p.Close() }
func (p *path) SetWriteDeadline(time.Time) error { return nil }
func (p *path) SetDeadline(time.Time) error      { return nil }
func (p *path) LocalAddr() net.Addr              { return p.tunnel.conn.LocalAddr() }
func (p *path) RemoteAddr() net.Addr             { return net.UDPAddrFromAddrPort(p.remote()) }
