package siptest

import (
	"bufio"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

// way is a path to the other end: a TCP connection, or else an address. The
// zero way leads to the peer's Target.
type way struct {
	addr netip.AddrPort
	conn net.Conn
}

// Listen returns a peer on a free port of a loopback address. The network is
// "udp" or "tcp". A TCP peer connects from another port than it listens on, so
// give each its own address, such as 127.0.0.2, if a gateway is to tell them
// apart. The test is skipped on a host that lacks the address.
func Listen(t testing.TB, network, host string) *Peer {
	t.Helper()
	if network == "udp" {
		socket, err := net.ListenPacket(network, net.JoinHostPort(host, "0"))
		skipOrFail(t, host, err)
		return Attach(t, socket)
	}
	listener, err := net.Listen(network, net.JoinHostPort(host, "0"))
	skipOrFail(t, host, err)
	p := newPeer(t, listener.Addr(), listener)
	p.accept(listener)
	return p
}

func skipOrFail(t testing.TB, host string, err error) {
	t.Helper()
	if errors.Is(err, syscall.EADDRNOTAVAIL) {
		t.Skipf("%s is no address of this host: add it to the loopback interface", host)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func (p *Peer) accept(listener net.Listener) {
	p.readers.Go(func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			p.serve(conn)
		}
	})
}

// Attach returns a UDP peer on a socket, which may be one in memory.
func Attach(t testing.TB, socket net.PacketConn) *Peer {
	p := newPeer(t, socket.LocalAddr(), socket)
	p.socket = socket
	p.readers.Go(func() {
		buffer := make([]byte, 1<<16)
		for {
			n, from, err := socket.ReadFrom(buffer)
			if err != nil {
				return
			}
			p.deliver(string(buffer[:n]), way{addr: netip.MustParseAddrPort(from.String())})
		}
	})
	return p
}

func (p *Peer) serve(conn net.Conn) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed {
		conn.Close()
		return
	}
	p.conns = append(p.conns, conn)
	p.readers.Go(func() {
		defer p.drop(conn)
		from, reader := way{netip.MustParseAddrPort(conn.RemoteAddr().String()), conn}, bufio.NewReader(conn)
		for {
			text, err := readMessage(reader)
			if err != nil {
				return
			}
			p.deliver(text, from)
		}
	})
}

func readMessage(reader *bufio.Reader) (string, error) {
	var head strings.Builder
	length := 0
	for {
		line, err := reader.ReadString('\n')
		if err != nil {
			return "", err
		}
		if value, ok := valueOf(line, "Content-Length"); ok {
			length, _ = strconv.Atoi(value)
		}
		switch {
		case line != "\r\n":
			head.WriteString(line)
		case head.Len() > 0: // before a message it is a keep-alive
			body := make([]byte, length)
			_, err := io.ReadFull(reader, body)
			return head.String() + line + string(body), err
		}
	}
}

func (p *Peer) drop(conn net.Conn) {
	conn.Close()
	p.mu.Lock()
	defer p.mu.Unlock()
	p.conns = slices.DeleteFunc(p.conns, func(c net.Conn) bool { return c == conn })
}

// Connections returns how many TCP connections are open, in either direction.
func (p *Peer) Connections() int { return len(p.open()) }

func (p *Peer) open() []net.Conn {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.Clone(p.conns)
}

// Disconnect closes the TCP connections, and waits until the other end has
// closed them too. The peer goes on listening, and connects again when it must.
func (p *Peer) Disconnect() {
	p.t.Helper()
	for _, conn := range p.open() {
		_ = conn.(interface{ CloseWrite() error }).CloseWrite() // it may have ended just now
	}
	Eventually(p.t, "the connections close", func() bool { return p.Connections() == 0 })
}

// Reset closes the TCP connections at once, as a program does that dies.
func (p *Peer) Reset() {
	for _, conn := range p.open() {
		p.drop(conn)
	}
}

// StopListening has a TCP or TLS peer refuse connections, as a phone does that
// takes requests only on those that it opens.
func (p *Peer) StopListening() { p.listener.Close() }

// Write sends text to the Target as it is: one datagram, or one TCP segment.
func (p *Peer) Write(text string) {
	p.t.Helper()
	p.write(text, way{})
}

func (p *Peer) write(text string, to way) {
	p.t.Helper()
	if !to.addr.IsValid() {
		to.addr = p.Target
	}
	var err error
	switch {
	case p.socket != nil:
		_, err = p.socket.WriteTo([]byte(text), net.UDPAddrFromAddrPort(to.addr))
	case slices.Contains(p.open(), to.conn):
		_, err = io.WriteString(to.conn, text)
	default:
		_, err = io.WriteString(p.connection(), text)
	}
	if err != nil {
		p.t.Fatalf("%s cannot send: %v", p.URL(), err)
	}
}

// connection returns the peer's own connection to the Target.
func (p *Peer) connection() net.Conn {
	p.t.Helper()
	if !slices.Contains(p.open(), p.dialled) {
		dialer := net.Dialer{LocalAddr: &net.TCPAddr{IP: p.Addr.Addr().AsSlice()}}
		conn, err := dialer.Dial("tcp", p.Target.String())
		if err != nil {
			p.t.Fatalf("%s cannot connect: %v", p.URL(), err)
		}
		if p.secure != nil {
			conn = tls.Client(conn, p.secure)
		}
		p.dialled = conn
		p.serve(conn)
	}
	return p.dialled
}
