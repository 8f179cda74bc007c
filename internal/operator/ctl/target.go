// Package ctl implements "b2bua ctl": it is a client of the admin API, and prints the responses as tables or JSON.
package ctl

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"os"
	"strings"

	"github.com/isthmus/isthmus/internal/config"
)

const (
	// DefaultURL is where the example configurations and the demo listen.
	DefaultURL = "http://127.0.0.1:8080"
	// TokenVariable is the environment variable that may hold the token.
	TokenVariable = "ISTHMUS_ADMIN_TOKEN"
)

// Options say how to find a gateway. Each may be empty.
type Options struct {
	URL, Config, TokenFile, CAFile string
}

// target is a gateway's address, with the credentials for it.
type target struct {
	url   string // the base URL, without a final slash
	token string
	// tokenFrom says where the token came from, or why there is none.
	tokenFrom string
	tls       tls.Config
}

// find works out the gateway's URL, token and certificate authorities. A flag overrides the
// environment, which overrides the configuration.
func (t *target) find(o Options) (err error) {
	var access config.Access
	if o.Config != "" {
		if access, err = config.LoadAccess(o.Config); err != nil {
			return err
		}
	}
	if o.Config != "" && o.URL == "" {
		t.url, err = urlOf(access, o.Config)
	} else {
		t.url, err = parseURL(cmp.Or(o.URL, DefaultURL))
	}
	return cmp.Or(err, t.findToken(o, access), t.trust(o, access))
}

func urlOf(a config.Access, file string) (string, error) {
	ip, scheme := a.Listen.Addr(), "http"
	switch {
	case !a.Listen.IsValid():
		return "", fmt.Errorf("%s has no admin.listen, so its gateway has no admin API", file)
	case a.Listen.Port() == 0:
		return "", fmt.Errorf("%s lets the system pick the admin API's port: take it from the gateway's log, and give --admin", file)
	case ip == netip.IPv4Unspecified():
		ip = netip.AddrFrom4([4]byte{127, 0, 0, 1})
	case ip == netip.IPv6Unspecified():
		ip = netip.IPv6Loopback()
	}
	if a.Certificate != nil {
		scheme = "https"
	}
	return (&url.URL{Scheme: scheme, Host: netip.AddrPortFrom(ip, a.Listen.Port()).String()}).String(), nil
}

func parseURL(text string) (string, error) {
	if !strings.Contains(text, "://") {
		text = "http://" + text
	}
	switch u, err := url.Parse(text); {
	case strings.Contains(text, "@"):
		return "", errors.New("--admin may hold no token, since other users can read a command line: use --token-file or " + TokenVariable)
	case err != nil, u.Scheme != "http" && u.Scheme != "https", u.Hostname() == "", strings.ContainsAny(text, "?#"):
		return "", errors.New("--admin: want a URL such as " + DefaultURL)
	default:
		return strings.TrimRight(u.String(), "/"), nil
	}
}

func (t *target) findToken(o Options, a config.Access) (err error) {
	switch inEnv := strings.TrimSpace(os.Getenv(TokenVariable)); {
	case o.TokenFile != "":
		t.tokenFrom = o.TokenFile
		t.token, err = config.LoadToken(o.TokenFile)
	case inEnv != "":
		t.token, t.tokenFrom = inEnv, TokenVariable
		if err := config.CheckToken(inEnv); err != nil {
			return fmt.Errorf("%s: %w", TokenVariable, err)
		}
	case a.Token != "":
		t.token, t.tokenFrom = a.Token, o.Config
	case len(a.Unset) > 0:
		t.tokenFrom = a.Unset[0].String()
	default:
		t.tokenFrom = "give -c FILE or --token-file FILE, or set " + TokenVariable
	}
	return err
}

// trust adds the configuration's own certificate to the host's authorities. It expects the name
// in that certificate, because admin.listen is an IP address, which few certificates list.
func (t *target) trust(o Options, a config.Access) error {
	if o.CAFile == "" && a.Certificate == nil {
		return nil
	}
	system, _ := x509.SystemCertPool() // A container may have no system pool.
	t.tls.RootCAs = cmp.Or(system, x509.NewCertPool())
	t.tls.RootCAs.AppendCertsFromPEM(a.Certificate)
	if leaf := firstCertificate(a.Certificate); leaf != nil && o.URL == "" {
		if len(leaf.DNSNames) > 0 {
			t.tls.ServerName = leaf.DNSNames[0]
		} else if len(leaf.IPAddresses) > 0 {
			t.tls.ServerName = leaf.IPAddresses[0].String()
		}
	}
	if o.CAFile == "" {
		return nil
	}
	text, err := config.LoadText(o.CAFile)
	if err == nil && !t.tls.RootCAs.AppendCertsFromPEM(text) {
		return fmt.Errorf("%s holds no certificate in PEM", o.CAFile)
	}
	return err
}

func firstCertificate(text []byte) *x509.Certificate {
	for block, rest := pem.Decode(text); block != nil; block, rest = pem.Decode(rest) {
		if certificate, err := x509.ParseCertificate(block.Bytes); err == nil {
			return certificate
		}
	}
	return nil
}
