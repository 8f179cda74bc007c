//go:build linux && !386

package transport

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"slices"
	"syscall"

	"github.com/ishidawataru/sctp"
)

func dialKernel(ctx context.Context, a Address, local, remote []netip.Addr, log *slog.Logger) (Conn, error) {
	s, err := openSocket(slices.Concat(local, remote))
	if err != nil {
		return nil, err
	}
	if local != nil || a.LocalPort != 0 {
		if err := s.bind(local, a.LocalPort); err != nil {
			s.Close()
			return nil, err
		}
	}
	stop := context.AfterFunc(ctx, s.Abort)
	outbound, err := s.connect(sctpAddr(remote, a.Port))
	if !stop() {
		err = ctx.Err()
	}
	if err != nil {
		s.Abort()
		return nil, fmt.Errorf("connecting: %w", err)
	}
	return newKernelConn(s, outbound, netip.AddrPortFrom(remote[0], a.Port), log), nil
}

// connect waits for the association, and returns its outbound streams.
func (s socket) connect(remote *sctp.SCTPAddr) (outbound int, err error) {
	err = control(s.raw, func(fd int) error {
		_, err := sctp.SCTPConnect(fd, remote)
		return err
	})
	// After either of these errors the kernel goes on connecting.
	if err != nil && !errors.Is(err, syscall.EINPROGRESS) && !errors.Is(err, syscall.EINTR) {
		return 0, err
	}
	closed := s.raw.Write(func(fd uintptr) bool {
		var errno int
		errno, err = syscall.GetsockoptInt(int(fd), syscall.SOL_SOCKET, syscall.SO_ERROR)
		if errno != 0 {
			err = syscall.Errno(errno)
		}
		outbound = outboundStreams(int(fd))
		return err != nil || outbound > 0
	})
	return outbound, cmp.Or(closed, err)
}

// outboundStreams returns 0 unless the association is established.
func outboundStreams(fd int) int {
	status, err := sctp.NewSCTPConn(fd, nil).GetStatus()
	if err != nil {
		return 0
	}
	return int(status.Ostreams)
}

type kernelListener struct {
	socket
	address Address
	admit   func(netip.Addr) bool
	log     *slog.Logger
}

func listenKernel(a Address, local []netip.Addr, admit func(netip.Addr) bool, log *slog.Logger) (Listener, error) {
	s, err := openSocket(local)
	if err != nil {
		return nil, err
	}
	if err = s.bind(local, a.Port); err == nil {
		err = control(s.raw, func(fd int) error {
			if err := syscall.Listen(fd, syscall.SOMAXCONN); err != nil {
				return fmt.Errorf("listening: %w", err)
			}
			bound, err := syscall.Getsockname(fd)
			a.Port = addrPort(bound).Port()
			return err
		})
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return &kernelListener{s, a, admit, log}, nil
}

func (l *kernelListener) Accept() (Conn, error) {
	for {
		var (
			fd   int
			from syscall.Sockaddr
			err  error
		)
		if l.raw.Read(func(listener uintptr) bool {
			fd, from, err = accept(listener)
			return !errors.Is(err, syscall.EAGAIN)
		}) != nil {
			return nil, net.ErrClosed
		}
		if err != nil {
			return nil, fmt.Errorf("accepting: %w", err)
		}
		// The primary address is the one that the handshake came from. The
		// others are only what the peer claims, and admit nobody.
		outbound, s, remote := outboundStreams(fd), adopt(fd), addrPort(from)
		if outbound > 0 && l.admit(remote.Addr()) {
			return newKernelConn(s, outbound, remote, l.log), nil
		}
		s.Abort()
	}
}

func accept(listener uintptr) (fd int, from syscall.Sockaddr, err error) {
	err = uninterrupted(func() (err error) {
		fd, from, err = syscall.Accept4(int(listener), syscall.SOCK_NONBLOCK|syscall.SOCK_CLOEXEC)
		return err
	})
	return fd, from, err
}

func (l *kernelListener) Address() Address { return l.address }
