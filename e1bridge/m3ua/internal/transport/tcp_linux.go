package transport

import (
	"cmp"
	"io"
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

func (c *tcpConn) Undelivered() bool {
	octets := 0
	// A closed connection has no undelivered octets, and its reader reports the error.
	_ = c.raw.Control(func(fd uintptr) { octets, _ = unix.IoctlGetInt(int(fd), unix.SIOCOUTQ) })
	return octets > 0
}

func (c *tcpConn) Offer(b *Batch) bool {
	_ = c.raw.Control(func(fd uintptr) { b.taken, _ = rawIO(unix.SYS_WRITE, fd, b.Bytes) })
	return b.taken == len(b.Bytes)
}

func (c *tcpConn) source() io.Reader { return tcpReader{c} }

type tcpReader struct{ *tcpConn }

func (r tcpReader) Read(b []byte) (n int, err error) {
	closed := r.raw.Read(func(fd uintptr) bool {
		var errno unix.Errno
		if n, errno = rawIO(unix.SYS_READ, fd, b); errno == unix.EAGAIN {
			return false
		} else if errno != 0 {
			err = os.NewSyscallError("read", errno)
		} else if n == 0 {
			err = io.EOF
		}
		return true
	})
	return n, cmp.Or(closed, err)
}

// rawIO reads or writes a socket that never blocks. The scheduler is not told,
// since it would wake its monitor thread to watch the call.
func rawIO(call, fd uintptr, b []byte) (int, unix.Errno) {
	n, _, errno := unix.RawSyscall(call, fd, uintptr(unsafe.Pointer(unsafe.SliceData(b))), uintptr(len(b)))
	if errno != 0 {
		return 0, errno
	}
	return int(n), 0
}
