package siptest

import (
	"crypto/tls"
	"net"
	"testing"
)

// ListenTLS is [Listen] for a peer on TLS. The configuration serves it as client
// and as server.
func ListenTLS(t testing.TB, host string, config *tls.Config) *Peer {
	t.Helper()
	listener, err := tls.Listen("tcp", net.JoinHostPort(host, "0"), config)
	skipOrFail(t, host, err)
	p := newPeer(t, listener.Addr(), listener)
	p.network, p.secure = "tls", config
	p.accept(listener)
	return p
}
