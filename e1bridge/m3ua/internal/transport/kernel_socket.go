//go:build linux && !386

package transport

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"syscall"

	"github.com/ishidawataru/sctp"
)

// socket is a kernel SCTP socket. The library's own sockets block, cannot be
// woken, and leak into child processes, so it is given a descriptor that Go's
// poller owns, and binds, connects and sets options on that.
type socket struct {
	file *os.File
	raw  syscall.RawConn
}

// CheckKernel returns ErrNoSCTP unless sctp:// can work here.
func CheckKernel() error {
	s, err := openSocket(nil)
	if err == nil {
		s.Close()
	}
	return err
}

// openSocket returns a socket of the family that the addresses need. Those
// that it accepts inherit its options.
func openSocket(addresses []netip.Addr) (socket, error) {
	family := syscall.AF_INET
	if slices.ContainsFunc(addresses, netip.Addr.Is6) {
		family = syscall.AF_INET6
	}
	fd, err := syscall.Socket(family, syscall.SOCK_STREAM|syscall.SOCK_NONBLOCK|syscall.SOCK_CLOEXEC, syscall.IPPROTO_SCTP)
	if errors.Is(err, syscall.EPROTONOSUPPORT) || errors.Is(err, syscall.ESOCKTNOSUPPORT) {
		return socket{}, ErrNoSCTP
	} else if err != nil {
		return socket{}, fmt.Errorf("opening an SCTP socket: %w", err)
	}
	s, options := adopt(fd), sctp.NewSCTPConn(fd, nil)
	if err := cmp.Or(
		options.SetInitMsg(streams, 0, 0, 0),
		options.SubscribeEvents(sctp.SCTP_EVENT_ASSOCIATION|sctp.SCTP_EVENT_ADDRESS),
		syscall.SetsockoptInt(fd, sctp.SOL_SCTP, sctp.SCTP_NODELAY, 1),
		reuseAddress("", "", s.raw),
	); err != nil {
		s.Close()
		return socket{}, fmt.Errorf("setting SCTP options: %w", err)
	}
	return s, nil
}

func adopt(fd int) socket {
	file := os.NewFile(uintptr(fd), "sctp")
	raw, _ := file.SyscallConn() // It fails only for a nil file.
	return socket{file, raw}
}

// control runs f while the descriptor is sure to stay open.
func control(raw syscall.RawConn, f func(fd int) error) (err error) {
	closed := raw.Control(func(fd uintptr) { err = f(int(fd)) })
	return cmp.Or(closed, err)
}

// uninterrupted repeats a system call that a signal has cut short. Linux's SCTP checks for signals even on a socket that
// never blocks, and Go preempts by signals.
func uninterrupted(call func() error) error {
	for {
		if err := call(); !errors.Is(err, syscall.EINTR) {
			return err
		}
	}
}

// reuseAddress lets a fixed local port be bound again while the last
// connection from it is still being wound up.
func reuseAddress(_, _ string, raw syscall.RawConn) error {
	return control(raw, func(fd int) error {
		return syscall.SetsockoptInt(fd, syscall.SOL_SOCKET, syscall.SO_REUSEADDR, 1)
	})
}

func (s socket) bind(addresses []netip.Addr, port uint16) error {
	local := sctpAddr(addresses, port)
	if err := control(s.raw, func(fd int) error { return sctp.SCTPBind(fd, local, sctp.SCTP_BINDX_ADD_ADDR) }); err != nil {
		return fmt.Errorf("binding %v: %w", local, err)
	}
	return nil
}

func (s socket) Close() { _ = s.file.Close() }

// Abort makes the close send ABORT, and drop what is unsent.
func (s socket) Abort() {
	_ = control(s.raw, func(fd int) error { // It fails only if the socket is closed already.
		return syscall.SetsockoptLinger(fd, syscall.SOL_SOCKET, syscall.SO_LINGER, &syscall.Linger{Onoff: 1})
	})
	s.Close()
}

func sctpAddr(addresses []netip.Addr, port uint16) *sctp.SCTPAddr {
	a := &sctp.SCTPAddr{Port: int(port)}
	for _, ip := range addresses {
		a.IPAddrs = append(a.IPAddrs, net.IPAddr{IP: ip.AsSlice(), Zone: ip.Zone()})
	}
	return a
}

func addrPort(a syscall.Sockaddr) netip.AddrPort {
	switch a := a.(type) {
	case *syscall.SockaddrInet4:
		return netip.AddrPortFrom(netip.AddrFrom4(a.Addr), uint16(a.Port))
	case *syscall.SockaddrInet6:
		return netip.AddrPortFrom(netip.AddrFrom16(a.Addr).Unmap(), uint16(a.Port))
	}
	return netip.AddrPort{}
}
