package transport

import (
	"cmp"
	"errors"
	"net"
	"net/netip"
	"slices"
	"sync"
)

// maxPacket is the most that pion reads.
const maxPacket = 8192

// tunnel is a UDP socket that carries the SCTP packets of one local SCTP port.
// It is not connected, so it hears no ICMP, which could not be verified
// (RFC 6951, 5.5).
type tunnel struct {
	conn *net.UDPConn
	port uint16 // the local SCTP port

	mu       sync.Mutex
	paths    []*path
	draining bool // The socket closes with the last path.
}

// openTunnel opens a tunnel. An SCTP port of 0 becomes the UDP port's number, which is unique on the host.
func openTunnel(local netip.Addr, udpPort, port uint16) (*tunnel, error) {
	conn, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(netip.AddrPortFrom(local, udpPort)))
	if err != nil {
		return nil, err
	}
	_ = conn.SetReadBuffer(1 << 20) // A smaller buffer only costs retransmissions.
	t := &tunnel{conn: conn}
	t.port = cmp.Or(port, t.udpPort())
	return t, nil
}

func (t *tunnel) udpPort() uint16 { return t.conn.LocalAddr().(*net.UDPAddr).AddrPort().Port() }

// run hands each valid packet to its path, or else to stray, until the socket closes.
func (t *tunnel) run(stray func(packet, netip.AddrPort)) {
	buffer := make([]byte, maxPacket)
	for {
		n, from, err := t.conn.ReadFromUDPAddrPort(buffer)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		in, from := packet(buffer[:n]), unmap(from)
		if err == nil && in.valid() && in.destination() == t.port && !t.deliver(in, from) {
			stray(in, from)
		}
	}
}

func (t *tunnel) deliver(in packet, from netip.AddrPort) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return slices.ContainsFunc(t.paths, func(p *path) bool { return p.take(in, from) })
}

// send treats a failure as a loss on the way.
func (t *tunnel) send(out packet, to netip.AddrPort) { _, _ = t.conn.WriteToUDPAddrPort(out, to) }

// pathsTo returns the paths to an SCTP address. There are two while that peer restarts.
func (t *tunnel) pathsTo(remote netip.AddrPort) []*path {
	t.mu.Lock()
	defer t.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(t.paths), func(p *path) bool { return p.remote() != remote })
}

func (t *tunnel) add(p *path) {
	t.change(func() { t.paths = append(t.paths, p) })
}

func (t *tunnel) remove(p *path) {
	t.change(func() { t.paths = slices.DeleteFunc(t.paths, func(q *path) bool { return q == p }) })
}

func (t *tunnel) drain() {
	t.change(func() { t.draining = true })
}

func (t *tunnel) change(f func()) {
	t.mu.Lock()
	f()
	spent := t.draining && len(t.paths) == 0
	t.mu.Unlock()
	if spent {
		_ = t.conn.Close()
	}
}
