package transport

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/netip"
	"time"

	"github.com/pion/logging"
	"github.com/pion/sctp"
)

const (
	// pion keeps state from the INIT on, so handshakes are limited in number and time.
	maxHandshakes = 16
	handshakeTime = 5 * time.Second
)

// quiet silences pion, whose failures come back as errors.
var quiet = sctp.WithLoggerFactory(&logging.DefaultLoggerFactory{Writer: io.Discard})

// dialUDP sends its INIT to each of the UDP ports, and keeps to the first that answers.
func dialUDP(ctx context.Context, a Address, local, remote netip.Addr, udpPorts []uint16) (Conn, error) {
	to := netip.AddrPortFrom(remote, udpPorts[0])
	if !local.IsValid() { // Only the address that leads to the peer is bound.
		probe, err := net.DialUDP("udp", nil, net.UDPAddrFromAddrPort(to))
		if err != nil {
			return nil, err
		}
		local = unmap(probe.LocalAddr().(*net.UDPAddr).AddrPort()).Addr()
		_ = probe.Close()
	}
	t, err := openTunnel(local, a.LocalUDPPort, a.LocalPort)
	if err != nil {
		return nil, err
	}
	p := newPath(t, to, a.Port)
	p.otherPorts = udpPorts[1:]
	t.add(p)
	t.drain()
	go t.run(func(packet, netip.AddrPort) {})
	association, err := sctp.ClientContext(ctx, sctp.WithNetConn(p), quiet, sctp.WithEnableInterleaving(false))
	if err != nil {
		_ = p.Close()
		return nil, fmt.Errorf("connecting to SCTP port %d at %v through the UDP ports %v: %w", a.Port, remote, udpPorts, err)
	}
	return newUDPConn(association, p)
}

type udpListener struct {
	tunnel     *tunnel
	address    Address
	admit      func(netip.Addr) bool
	handshakes chan struct{}
	accepted   chan Conn
	open       context.Context
	stop       context.CancelFunc
}

func listenUDP(a Address, local netip.Addr, admit func(netip.Addr) bool) (Listener, error) {
	t, err := openTunnel(local, a.UDPPort, a.Port)
	if err != nil {
		return nil, err
	}
	a.Port, a.UDPPort = t.port, t.udpPort()
	l := &udpListener{tunnel: t, address: a, admit: admit, handshakes: make(chan struct{}, maxHandshakes), accepted: make(chan Conn)}
	l.open, l.stop = context.WithCancel(context.Background())
	go t.run(l.stray)
	return l, nil
}

// stray takes a packet that no association claims.
func (l *udpListener) stray(in packet, from netip.AddrPort) {
	if !l.admit(from.Addr()) {
		return
	}
	if c := in.first(); c.kind() == chunkInit && in.tag() == 0 && c.initiateTag() != 0 && l.open.Err() == nil {
		select {
		case l.handshakes <- struct{}{}:
			p := newPath(l.tunnel, from, in.source())
			p.peerTag = c.initiateTag()
			l.tunnel.add(p)
			p.take(in, from)
			go l.handshake(p)
		default:
		}
		return
	}
	// If that port has an association, the packet's tag is wrong, and the packet gets no answer.
	known := l.tunnel.pathsTo(netip.AddrPortFrom(from.Addr(), in.source()))
	if answer := in.outOfTheBlueAnswer(); answer != nil && len(known) == 0 {
		l.tunnel.send(answer, from)
	}
}

func (l *udpListener) handshake(p *path) {
	defer func() { <-l.handshakes }()
	ctx, cancel := context.WithTimeout(l.open, handshakeTime)
	defer cancel()
	stop := context.AfterFunc(ctx, func() { _ = p.Close() })
	association, err := sctp.ServerWithOptions(sctp.WithNetConn(p), quiet, sctp.WithEnableInterleaving(false))
	if err != nil {
		return
	}
	stop()
	conn, err := newUDPConn(association, p)
	if err != nil {
		return
	}
	// A completed handshake proves that the peer has restarted, so its old association ends.
	for _, old := range l.tunnel.pathsTo(p.remote()) {
		if old != p {
			_ = old.Close()
		}
	}
	select {
	case l.accepted <- conn:
	case <-l.open.Done():
		conn.Abort()
	}
}

func (l *udpListener) Accept() (Conn, error) {
	select {
	case conn := <-l.accepted:
		return conn, nil
	case <-l.open.Done():
		return nil, net.ErrClosed
	}
}

func (l *udpListener) Address() Address { return l.address }

func (l *udpListener) Close() {
	l.stop()
	l.tunnel.drain()
}
