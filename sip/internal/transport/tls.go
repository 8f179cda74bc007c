package transport

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"syscall"
	"time"
)

const handshakeTimeout = 4 * time.Second

// Security is what a layer needs for TLS.
type Security struct {
	// Server is what connections are accepted with.
	Server *tls.Config
	// WantsCertificate reports whether to ask a client for one, by its address and
	// the server name that it has asked for, which may be empty. It must not block.
	WantsCertificate func(client netip.Addr, serverName string) bool
	// Known reports whether a peer's certificates prove it to be of a trunk.
	Known func(*Session) bool
}

// Session is one TLS connection. A message for it never takes another from the
// same address and port, which anyone on the path could open.
type Session struct {
	id       uint64 // by which another node names it
	key      streamKey
	chain    []*x509.Certificate // the peer's
	verdicts sync.Map
	loggedIn atomic.Bool

	greeted bool // a ClientHello has come; only the handshake uses it

	// These are guarded by the layer's lock.
	unasked    bool // the client was not asked for a certificate
	serverName string
}

// LoggedIn notes that a user has given their password on the session, which may be nil.
func (s *Session) LoggedIn() {
	if s != nil {
		s.loggedIn.Store(true)
	}
}

// Proves returns what verify makes of the peer's certificates. It asks once for
// each demand, which is any comparable value.
func (s *Session) Proves(demand any, verify func([]*x509.Certificate) bool) bool {
	verdict, ok := s.verdicts.Load(demand)
	if !ok {
		verdict, _ = s.verdicts.LoadOrStore(demand, verify(s.chain))
	}
	return verdict.(bool)
}

// secure does the handshake. It precedes the stream's first message.
func (l *Layer) secure(s *stream, raw net.Conn) (net.Conn, error) {
	var conn *tls.Conn
	if link := s.flow.Link; link != nil {
		conn = tls.Client(raw, link.TLS)
	} else {
		conn = tls.Server(raw, l.serverConfig(s.flow))
	}
	ctx, cancel := context.WithTimeout(s.ctx, handshakeTimeout)
	defer cancel()
	if err := conn.HandshakeContext(ctx); err != nil {
		// A client that only connects and leaves, as a health check does, has asked for nothing.
		if s.flow.Link == nil && s.ctx.Err() == nil && (s.flow.Session.greeted || !isHangUp(err)) {
			l.onFault(s.flow, HandshakeFailed, err)
		}
		return nil, fmt.Errorf("TLS handshake: %w", err)
	}
	if chain := conn.ConnectionState().PeerCertificates; len(chain) > 0 { // CloseUnasked may read an empty one meanwhile
		s.flow.Session.chain = chain
	}
	if !s.known && s.flow.Link == nil && l.security.Known(s.flow.Session) {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.counts[false]--
		l.counts[true]++
		s.known, s.queue = true, make(chan outgoing, peerQueue) // nobody knows the session yet
	}
	return conn, nil
}

func isHangUp(err error) bool { return errors.Is(err, io.EOF) || errors.Is(err, syscall.ECONNRESET) }
