package rig

import (
	"io"
	"net"
	"net/netip"
	"sync"
	"testing"
)

// Cable is a TCP proxy to a target, with which a test can simulate a network failure.
type Cable struct {
	// Addr is the address to connect to in place of the target.
	Addr netip.AddrPort

	mu   sync.Mutex
	cut  bool
	open map[*net.TCPConn]bool
}

// NewCable starts a proxy that listens on host, and connects to the target from that address too.
func NewCable(t testing.TB, host netip.Addr, target netip.AddrPort) *Cable {
	t.Helper()
	local := &net.TCPAddr{IP: host.AsSlice()}
	listener, err := net.ListenTCP("tcp", local)
	check(t, err)
	c := &Cable{Addr: addrPort(listener.Addr()), open: map[*net.TCPConn]bool{}}
	t.Cleanup(func() {
		listener.Close()
		c.Cut()
	})
	go func() {
		for {
			near, err := listener.AcceptTCP()
			if err != nil {
				return
			}
			far, err := net.DialTCP("tcp", local, net.TCPAddrFromAddrPort(target))
			if err != nil {
				near.Close()
				continue
			}
			go c.carry(near, far)
			go c.carry(far, near)
		}
	}()
	return c
}

func (c *Cable) carry(from, to *net.TCPConn) {
	defer to.Close()
	c.mu.Lock()
	cut := c.cut
	c.open[to] = true
	c.mu.Unlock()
	if !cut {
		_, _ = io.Copy(to, from) // either end may close
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	delete(c.open, to)
}

// Cut resets the connections, and closes new ones until Mend.
func (c *Cable) Cut() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.cut = true
	for conn := range c.open {
		_ = conn.SetLinger(0) // it may be closed already
		conn.Close()
	}
}

// Mend undoes Cut.
func (c *Cable) Mend() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.cut = false
}
