package sip

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/sip/internal/transport"
)

// trust holds the CAs and names that prove a trunk's peers. A connection caches its result for each trust.
type trust struct {
	cas   *x509.CertPool
	names []string
}

// verify checks that a chain comes from the CAs and is for one of the names.
// Its extended key usage is not looked at: a SIP peer is client and server with
// one certificate, and public CAs issue those for servers alone.
func (c *trust) verify(chain []*x509.Certificate, names ...string) error {
	if len(chain) == 0 {
		return errors.New("the peer has shown no certificate")
	}
	if !slices.ContainsFunc(names, func(name string) bool { return isFor(chain[0], name) }) {
		return fmt.Errorf("the peer's certificate is not for %s", strings.Join(names, " or "))
	}
	options := x509.VerifyOptions{Roots: c.cas, Intermediates: x509.NewCertPool(), KeyUsages: []x509.ExtKeyUsage{x509.ExtKeyUsageAny}}
	for _, intermediate := range chain[1:] {
		options.Intermediates.AddCert(intermediate)
	}
	_, err := chain[0].Verify(options)
	return err
}

// isFor reports whether a certificate is for a name. The domain of a sip URI without a user counts as a name (RFC 5922).
func isFor(c *x509.Certificate, name string) bool {
	for _, uri := range c.URIs {
		if uri.Scheme == "sip" && strings.EqualFold(uri.Opaque, name) {
			return true
		}
	}
	return c.VerifyHostname(name) == nil
}

// clientTLS returns how to connect to one of the trunk's peers. The host is the
// configured one and never a target of SRV, which DNS could forge.
func (r *Revision) clientTLS(t *trunk, host string) *tls.Config {
	// The result may outlast the trunk and the revision, and so holds neither.
	s, name, trust, first := r.server, t.Name, t.trust, r.certificateOf(t)
	names := t.TLS.Names
	if len(names) == 0 {
		names = []string{strings.TrimSuffix(host, ".")}
	}
	if _, err := netip.ParseAddr(host); err == nil || host == "" {
		host = names[0]
	}
	return &tls.Config{
		MinVersion: tls.VersionTLS12, ServerName: host,
		GetClientCertificate: func(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
			if now := s.current.Load(); now.trunks[name] != nil { // The certificate may have been renewed.
				return now.certificateOf(now.trunks[name]), nil
			}
			return first, nil
		},
		InsecureSkipVerify: true, // VerifyConnection does the check instead, and accepts several names.
		VerifyConnection:   func(s tls.ConnectionState) error { return trust.verify(s.PeerCertificates, names...) },
	}
}

func (r *Revision) certificateOf(t *trunk) *tls.Certificate {
	return cmp.Or(t.TLS.Certificate, r.certificate, &tls.Certificate{})
}

// security returns the TLS settings of the listeners. A client without a certificate goes on as an unknown source, since
// phones have none.
func (s *Server) security() transport.Security {
	return transport.Security{
		Certificate: s.certificateFor,
		WantsCertificate: func(client netip.Addr, serverName string) bool {
			return s.current.Load().wantsCertificate(client, serverName)
		},
		Known: func(session *transport.Session) bool {
			return s.current.Load().provenTrunk(transport.Flow{Session: session}) != nil
		},
	}
}

// wantsCertificate reports whether a client could be the peer of a trunk that is
// known by its certificate. No other is asked for one, since a phone such as
// Linphone takes the request for a failed login.
//
// Such a peer may connect from any address. So a client is ruled out only if it
// asks for a name of the server's certificate, and the trunk has other names of its own.
func (r *Revision) wantsCertificate(client netip.Addr, serverName string) bool {
	general := serverName != "" && servesName(r.certificate, serverName)
	return slices.ContainsFunc(r.ordered, func(t *trunk) bool {
		own := t.TLS.Certificate
		return len(t.TLS.Names) > 0 && (!general || t.hasHost(client) || !namesServer(own) || servesName(own, serverName))
	})
}

// servesName reports whether a certificate, which may be nil, is for a name.
func servesName(c *tls.Certificate, name string) bool {
	return c != nil && c.Leaf != nil && isFor(c.Leaf, name)
}

// namesServer reports whether a certificate, which may be nil, gives clients a name to ask for.
func namesServer(c *tls.Certificate) bool {
	if c == nil || c.Leaf == nil || len(c.Leaf.DNSNames) == 0 {
		return false
	}
	return len(c.Leaf.ExtKeyUsage) == 0 || slices.Contains(c.Leaf.ExtKeyUsage, x509.ExtKeyUsageServerAuth)
}

// certificates returns our certificates in the order of preference toward a host: those of the host's trunks, then the
// server's, and then those of the other trunks.
func (r *Revision) certificates(host netip.Addr) []*tls.Certificate {
	var own, others []*tls.Certificate
	for _, t := range r.ordered {
		if t.hasHost(host) {
			own = append(own, t.TLS.Certificate)
		} else {
			others = append(others, t.TLS.Certificate)
		}
	}
	all := slices.Concat(own, []*tls.Certificate{r.certificate}, others)
	return slices.DeleteFunc(all, func(c *tls.Certificate) bool { return c == nil })
}

// certificateFor returns the first certificate that has the name which the client asks for, or else the first of all.
func (s *Server) certificateFor(hello *tls.ClientHelloInfo) (*tls.Certificate, error) {
	source, _ := netip.ParseAddrPort(hello.Conn.RemoteAddr().String())
	all := s.current.Load().certificates(source.Addr().Unmap())
	fits := slices.IndexFunc(all, func(c *tls.Certificate) bool { return hello.SupportsCertificate(c) == nil })
	return all[max(fits, 0)], nil
}

func (t *trunk) provenBy(from transport.Flow) bool {
	if from.Edge != nil {
		return slices.Contains(from.Edge.Proven, t.Name)
	}
	return from.Session != nil && len(t.TLS.Names) > 0 && from.Session.Proves(t.trust, func(chain []*x509.Certificate) bool {
		err := t.trust.verify(chain, t.TLS.Names...)
		if err != nil && len(chain) > 0 {
			t.server.log.Debug("a certificate does not prove a trunk", "trunk", t.Name, "error", err)
		}
		return err == nil
	})
}

// admits reports whether a flow is as secure as the trunk asks its peers to be.
func (t *trunk) admits(from transport.Flow) bool {
	if len(t.TLS.Names) > 0 {
		return t.provenBy(from)
	}
	return from.Network == transport.TLS || slices.ContainsFunc(t.Peers, func(e Endpoint) bool { return e.Transport != TLS })
}
