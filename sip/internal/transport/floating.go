package transport

import (
	"errors"
	"net"
	"net/netip"
	"slices"
	"syscall"
	"time"
)

// floatInterval is how soon a layer notices that an address has come or gone.
const floatInterval = 100 * time.Millisecond

// AllowFloating lets Listen take addresses that the host does not have yet.
func (l *Layer) AllowFloating() { l.floating, l.listen.Control = true, bindFreely }

// Lacks reports whether a listener's floating address is currently not assigned to this host.
func (l *Layer) Lacks(ip netip.Addr) bool {
	lacking := l.lacking.Load()
	return lacking != nil && slices.Contains(*lacking, ip)
}

func (l *Layer) watchFloating() {
	var watched []netip.Addr
	for _, f := range l.locals {
		if ip := f.Local.Addr(); !ip.IsUnspecified() && !ip.IsLoopback() && !slices.Contains(watched, ip) {
			watched = append(watched, ip)
		}
	}
	if !l.floating || watched == nil {
		return
	}
	look := func() { l.lacking.Store(new(slices.DeleteFunc(slices.Clone(watched), isLocal))) }
	look()
	l.running.Go(func() {
		for tick := time.Tick(floatInterval); ; look() {
			select {
			case <-tick:
			case <-l.ctx.Done():
				return
			}
		}
	})
}

// isLocal asks the kernel whether it would send from an address. Connecting a UDP
// socket sends nothing, and checks the source even where any address may be bound.
func isLocal(ip netip.Addr) bool {
	probe, err := net.DialUDP("udp", net.UDPAddrFromAddrPort(netip.AddrPortFrom(ip, 0)), net.UDPAddrFromAddrPort(netip.AddrPortFrom(ip, 9)))
	if err == nil {
		probe.Close()
	}
	return !errors.Is(err, syscall.EADDRNOTAVAIL) && !errors.Is(err, syscall.ENETUNREACH) && !errors.Is(err, syscall.EINVAL)
}

// Listens reports whether a flow's listener is one of the layer's.
func (l *Layer) Listens(f Flow) bool {
	return slices.Contains(l.locals, Flow{Network: f.Network, Local: f.Local})
}
