package config

import (
	"crypto/tls"
	"crypto/x509"
	"io"
	"os"
	"regexp"
	"slices"
	"time"

	"github.com/isthmus/isthmus/internal/config/yamlfile"

	textunicode "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/isthmus/isthmus/sip"
)

const maxPEMSize = 1 << 20

// indent matches the blanks that a certificate brings along when it is pasted from a mail.
var indent = regexp.MustCompile(`(?m)^[ \t]+`)

// LoadText reads a small file, such as a certificate, as UTF-8 with LF for line
// ends and no indent, whatever its editor made of it.
func LoadText(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(transform.NewReader(io.LimitReader(file, maxPEMSize), textunicode.BOMOverride(transform.Nop)))
	if err != nil {
		return nil, err
	}
	return indent.ReplaceAll([]byte(yamlfile.LineEnds.Replace(string(data))+"\n"), nil), nil
}

// pemFile is the name of a small text file, whose content it stores.
func pemFile(to *[]byte) form {
	return filePath(func(v value, path string) {
		var err error
		*to, err = LoadText(path)
		v.Accept(err)
	})
}

// caFile is the name of a file of CA certificates. The function use gets its text and its certificates.
func caFile(use func([]byte, *x509.CertPool)) form {
	var pem []byte
	return pemFile(&pem).thenIfValid(func(v value) {
		pool := x509.NewCertPool()
		if !pool.AppendCertsFromPEM(pem) {
			v.Fail("the file holds no certificate in PEM")
		}
		use(pem, pool)
	})
}

// keyPair is a section with the keys "certificate" and "key", after the others.
func keyPair(to **tls.Certificate, others ...declaration) form {
	var chain, private []byte
	return section(append(others,
		key("certificate", pemFile(&chain), "This PEM file holds the gateway's certificate chain."),
		key("key", pemFile(&private), "This PEM file holds the private key, which must not be encrypted.").without("the certificate's file"),
	)...).thenIfValid(func(v value) {
		if chain == nil && (private == nil || !need(v, "certificate", "gateway.crt")) {
			return
		}
		if private == nil {
			private = chain
		}
		pair, err := tls.X509KeyPair(chain, private)
		if err != nil {
			v.Place("certificate").Fail("want a certificate and its key, in PEM and not encrypted: %v", err)
			return
		}
		if expiry := pair.Leaf.NotAfter; time.Now().After(expiry) {
			v.Place("certificate").Warn("the certificate expired on %s", expiry.Format(time.DateOnly))
		}
		*to = &pair
	})
}

func trunkTLSSection(t *trunk) form {
	c := &t.TLS
	return keyPair(&c.Certificate,
		key("ca", caFile(func(_ []byte, pool *x509.CertPool) { c.CAs = pool }),
			"This PEM file holds the CAs that issue the peers' certificates.").without("the host's CAs"),
		key("names", list(text("a host name or an IP address", func(v value, name string) {
			checkHost(v, name)
			c.Names = append(c.Names, name)
		})), "A peer's certificate must have one of these names. The key turns mutual authentication on, and needs `ca` and `tls://` peers."),
	).then(func(v value) {
		if len(c.Names) == 0 {
			return
		}
		need(v, "ca", "carrier-ca.pem")
		for _, p := range t.peers {
			if p.Transport != sip.TLS {
				p.source.Fail("%s can show no certificate, and tls.names asks for one: write tls://", p.Endpoint)
			}
		}
	})
}

// checkCertificates refuses a TLS listener that has no certificate to show.
func checkCertificates(c *Config, root value) {
	listens := slices.ContainsFunc(c.SIP.Listen, func(e sip.Endpoint) bool { return e.Transport == sip.TLS })
	has := c.SIP.Certificate != nil || slices.ContainsFunc(c.Trunks, func(t Trunk) bool { return t.TLS.Certificate != nil })
	if listens && !has && !root.File.Failed() {
		root.Place("sip").Place("listen").Fail("a tls listener needs a certificate: give sip.tls.certificate and sip.tls.key")
	}
}
