package rig

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"sync"
	"syscall"
	"testing"

	"github.com/isthmus/isthmus/internal/test/siptest"
)

// Peer is [Gateway.Peer] with a tap on all that the peer sends and receives.
func (c *Capture) Peer(g *Gateway, network, host string) *siptest.Peer {
	g.t.Helper()
	if network == "tcp" {
		peer := g.Peer(network, host)
		ip := peer.Addr.Addr()
		peer.Addr, peer.Target = c.relay(g.t, ip, peer.Addr), c.relay(g.t, ip, peer.Target)
		return peer
	}
	socket, err := net.ListenPacket(network, net.JoinHostPort(host, "0"))
	if errors.Is(err, syscall.EADDRNOTAVAIL) {
		g.t.Skipf("%s is no address of this host: add it to the loopback interface", host)
	}
	check(g.t, err)
	peer := siptest.Attach(g.t, tappedSocket{socket, c})
	peer.Target, peer.Patience = g.SIP, patience
	return peer
}

type tappedSocket struct {
	net.PacketConn
	capture *Capture
}

func (s tappedSocket) ReadFrom(b []byte) (int, net.Addr, error) {
	n, from, err := s.PacketConn.ReadFrom(b)
	if err == nil {
		s.capture.add(flow{from: addrPort(from), to: addrPort(s.LocalAddr())}, b[:n])
	}
	return n, from, err
}

func (s tappedSocket) WriteTo(b []byte, to net.Addr) (int, error) {
	s.capture.add(flow{from: addrPort(s.LocalAddr()), to: addrPort(to)}, b)
	return s.PacketConn.WriteTo(b, to)
}

// relay returns an address on host whose TCP connections lead to target. It
// connects from that host too, which is how a gateway tells TCP trunks apart.
func (c *Capture) relay(t testing.TB, host netip.Addr, target netip.AddrPort) netip.AddrPort {
	t.Helper()
	local := &net.TCPAddr{IP: host.AsSlice()}
	listener, err := net.ListenTCP("tcp", local)
	check(t, err)
	var running sync.WaitGroup
	ctx, stop := context.WithCancel(context.Background()) // the test's own ends before the gateway has stopped
	t.Cleanup(func() {
		stop()
		listener.Close()
		running.Wait()
	})
	running.Go(func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			context.AfterFunc(ctx, func() { near.Close() })
			far, err := (&net.Dialer{LocalAddr: local}).Dial("tcp", target.String())
			if err != nil {
				t.Errorf("the tap cannot connect: %v", err)
				return
			}
			onward := flow{tcp: true, from: addrPort(near.RemoteAddr()), to: target}
			running.Go(func() { c.forward(onward, near, far) })
			running.Go(func() { c.forward(onward.reverse(), far, near) })
		}
	})
	return addrPort(listener.Addr())
}

func (c *Capture) forward(f flow, from, to net.Conn) {
	defer to.Close()
	buffer := make([]byte, 1<<14)
	for {
		n, err := from.Read(buffer)
		if err != nil {
			return
		}
		c.add(f, buffer[:n])
		if _, err := to.Write(buffer[:n]); err != nil {
			return
		}
	}
}
