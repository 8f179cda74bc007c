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
	// WantsCertificate reports whether to ask a client for a certificate, given its address and the server name that it has
	// asked for, which may be empty. It must not block.
	WantsCertificate func(client netip.Addr, serverName string) bool
	// Known reports whether a peer's certificates prove it to be of a trunk.
	Known func(*Session) bool
}

// Session is one TLS connection. A message for a session never takes another connection from the same address and port,
// which anyone on the path could open.
type Session struct {
	id       uint64 // the number by which other nodes name the session
	key      streamKey
	chain    []*x509.Certificate // the peer's certificates
	verdicts sync.Map
	loggedIn atomic.Bool

	// greeted is set once a ClientHello has come. Only the handshake uses it.
	greeted bool

	// The layer's lock guards these fields.
	unasked    bool // The client was not asked for a certificate.
	serverName string
}

// LoggedIn notes that a user has given their password on the session, which may be nil.
func (s *Session) LoggedIn() {
	if s != nil {
		s.loggedIn.Store(true)
	}
}

// Proves returns the result of verify for the peer's certificates. The result is cached under demand, which is any
// comparable value.
func (s *Session) Proves(demand any, verify func([]*x509.Certificate) bool) bool {
	verdict, ok := s.verdicts.Load(demand)
	if !ok {
		verdict, _ = s.verdicts.LoadOrStore(demand, verify(s.chain))
	}
	return verdict.(bool)
}

// secure does the TLS handshake, before the stream's first message.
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
	// An empty chain is not stored, since CloseUnasked may be reading the field.
	if chain := conn.ConnectionState().PeerCertificates; len(chain) > 0 {
		s.flow.Session.chain = chain
	}
	if !s.known && s.flow.Link == nil && l.security.Known(s.flow.Session) {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.counts[false]--
		l.counts[true]++
		// The queue can be replaced, since no sender knows the session yet.
		s.known, s.queue = true, make(chan outgoing, peerQueue)
	}
	return conn, nil
}

func isHangUp(err error) bool { return errors.Is(err, io.EOF) || errors.Is(err, syscall.ECONNRESET) }
