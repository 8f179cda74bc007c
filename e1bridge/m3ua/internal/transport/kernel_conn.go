//go:build linux && !386

package transport

import (
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"log/slog"
	"net/netip"
	"syscall"

	"github.com/ishidawataru/sctp"

	"github.com/isthmus/isthmus/e1bridge/m3ua/internal/wire"
)

var (
	errLost      = errors.New("the association was aborted or timed out")
	errRestarted = errors.New("the peer restarted the association")
)

// kernelConn calls recvmsg and sendmsg itself: the library's read hides where
// a message ends, and its write encodes by reflection each time.
type kernelConn struct {
	socket
	outbound int
	remote   netip.AddrPort
	log      *slog.Logger
	in       [wire.MaxLength]byte
	spill    [1024]byte // room for the rest of a message that is too long
	control  []byte     // a cmsghdr and a struct sctp_sndinfo
}

func newKernelConn(s socket, outbound int, remote netip.AddrPort, log *slog.Logger) *kernelConn {
	const infoLength = 16
	header := syscall.Cmsghdr{Level: syscall.IPPROTO_SCTP, Type: sctp.SCTP_CMSG_SNDINFO}
	header.SetLen(syscall.CmsgLen(infoLength))
	control := make([]byte, syscall.CmsgSpace(infoLength))
	_, _ = binary.Encode(control, binary.NativeEndian, header) // The header fits.
	// The kernel copies the PPID to the wire as it stands.
	binary.BigEndian.PutUint32(control[syscall.CmsgLen(4):], ppid)
	return &kernelConn{socket: s, outbound: outbound, remote: remote, log: log, control: control}
}

func (c *kernelConn) Read() ([]byte, error) {
	for length := 0; ; {
		into := c.in[length:]
		if len(into) < len(c.spill) && length > 0 {
			into = c.spill[:]
		}
		n, flags, err := c.receive(into)
		switch {
		case err != nil:
			return nil, err
		case n == 0:
			return nil, io.EOF
		case flags&sctp.MSG_NOTIFICATION != 0:
			if err := c.notified(into[:n]); err != nil {
				return nil, err
			}
		default:
			length += copy(c.in[length:], into[:n])
			if flags&syscall.MSG_EOR != 0 {
				return c.in[:length], nil
			}
		}
	}
}

func (c *kernelConn) receive(b []byte) (n, flags int, err error) {
	closed := c.raw.Read(func(fd uintptr) bool {
		err = uninterrupted(func() (err error) {
			n, _, flags, _, err = syscall.Recvmsg(int(fd), b, nil, 0)
			return err
		})
		return !errors.Is(err, syscall.EAGAIN)
	})
	return n, flags, cmp.Or(closed, err)
}

// notified reads a struct sctp_assoc_change or sctp_paddr_change. A restart
// ends the association, since the peer has forgotten its M3UA state.
func (c *kernelConn) notified(b []byte) error {
	const (
		body, pathState        = 8, 8 + 128
		available, unreachable = 0, 1
	)
	if len(b) < body+2 {
		return nil
	}
	kind, first := sctp.SCTPNotificationType(binary.NativeEndian.Uint16(b)), binary.NativeEndian.Uint16(b[body:])
	switch {
	case kind == sctp.SCTP_ASSOC_CHANGE && sctp.SCTPState(first) == sctp.SCTP_COMM_LOST:
		return errLost
	case kind == sctp.SCTP_ASSOC_CHANGE && sctp.SCTPState(first) == sctp.SCTP_RESTART:
		return errRestarted
	case kind == sctp.SCTP_PEER_ADDR_CHANGE && len(b) >= pathState+4:
		path := netip.AddrFrom4([4]byte(b[body+4:]))
		if first == syscall.AF_INET6 {
			path = netip.AddrFrom16([16]byte(b[body+8:])).Unmap()
		}
		switch binary.NativeEndian.Uint32(b[pathState:]) {
		case available:
			c.log.Info("SCTP path is up", "path", path)
		case unreachable:
			c.log.Warn("SCTP path is down", "path", path)
		}
	}
	return nil
}

// Write leaves bundling to the kernel. With MSG_MORE, the messages held back can
// fill the send buffer, and then nothing is ever sent.
func (c *kernelConn) Write(b *Batch) error {
	for stream, message := range b.All() {
		var err error
		closed := c.raw.Write(func(fd uintptr) bool {
			err = c.send(fd, stream, message)
			return !errors.Is(err, syscall.EAGAIN)
		})
		if err := cmp.Or(closed, err); err != nil {
			return err
		}
	}
	return nil
}

func (c *kernelConn) Offer(b *Batch) (sent bool) {
	_ = c.raw.Control(func(fd uintptr) { sent = c.send(fd, b.cuts[0].stream, b.Bytes) == nil })
	return sent
}

// send sends the whole message or none of it, and does not wait.
func (c *kernelConn) send(fd uintptr, stream uint16, message []byte) error {
	binary.NativeEndian.PutUint16(c.control[syscall.CmsgLen(0):], stream)
	return uninterrupted(func() error { return syscall.Sendmsg(int(fd), message, c.control, nil, syscall.MSG_NOSIGNAL) })
}

func (c *kernelConn) Undelivered() bool { return false }

func (c *kernelConn) Streams() int { return c.outbound }

func (c *kernelConn) Remote() netip.AddrPort { return c.remote }
