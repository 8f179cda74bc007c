package udp

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"net/netip"
	"unsafe"

	"golang.org/x/sys/unix"
)

const expedited = 46 << 2 // the code point EF of RFC 3246, in its octet

// batch is the argument of recvmmsg.
type batch struct {
	headers [BatchSize]struct {
		unix.Msghdr
		length uint32
	}
	vectors [BatchSize]unix.Iovec
	sources [BatchSize]sockaddr
	buffers [BatchSize][MaxSize]byte
}

// sockaddr is a sockaddr_in or a sockaddr_in6.
type sockaddr [unix.SizeofSockaddrInet6]byte

func (s *sockaddr) set(a netip.AddrPort) {
	*s = sockaddr{}
	binary.BigEndian.PutUint16(s[2:], a.Port())
	if a.Addr().Is4() {
		binary.NativeEndian.PutUint16(s[:], unix.AF_INET)
		*(*[4]byte)(s[4:]) = a.Addr().As4()
		return
	}
	binary.NativeEndian.PutUint16(s[:], unix.AF_INET6)
	*(*[16]byte)(s[8:]) = a.Addr().As16()
}

func (s *sockaddr) get() netip.AddrPort {
	port := binary.BigEndian.Uint16(s[2:])
	if binary.NativeEndian.Uint16(s[:]) == unix.AF_INET {
		return netip.AddrPortFrom(netip.AddrFrom4([4]byte(s[4:])), port)
	}
	return netip.AddrPortFrom(netip.AddrFrom16([16]byte(s[8:])).Unmap(), port)
}

type socket struct {
	fd int
	to sockaddr
}

// Listen binds a socket, and asks for a receive buffer of the given size in bytes.
func Listen(at netip.AddrPort, buffer int) (Socket, error) {
	var address unix.Sockaddr = &unix.SockaddrInet6{Addr: at.Addr().As16(), Port: int(at.Port())}
	family, level, class := unix.AF_INET6, unix.IPPROTO_IPV6, unix.IPV6_TCLASS
	if at.Addr().Is4() {
		address = &unix.SockaddrInet4{Addr: at.Addr().As4(), Port: int(at.Port())}
		family, level, class = unix.AF_INET, unix.IPPROTO_IP, unix.IP_TOS
	}
	fd, err := unix.Socket(family, unix.SOCK_DGRAM|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, 0)
	if err == nil {
		err = cmp.Or(unix.SetsockoptInt(fd, level, class, expedited), unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF, buffer), unix.Bind(fd, address))
		if err == nil {
			return &socket{fd: fd}, nil
		}
		unix.Close(fd)
	}
	return nil, fmt.Errorf("listen udp %s: %w", at, err)
}

func (s *socket) Read(b *Batch) []Packet {
	m := &b.system
	if m.headers[0].Iov == nil {
		for i := range m.headers {
			m.vectors[i].Base = &m.buffers[i][0]
			m.vectors[i].SetLen(MaxSize)
			m.headers[i].Msghdr = unix.Msghdr{Name: &m.sources[i][0], Namelen: unix.SizeofSockaddrInet6, Iov: &m.vectors[i], Iovlen: 1}
		}
	}
	n, _, errno := unix.RawSyscall6(unix.SYS_RECVMMSG, uintptr(s.fd), uintptr(unsafe.Pointer(&m.headers)), BatchSize, 0, 0, 0)
	if errno != 0 {
		return nil
	}
	for i := range n {
		h := &m.headers[i]
		if h.Flags&unix.MSG_TRUNC != 0 {
			h.length = 0
		}
		b.packets[i] = Packet{m.buffers[i][:h.length], m.sources[i].get()}
		h.Namelen = unix.SizeofSockaddrInet6
	}
	return b.packets[:n]
}

func (s *socket) Write(data []byte, to netip.AddrPort) {
	s.to.set(to)
	_, _, _ = unix.RawSyscall6(unix.SYS_SENDTO, uintptr(s.fd), uintptr(unsafe.Pointer(unsafe.SliceData(data))), uintptr(len(data)), 0,
		uintptr(unsafe.Pointer(&s.to)), unix.SizeofSockaddrInet6)
}

func (s *socket) Close() { unix.Close(s.fd) }
