package transport

import (
	"cmp"
	"crypto/tls"
	"encoding/binary"
	"net"
	"net/netip"
	"os"
	"runtime"
	"strconv"
	"sync"
	"sync/atomic"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// yieldEvery is less than the 10 ms after which Go's monitor takes the reader's
// processor away, and then polls every 20 µs for a while.
const yieldEvery = 8 * time.Millisecond

// blockingSocket waits in the kernel, not in Go's poller. That wakes two threads
// for a datagram that arrives and one for each that leaves, which costs more
// than the message's own work.
type blockingSocket struct {
	// using is held while the descriptor is in use, so that its number is not reused meanwhile.
	using  sync.RWMutex
	fd     int
	closed atomic.Bool

	out messages // the writer's buffers

	// Only the reader uses these fields.
	in        messages
	buffers   *[batchSize][1 << 16]byte
	datagrams [batchSize]datagram
	full      bool // whether the last batch was full
	yielded   time.Time
}

// messages is what recvmmsg and sendmmsg take.
type messages struct {
	headers [batchSize]struct {
		unix.Msghdr
		length uint32
	}
	vectors [batchSize]unix.Iovec
	peers   [batchSize]sockaddr
}

func (m *messages) point(i int, data []byte) {
	m.vectors[i].Base = unsafe.SliceData(data)
	m.vectors[i].SetLen(len(data))
	m.headers[i].Msghdr = unix.Msghdr{Name: &m.peers[i][0], Namelen: uint32(len(sockaddr{})), Iov: &m.vectors[i], Iovlen: 1}
}

// newSocket takes a socket away from the poller.
func newSocket(conn *net.UDPConn) (socket, error) {
	defer conn.Close()
	s := &blockingSocket{buffers: new([batchSize][1 << 16]byte)}
	if err := control(conn, func(fd int) (err error) {
		if err = unix.SetNonblock(fd, false); err == nil {
			s.fd, err = unix.FcntlInt(uintptr(fd), unix.F_DUPFD_CLOEXEC, 0)
		}
		return err
	}); err != nil {
		return nil, err
	}
	for i := range s.buffers {
		s.in.point(i, s.buffers[i][:])
	}
	return s, nil
}

func control(conn syscall.Conn, use func(fd int) error) error {
	raw, err := conn.SyscallConn()
	if err != nil {
		return err
	}
	closed := raw.Control(func(fd uintptr) { err = use(int(fd)) })
	return cmp.Or(closed, err)
}

func (s *blockingSocket) read() ([]datagram, backlog, error) {
	if time.Since(s.yielded) > yieldEvery {
		runtime.Gosched()
		s.yielded = time.Now()
	}
	s.using.RLock()
	defer s.using.RUnlock()
	if s.closed.Load() {
		return nil, drained, net.ErrClosed
	}
	flags := uintptr(unix.MSG_WAITFORONE)
	// After a full batch the read must not block, or an empty socket would go unnoticed.
	if s.full {
		flags = unix.MSG_DONTWAIT
	}
	n, _, errno := unix.Syscall6(unix.SYS_RECVMMSG, uintptr(s.fd), uintptr(unsafe.Pointer(&s.in.headers)), batchSize, flags, 0, 0)
	s.full = n == batchSize
	switch {
	case s.closed.Load():
		return nil, drained, net.ErrClosed
	case errno == unix.EAGAIN, errno == unix.EINTR:
		return nil, drained, nil
	case errno != 0:
		return nil, drained, os.NewSyscallError("recvmmsg", errno)
	}
	for i := range n {
		s.datagrams[i] = datagram{s.buffers[i][:s.in.headers[i].length], s.in.peers[i].get()}
	}
	return s.datagrams[:n], s.backlog(), nil
}

func (s *blockingSocket) backlog() backlog {
	if !s.full {
		return drained
	}
	var memory struct{ used, limit uint32 } // the first two fields of SO_MEMINFO
	size := uint32(unsafe.Sizeof(memory))
	_, _, errno := unix.Syscall6(unix.SYS_GETSOCKOPT, uintptr(s.fd), unix.SOL_SOCKET, unix.SO_MEMINFO,
		uintptr(unsafe.Pointer(&memory)), uintptr(unsafe.Pointer(&size)), 0)
	if errno == 0 && memory.used > memory.limit/2 {
		return crowded
	}
	return waiting
}

func (s *blockingSocket) write(datagrams []datagram) (int, error) {
	for i, d := range datagrams {
		s.out.peers[i] = sockaddr{}
		s.out.peers[i].set(d.peer)
		s.out.point(i, d.data)
	}
	s.using.RLock()
	defer s.using.RUnlock()
	for !s.closed.Load() {
		n, _, errno := unix.Syscall6(unix.SYS_SENDMMSG, uintptr(s.fd), uintptr(unsafe.Pointer(&s.out.headers)), uintptr(len(datagrams)), 0, 0, 0)
		if errno == 0 {
			return int(n), nil
		} else if errno != unix.EINTR {
			return 0, &net.OpError{Op: "write", Net: "udp", Addr: net.UDPAddrFromAddrPort(datagrams[0].peer), Err: errno}
		}
	}
	return 0, net.ErrClosed
}

func (s *blockingSocket) Close() error {
	if s.closed.Swap(true) {
		return net.ErrClosed
	}
	// Shutdown wakes the reader, although it returns ENOTCONN for a UDP socket.
	_ = unix.Shutdown(s.fd, unix.SHUT_RDWR)
	s.using.Lock()
	defer s.using.Unlock()
	return unix.Close(s.fd)
}

// backlogOf tells whether more has arrived on a connection than has been read.
func backlogOf(conn net.Conn) backlog {
	if secure, ok := conn.(*tls.Conn); ok {
		conn = secure.NetConn()
	}
	var unread int
	if tcp, ok := conn.(*net.TCPConn); ok {
		_ = control(tcp, func(fd int) (err error) { // The next read reports a closed connection.
			unread, err = unix.IoctlGetInt(fd, unix.SIOCINQ)
			return err
		})
	}
	if unread > 0 {
		return waiting
	}
	return drained
}

// bindFreely lets a socket bind an address that the host lacks. IP_FREEBIND also works on IPv6 sockets, and needs no
// privilege.
func bindFreely(_, _ string, raw syscall.RawConn) (err error) {
	closed := raw.Control(func(fd uintptr) { err = unix.SetsockoptInt(int(fd), unix.IPPROTO_IP, unix.IP_FREEBIND, 1) })
	return cmp.Or(closed, err)
}

// sockaddr is a sockaddr_in or a sockaddr_in6. A zone, which only a link-local
// address has, is looked up each time.
type sockaddr [unix.SizeofSockaddrInet6]byte

func (s *sockaddr) set(a netip.AddrPort) {
	binary.BigEndian.PutUint16(s[2:], a.Port())
	if a.Addr().Is4() {
		binary.NativeEndian.PutUint16(s[:], unix.AF_INET)
		*(*[4]byte)(s[4:]) = a.Addr().As4()
		return
	}
	binary.NativeEndian.PutUint16(s[:], unix.AF_INET6)
	*(*[16]byte)(s[8:]) = a.Addr().As16()
	if zone := a.Addr().Zone(); zone != "" {
		index, _ := strconv.Atoi(zone)
		if link, err := net.InterfaceByName(zone); err == nil {
			index = link.Index
		}
		binary.NativeEndian.PutUint32(s[24:], uint32(index))
	}
}

func (s *sockaddr) get() netip.AddrPort {
	port := binary.BigEndian.Uint16(s[2:])
	if binary.NativeEndian.Uint16(s[:]) == unix.AF_INET {
		return netip.AddrPortFrom(netip.AddrFrom4([4]byte(s[4:])), port)
	}
	ip := netip.AddrFrom16([16]byte(s[8:])).Unmap()
	if index := int(binary.NativeEndian.Uint32(s[24:])); index != 0 {
		zone := strconv.Itoa(index)
		if link, err := net.InterfaceByIndex(index); err == nil {
			zone = link.Name
		}
		ip = ip.WithZone(zone)
	}
	return netip.AddrPortFrom(ip, port)
}
