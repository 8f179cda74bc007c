package rig

import (
	"crypto/tls"
	"crypto/x509"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/internal/test/testenv"
)

// CA is a certificate authority that OpenSSL runs.
type CA struct {
	// File holds its certificate.
	File string

	t   testing.TB
	key string
}

// Certificate names the files of a certificate that a CA has issued.
type Certificate struct{ File, Key string }

// NewCA makes an authority that lasts for the test.
func NewCA(t testing.TB) *CA {
	t.Helper()
	own := newCertificate(t, "-subj", "/CN=Test CA")
	return &CA{File: own.File, t: t, key: own.Key}
}

// Issue makes a server's certificate for alternative names, such as "DNS:a.example,IP:127.0.0.1".
func (ca *CA) Issue(names string) Certificate {
	ca.t.Helper()
	return newCertificate(ca.t, "-subj", "/O=Test", "-CA", ca.File, "-CAkey", ca.key,
		"-addext", "subjectAltName="+names, "-addext", "basicConstraints=CA:FALSE", "-addext", "extendedKeyUsage=serverAuth")
}

func newCertificate(t testing.TB, args ...string) Certificate {
	t.Helper()
	dir := t.TempDir()
	c := Certificate{filepath.Join(dir, "certificate.pem"), filepath.Join(dir, "key.pem")}
	args = append([]string{"req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-days", "1", "-out", c.File, "-keyout", c.Key}, args...)
	Start(t, exec.Command(testenv.Tool(t, "openssl"), args...)).Wait()
	return c
}

// Keys returns the YAML keys that name the certificate in a configuration.
func (c Certificate) Keys() string { return "certificate: " + c.File + ", key: " + c.Key }

// Config returns the TLS of a peer that shows own, unless that is zero, and
// wants from the gateway a certificate of this CA's for a name.
func (ca *CA) Config(own Certificate, name string) *tls.Config {
	ca.t.Helper()
	text, err := os.ReadFile(ca.File)
	check(ca.t, err)
	config := &tls.Config{RootCAs: x509.NewCertPool(), ServerName: name, ClientAuth: tls.RequireAnyClientCert}
	config.RootCAs.AppendCertsFromPEM(text)
	config.VerifyConnection = func(s tls.ConnectionState) error {
		_, err := s.PeerCertificates[0].Verify(x509.VerifyOptions{Roots: config.RootCAs, DNSName: name})
		return err
	}
	if own.File != "" {
		pair, err := tls.LoadX509KeyPair(own.File, own.Key)
		check(ca.t, err)
		config.Certificates = []tls.Certificate{pair}
	}
	return config
}

// Connect has OpenSSL's client send text to a server that has a certificate of
// this CA's. Its output is what comes back.
func (ca *CA) Connect(server netip.AddrPort, text string, args ...string) *Process {
	ca.t.Helper()
	args = append([]string{"s_client", "-quiet", "-connect", server.String(), "-CAfile", ca.File, "-verify_return_error"}, args...)
	cmd := exec.Command(testenv.Tool(ca.t, "openssl"), args...)
	cmd.Stdin = strings.NewReader(text)
	return Start(ca.t, cmd)
}

// IssueClient makes a certificate that serves for a client alone.
func (ca *CA) IssueClient() Certificate {
	ca.t.Helper()
	return newCertificate(ca.t, "-subj", "/CN=Client", "-CA", ca.File, "-CAkey", ca.key,
		"-addext", "basicConstraints=CA:FALSE", "-addext", "extendedKeyUsage=clientAuth")
}
