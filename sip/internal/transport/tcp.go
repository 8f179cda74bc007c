package transport

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"time"
)

const (
	maxStreams  = 10000 // connections with known peers, and as many again with anyone else
	peerQueue   = 4096  // messages waiting to be written to a known peer
	otherQueue  = 64    // messages waiting to be written to anyone else
	dialTimeout = 4 * time.Second
	// stallTimeout ends a connection that takes no data, and a stranger's connection that
	// brings no first message.
	stallTimeout = 32 * time.Second
	// idleTimeout ends a stranger's silent connection. It outlasts the longest
	// registration.
	idleTimeout = 2 * time.Hour
	// flushTimeout is how long a stream that has ended may still write what waits:
	// a peer that closes its own half after a request still reads the response.
	flushTimeout = time.Second
	acceptPause  = 100 * time.Millisecond
)

var errTooManyStreams = fmt.Errorf("%d TCP connections are open already", maxStreams)

type outgoing struct {
	data   []byte
	failed func(error)
}

// streamKey keeps TLS connections apart by the certificates that they were
// opened with. It has no link on TCP, or if the peer opened the connection.
type streamKey struct {
	network Network
	remote  netip.AddrPort
	link    *Link
}

func keyOf(f Flow) streamKey {
	if f.Network != TLS {
		return streamKey{network: f.Network, remote: f.Remote}
	}
	return streamKey{TLS, f.Remote, f.Link}
}

// stream is one TCP or TLS connection, perhaps still being dialled.
type stream struct {
	flow  Flow
	known bool
	queue chan outgoing
	ctx   context.Context
	stop  context.CancelCauseFunc

	// Only the goroutine that writes uses these fields.
	established bool
	unconfirmed unconfirmed
}

// live is false for nil, and for a stream that has ended but is not retired yet.
func (s *stream) live() bool { return s != nil && s.ctx.Err() == nil }

func (l *Layer) listenTCP(network Network, addr netip.AddrPort) (netip.AddrPort, error) {
	listener, err := l.listen.Listen(context.Background(), family("tcp", addr), addr.String())
	if err != nil {
		return netip.AddrPort{}, err
	}
	l.listeners[listener.(*net.TCPListener)] = network
	return addrPort(listener.Addr()), nil
}

func (l *Layer) acceptTCP(listener *net.TCPListener, network Network) {
	for {
		conn, err := listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil { // The process is most likely out of descriptors, which may pass.
			l.log.Warn("cannot accept a TCP connection", "error", err)
			time.Sleep(acceptPause)
			continue
		}
		flow := Flow{Network: network, Local: addrPort(conn.LocalAddr()), Remote: addrPort(conn.RemoteAddr())}
		l.mu.Lock()
		_, err = l.open(flow, conn)
		l.mu.Unlock()
		if err != nil {
			conn.Close()
		}
		if errors.Is(err, errTooManyStreams) {
			l.OnFault(flow, TooManyConnections, err)
		}
	}
}

func (l *Layer) sendTCP(to Flow, message outgoing) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	s := l.find(to)
	if s == nil {
		if to.Network == TLS && (to.Link == nil || to.Link.TLS == nil) {
			return errors.New("the TLS connection has ended, and only the peer can open another")
		}
		flow := Flow{Network: to.Network, Local: to.Local, Remote: cmp.Or(to.Redial, to.Remote), Link: keyOf(to).link}
		var err error
		if s, err = l.open(flow, nil); err != nil {
			return err
		}
	}
	select {
	case s.queue <- message:
		return nil
	default:
		return fmt.Errorf("%d messages wait for %s already", cap(s.queue), s.flow.Remote)
	}
}

// Connected reports whether a message for a TCP or TLS flow would need no new connection.
func (l *Layer) Connected(f Flow) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.find(f) != nil
}

// find returns the live stream to a flow's Remote or else to its Redial, or nil. The caller holds l.mu.
func (l *Layer) find(f Flow) *stream {
	for _, remote := range []netip.AddrPort{f.Remote, f.Redial} {
		f.Remote = remote
		if f.Session != nil && f.Session.key.remote == remote {
			if s := l.streams[f.Session.key]; s.live() && s.flow.Session == f.Session {
				return s
			}
		}
		if key := keyOf(f); (f.Network == TCP || key.link != nil) && l.streams[key].live() {
			return l.streams[key]
		}
	}
	return nil
}

// open starts a stream on conn, or dials if conn is nil. The caller holds l.mu.
func (l *Layer) open(flow Flow, conn net.Conn) (*stream, error) {
	known := l.known(flow.Remote.Addr())
	if l.ctx.Err() != nil {
		return nil, net.ErrClosed
	}
	if l.counts[known] >= maxStreams {
		return nil, errTooManyStreams
	}
	depth := otherQueue
	if known {
		depth = peerQueue
	}
	if flow.Network == TLS {
		flow.Session = &Session{id: rand.Uint64(), key: keyOf(flow)}
		l.sessions[flow.Session.id] = flow.Session
	}
	s := &stream{flow: flow, known: known, queue: make(chan outgoing, depth)}
	s.ctx, s.stop = context.WithCancelCause(l.ctx)
	if old := l.streams[keyOf(flow)]; old != nil {
		old.stop(errors.New("the peer opened a new connection from the same port"))
	}
	l.streams[keyOf(flow)] = s
	l.counts[known]++
	l.running.Go(func() { l.retire(s, l.run(s, conn)) })
	return s, nil
}

// run writes to the connection until it ends, and returns why.
func (l *Layer) run(s *stream, conn net.Conn) error {
	if conn == nil {
		dialer := net.Dialer{Timeout: dialTimeout}
		if ip := s.flow.Local.Addr(); !ip.IsUnspecified() && !l.Lacks(ip) {
			dialer.LocalAddr = net.TCPAddrFromAddrPort(netip.AddrPortFrom(ip, 0))
		}
		var err error
		if conn, err = dialer.DialContext(s.ctx, "tcp", s.flow.Remote.String()); err != nil {
			return err
		}
	}
	raw := conn
	defer raw.Close()
	context.AfterFunc(s.ctx, func() { time.AfterFunc(flushTimeout, func() { raw.Close() }) })
	if s.flow.Network == TLS {
		var err error
		if conn, err = l.secure(s, raw); err != nil {
			return err
		}
		defer conn.Close()
	}
	s.established = true
	l.running.Go(func() { s.stop(l.read(s, conn)) })
	for {
		select {
		case <-s.ctx.Done():
			if len(s.queue) == 0 {
				return context.Cause(s.ctx)
			}
		case <-s.unconfirmed.due():
			s.unconfirmed.age()
		case message := <-s.queue:
			_ = conn.SetWriteDeadline(time.Now().Add(stallTimeout)) // The write reports a closed connection.
			if _, err := conn.Write(message.data); err != nil {
				s.stop(err) // The stream stops first, so that a retry does not take this connection.
				message.fail(fmt.Errorf("%w: %w", ErrConnectionLost, err))
				return err
			}
			s.unconfirmed.add(message.failed)
		}
	}
}

// retire forgets a stream, and tells the senders of what may not have arrived.
func (l *Layer) retire(s *stream, why error) {
	s.stop(why)
	l.log.Debug("connection ended", "transport", s.flow.Network, "peer", s.flow.Remote, "reason", why)
	l.mu.Lock()
	if key := keyOf(s.flow); l.streams[key] == s {
		delete(l.streams, key)
	}
	if s.flow.Session != nil {
		delete(l.sessions, s.flow.Session.id)
	}
	l.counts[s.known]--
	l.mu.Unlock()
	if s.established && l.ctx.Err() == nil {
		s.unconfirmed.report()
		why = fmt.Errorf("%w: %w", ErrConnectionLost, why)
	}
	for len(s.queue) > 0 {
		(<-s.queue).fail(why)
	}
}

func (m outgoing) fail(err error) {
	if m.failed != nil {
		m.failed(err)
	}
}
