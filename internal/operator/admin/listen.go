package admin

import (
	"context"
	"crypto/tls"
	"fmt"
	"net"

	"golang.org/x/net/netutil"

	"github.com/isthmus/isthmus/internal/config"
)

// maxConnections bounds the connections that are served at once. Further ones wait.
const maxConnections = 128

// Listen opens the API's socket. With TLS, each handshake uses the certificate of the configuration in force.
func Listen(ctx context.Context, inForce func() *config.Config) (net.Listener, error) {
	first, network := inForce().Admin, "tcp"
	if first.Listen.Addr().Is4() {
		network = "tcp4" // With "tcp", 0.0.0.0 would accept IPv6 too.
	}
	listener, err := new(net.ListenConfig).Listen(ctx, network, first.Listen.String())
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %s for the admin API: %w", first.Listen, err)
	}
	listener = netutil.LimitListener(listener, maxConnections)
	if first.Certificate == nil {
		return listener, nil
	}
	return tls.NewListener(listener, &tls.Config{
		GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) {
			return inForce().Admin.Certificate, nil
		},
	}), nil
}
