package cluster

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"
)

// Renew takes from a configuration the files that expire: Credentials, CAs and
// Certificate. The connection stays, and the next one uses them.
func (n *Node) Renew(c Config) { n.latestConfig.Store(&c) }

// Fixed returns the configuration without what Renew takes.
func (c Config) Fixed() Config {
	c.Credentials, c.CAs, c.Certificate = c.Credentials[:0], nil, nil // An empty slice keeps the way to log in, which is fixed.
	return c
}

// tlsOption reads the current certificates at each handshake.
func tlsOption(current func() *Config) nats.Option {
	config := &tls.Config{MinVersion: tls.VersionTLS12, GetClientCertificate: func(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
		if own := current().Certificate; own != nil {
			return own, nil
		}
		return new(tls.Certificate), nil
	}}
	return func(o *nats.Options) error {
		o.Secure, o.TLSConfig = true, config
		o.RootCAsCB = func() (pool *x509.CertPool, _ error) {
			if text := current().CAs; text != nil {
				pool = x509.NewCertPool()
				pool.AppendCertsFromPEM(text)
			}
			return pool, nil
		}
		return nil
	}
}

// credentials reads the current credentials at each login.
func credentials(current func() *Config) (nats.Option, error) {
	token := func() (string, error) {
		jwt, err := nkeys.ParseDecoratedJWT(current().Credentials)
		if err != nil || !strings.HasPrefix(jwt, "eyJ") || strings.ContainsAny(jwt, " \n") {
			return "", errors.New("the file holds no user JWT")
		}
		return jwt, nil
	}
	sign := func(nonce []byte) ([]byte, error) {
		key, _, err := userKey(current().Credentials)
		if err != nil {
			return nil, err
		}
		return key.Sign(nonce)
	}
	_, err := sign(nil)
	if err == nil {
		_, err = token()
	}
	return nats.UserJWT(token, sign), err
}
