package config

import (
	"crypto/tls"
	"crypto/x509"
	"io"
	"net/netip"
	"os"
	"regexp"
	"slices"
	"time"

	textunicode "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/isthmus/isthmus/sip"
)

const maxPEMSize = 1 << 20

// indent is what a certificate brings along when it is pasted from a mail.
var indent = regexp.MustCompile(`(?m)^[ \t]+`)

// pem returns the file that v names.
func (r *reader) pem(v value) []byte {
	path, ok := r.path(v)
	if !ok {
		return nil
	}
	text, err := LoadText(path)
	r.accept(v, err)
	return text
}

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
	return indent.ReplaceAll([]byte(lineEnds.Replace(string(data))+"\n"), nil), nil
}

// keyPair reads the keys "certificate" and "key" of a mapping, beside others.
func (r *reader) keyPair(v value, others ...field) *tls.Certificate {
	var chain, key []byte
	ok := r.clean(func() {
		r.fields(v, append(others,
			field{"certificate", func(v value) { chain = r.pem(v) }},
			field{"key", func(v value) { key = r.pem(v) }},
		)...)
	})
	if !ok || chain == nil && (key == nil || !r.need(v, "certificate", "gateway.crt")) {
		return nil
	}
	if key == nil {
		key = chain // one file may hold both
	}
	pair, err := tls.X509KeyPair(chain, key)
	if err != nil {
		r.fail(v.place("certificate"), "want a certificate and its key, in PEM and not encrypted: %v", err)
		return nil
	}
	if expiry := pair.Leaf.NotAfter; time.Now().After(expiry) {
		r.warn(v.place("certificate"), "the certificate expired on %s", expiry.Format(time.DateOnly))
	}
	return &pair
}

// authorities reads a file of CA certificates.
func (r *reader) authorities(v value) (text []byte, pool *x509.CertPool) {
	text, pool = r.pem(v), x509.NewCertPool()
	if text != nil && !pool.AppendCertsFromPEM(text) {
		r.fail(v, "the file holds no certificate in PEM")
	}
	return text, pool
}

func (r *reader) readTrunkTLS(t *trunk, v value) {
	c := &t.TLS
	c.Certificate = r.keyPair(v,
		field{"ca", func(v value) { _, c.CAs = r.authorities(v) }},
		field{"names", func(v value) {
			for _, item := range v.list() {
				name, ok := r.text(item)
				if _, err := netip.ParseAddr(name); ok && err != nil && !hostName.MatchString(name) {
					r.fail(item, "%q is neither an IP address nor a host name", name)
				}
				c.Names = append(c.Names, name)
			}
		}},
	)
	if len(c.Names) == 0 {
		return
	}
	r.need(v, "ca", "carrier-ca.pem")
	for _, p := range t.peers {
		if p.Transport != sip.TLS {
			r.fail(p.source, "%s can show no certificate, and tls.names asks for one: write tls://", p.Endpoint)
		}
	}
}

// checkCertificates looks for one that a TLS listener can show.
func (r *reader) checkCertificates(root value) {
	c := &r.config
	listens := slices.ContainsFunc(c.SIP.Listen, func(e sip.Endpoint) bool { return e.Transport == sip.TLS })
	has := c.SIP.Certificate != nil || slices.ContainsFunc(c.Trunks, func(t Trunk) bool { return t.TLS.Certificate != nil })
	if listens && !has && len(r.errors) == 0 {
		r.fail(root.place("sip").place("listen"), "a tls listener needs a certificate: give sip.tls.certificate and sip.tls.key")
	}
}
