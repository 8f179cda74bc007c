package transport

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net"
	"sync"
	"time"
)

const handshakeTimeout = 4 * time.Second

// Security is what a layer needs for TLS.
type Security struct {
	// Server is what connections are accepted with.
	Server *tls.Config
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
		conn = tls.Server(raw, l.security.Server)
	}
	ctx, cancel := context.WithTimeout(s.ctx, handshakeTimeout)
	defer cancel()
	if err := conn.HandshakeContext(ctx); err != nil {
		return nil, fmt.Errorf("TLS handshake: %w", err)
	}
	s.flow.Session.chain = conn.ConnectionState().PeerCertificates
	if !s.known && s.flow.Link == nil && l.security.Known(s.flow.Session) {
		l.mu.Lock()
		defer l.mu.Unlock()
		l.counts[false]--
		l.counts[true]++
		s.known, s.queue = true, make(chan outgoing, peerQueue) // nobody knows the session yet
	}
	return conn, nil
}
