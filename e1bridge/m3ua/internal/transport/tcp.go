package transport

import (
	"bufio"
	"context"
	"net"
	"net/netip"
	"syscall"

	"github.com/isthmus/isthmus/e1bridge/m3ua/internal/wire"
)

// tcpConn cuts a stream of octets into messages by their headers.
type tcpConn struct {
	conn *net.TCPConn
	raw  syscall.RawConn
	in   framer
}

func newTCPConn(conn *net.TCPConn) *tcpConn {
	c := &tcpConn{conn: conn}
	c.raw, _ = conn.SyscallConn() // It fails only without a connection.
	c.in.r = bufio.NewReaderSize(c.source(), 4*wire.MaxLength)
	return c
}

func dialTCP(ctx context.Context, a Address, local, remote netip.Addr) (Conn, error) {
	dialer := net.Dialer{LocalAddr: net.TCPAddrFromAddrPort(netip.AddrPortFrom(local, a.LocalPort)), Control: reuseAddress}
	conn, err := dialer.DialContext(ctx, "tcp", netip.AddrPortFrom(remote, a.Port).String())
	if err != nil {
		return nil, err
	}
	return newTCPConn(conn.(*net.TCPConn)), nil
}

func (c *tcpConn) Read() ([]byte, error) { return c.in.next() }

func (c *tcpConn) Write(b *Batch) error {
	_, err := c.conn.Write(b.Bytes[b.taken:])
	return err
}

// Streams returns the usual number, although TCP has only one, which keeps everything in order.
func (c *tcpConn) Streams() int { return streams }

func (c *tcpConn) Remote() netip.AddrPort {
	return unmap(c.conn.RemoteAddr().(*net.TCPAddr).AddrPort())
}

func (c *tcpConn) Close() { _ = c.conn.Close() }

func (c *tcpConn) Abort() {
	_ = c.conn.SetLinger(0) // It fails only if the connection is closed already.
	c.Close()
}

type framer struct {
	r    *bufio.Reader
	used int  // octets of the last message, still to be skipped
	lost bool // The last header had an impossible length.
}

// next returns a message. Where a header's length is impossible, it returns that header, and then searches for the next
// valid one.
func (f *framer) next() ([]byte, error) {
	for ; ; f.used = 1 {
		if _, err := f.r.Discard(f.used); err != nil {
			return nil, err
		}
		header, err := f.r.Peek(wire.HeaderLength)
		if err != nil {
			return nil, err
		}
		if f.lost && !wire.Starts(header) {
			continue
		}
		length, ok := wire.Length(header)
		f.lost = !ok
		if f.lost {
			f.used = 1
			return header, nil
		}
		f.used = length
		return f.r.Peek(min(length, wire.MaxLength))
	}
}

type tcpListener struct {
	listener *net.TCPListener
	address  Address
	admit    func(netip.Addr) bool
}

func listenTCP(a Address, local netip.Addr, admit func(netip.Addr) bool) (Listener, error) {
	listener, err := net.ListenTCP("tcp", net.TCPAddrFromAddrPort(netip.AddrPortFrom(local, a.Port)))
	if err != nil {
		return nil, err
	}
	a.Port = listener.Addr().(*net.TCPAddr).AddrPort().Port()
	return &tcpListener{listener, a, admit}, nil
}

func (l *tcpListener) Accept() (Conn, error) {
	for {
		accepted, err := l.listener.AcceptTCP()
		if err != nil {
			return nil, err
		}
		conn := newTCPConn(accepted)
		if l.admit(conn.Remote().Addr()) {
			return conn, nil
		}
		conn.Abort()
	}
}

func (l *tcpListener) Address() Address { return l.address }

func (l *tcpListener) Close() { _ = l.listener.Close() }
