package transport

import (
	"cmp"
	"crypto/tls"
	"net"
	"net/netip"
	"os"
	"runtime"
	"sync"
	"sync/atomic"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

const (
	batchSize = 16
	// yieldEvery is less than the 10 ms after which Go's monitor takes the reader's
	// processor away, and then polls every 20 µs for a while.
	yieldEvery = 8 * time.Millisecond
)

// blockingSocket waits in the kernel, not in Go's poller. That wakes two threads
// for a datagram that arrives and one for each that leaves, which costs more
// than the message's own work.
type blockingSocket struct {
	using  sync.RWMutex // the descriptor, so that its number is not reused meanwhile
	fd     int
	closed atomic.Bool

	// The reader's.
	headers [batchSize]struct {
		unix.Msghdr
		length uint32
	}
	vectors   [batchSize]unix.Iovec
	sources   [batchSize]sockaddr
	buffers   *[batchSize][1 << 16]byte
	datagrams [batchSize]datagram
	full      bool // the last batch was
	yielded   time.Time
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
	for i := range s.headers {
		s.vectors[i].Base = &s.buffers[i][0]
		s.vectors[i].SetLen(len(s.buffers[i]))
		s.headers[i].Msghdr = unix.Msghdr{Name: &s.sources[i][0], Namelen: uint32(len(sockaddr{})), Iov: &s.vectors[i], Iovlen: 1}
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
	if s.full { // so that a socket that has run dry is seen to be
		flags = unix.MSG_DONTWAIT
	}
	n, _, errno := unix.Syscall6(unix.SYS_RECVMMSG, uintptr(s.fd), uintptr(unsafe.Pointer(&s.headers)), batchSize, flags, 0, 0)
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
		s.datagrams[i] = datagram{s.buffers[i][:s.headers[i].length], s.sources[i].get()}
	}
	return s.datagrams[:n], s.backlog(), nil
}

func (s *blockingSocket) backlog() backlog {
	if !s.full {
		return drained
	}
	var memory struct{ used, limit uint32 } // the start of what SO_MEMINFO gives
	size := uint32(unsafe.Sizeof(memory))
	_, _, errno := unix.Syscall6(unix.SYS_GETSOCKOPT, uintptr(s.fd), unix.SOL_SOCKET, unix.SO_MEMINFO,
		uintptr(unsafe.Pointer(&memory)), uintptr(unsafe.Pointer(&size)), 0)
	if errno == 0 && memory.used > memory.limit/2 {
		return crowded
	}
	return waiting
}

func (s *blockingSocket) write(data []byte, to netip.AddrPort) error {
	var address sockaddr
	address.set(to)
	s.using.RLock()
	defer s.using.RUnlock()
	for !s.closed.Load() {
		_, _, errno := unix.Syscall6(unix.SYS_SENDTO, uintptr(s.fd), uintptr(unsafe.Pointer(unsafe.SliceData(data))), uintptr(len(data)), 0,
			uintptr(unsafe.Pointer(&address)), uintptr(len(address)))
		if errno == 0 {
			return nil
		} else if errno != unix.EINTR {
			return &net.OpError{Op: "write", Net: "udp", Addr: net.UDPAddrFromAddrPort(to), Err: errno}
		}
	}
	return net.ErrClosed
}

func (s *blockingSocket) Close() error {
	if s.closed.Swap(true) {
		return net.ErrClosed
	}
	_ = unix.Shutdown(s.fd, unix.SHUT_RDWR) // it wakes the reader, and then says "not connected"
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
		_ = control(tcp, func(fd int) (err error) { // the next read reports a closed connection
			unread, err = unix.IoctlGetInt(fd, unix.SIOCINQ)
			return err
		})
	}
	if unread > 0 {
		return waiting
	}
	return drained
}
