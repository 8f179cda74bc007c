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
	// Certificate returns the certificate to show to a client.
	Certificate func(*tls.ClientHelloInfo) (*tls.Certificate, error)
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
			l.OnFault(s.flow, HandshakeFailed, err)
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

// newServerConfig returns a configuration with its own session ticket keys. A resumed session is not asked for a
// certificate again (RFC 8446 4.3.2), so a client could otherwise never show the one that it was not asked for at first.
func (s Security) newServerConfig(auth tls.ClientAuthType) *tls.Config {
	c := &tls.Config{MinVersion: tls.VersionTLS12, GetCertificate: s.Certificate, ClientAuth: auth}
	c.WrapSession, c.UnwrapSession = c.EncryptTicket, c.DecryptTicket
	return c
}

// serverConfig returns a configuration that decides whether to ask a connection's client for a certificate. It decides under
// the lock, so that CloseUnasked misses no handshake in progress.
func (l *Layer) serverConfig(flow Flow) *tls.Config {
	return &tls.Config{GetConfigForClient: func(hello *tls.ClientHelloInfo) (*tls.Config, error) {
		flow.Session.greeted = true
		l.mu.Lock()
		defer l.mu.Unlock()
		if l.security.WantsCertificate(flow.Remote.Addr(), hello.ServerName) {
			return l.askingTLS, nil
		}
		flow.Session.unasked, flow.Session.serverName = true, hello.ServerName
		return l.plainTLS, nil
	}}
}

var errUnasked = errors.New("the client must connect again to be asked for its certificate")

// CloseUnasked closes the connections whose clients were not asked for a
// certificate and would be now, since only a new handshake can ask. It keeps those
// on which a user has logged in, and those that inUse accepts.
func (l *Layer) CloseUnasked(inUse func(Flow) bool) {
	var unasked []*stream
	l.mu.Lock()
	for _, s := range l.streams {
		if session := s.flow.Session; session != nil && session.unasked && !session.loggedIn.Load() {
			if l.security.WantsCertificate(s.flow.Remote.Addr(), session.serverName) {
				unasked = append(unasked, s)
			}
		}
	}
	l.mu.Unlock()
	for _, s := range unasked {
		if !inUse(s.flow) {
			s.stop(errUnasked)
		}
	}
}
