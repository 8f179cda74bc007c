package transport

import (
	"crypto/tls"
	"errors"
)

// serverConfigs are the two TLS configurations for accepting connections: one asks for the client's certificate (RFC 8446
// 4.3.2), and one does not.
type serverConfigs struct{ asking, plain *tls.Config }

// newServerConfigs gives each configuration its own session ticket keys. A resumed session
// is not asked again (RFC 8446 4.3.2), so a client could otherwise never show the
// certificate that it was not asked for at first.
func newServerConfigs(base *tls.Config) serverConfigs {
	if base == nil {
		return serverConfigs{}
	}
	with := func(auth tls.ClientAuthType) *tls.Config {
		c := base.Clone()
		c.ClientAuth, c.WrapSession, c.UnwrapSession = auth, c.EncryptTicket, c.DecryptTicket
		return c
	}
	return serverConfigs{asking: with(tls.RequestClientCert), plain: with(tls.NoClientCert)}
}

// serverConfig returns a configuration that chooses one of the serverConfigs for a connection. It chooses under the lock, so
// that CloseUnasked misses no handshake in progress.
func (l *Layer) serverConfig(flow Flow) *tls.Config {
	return &tls.Config{GetConfigForClient: func(hello *tls.ClientHelloInfo) (*tls.Config, error) {
		flow.Session.greeted = true
		l.mu.Lock()
		defer l.mu.Unlock()
		if l.security.WantsCertificate(flow.Remote.Addr(), hello.ServerName) {
			return l.servers.asking, nil
		}
		flow.Session.unasked, flow.Session.serverName = true, hello.ServerName
		return l.servers.plain, nil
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
