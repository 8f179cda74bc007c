package config

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"strconv"
	"strings"

	"github.com/isthmus/isthmus/sip"
)

// The bounds of a token's length.
const (
	minToken = 16
	maxToken = 512
)

// Admin is the section "admin".
type Admin struct {
	Listen netip.AddrPort // the zero value turns the API off
	// Token may be empty only if Listen is on loopback.
	Token       string
	Certificate *tls.Certificate // nil for plain HTTP
}

// Scheme returns that of the API's URL.
func (a Admin) Scheme() string {
	if a.Certificate != nil {
		return "https"
	}
	return "http"
}

// CheckToken says what is wrong with a token of the admin API, and never quotes it.
func CheckToken(token string) error {
	switch {
	case strings.ContainsFunc(token, func(c rune) bool { return c <= ' ' || c > '~' }):
		return errors.New("a token is one word of ASCII letters, digits and signs")
	case len(token) < minToken || len(token) > maxToken:
		return fmt.Errorf("a token has %d to %d characters: \"openssl rand -hex 16\" makes one", minToken, maxToken)
	default:
		return nil
	}
}

func (r *reader) readAdmin(v value) {
	a := &r.config.Admin
	clean := r.clean(func() {
		r.fields(v,
			field{"listen", r.readAdminListener}, field{"token", r.readToken}, field{"token_env", r.readTokenFromEnv},
			field{"tls", func(v value) { a.Certificate = r.keyPair(v) }},
		)
	})
	_, inFile := v.get("token")
	variable, inEnv := v.get("token_env")
	switch {
	case inFile && inEnv:
		r.fail(variable, `give "token" or "token_env", not both`)
	case clean && !inFile && !inEnv && a.Listen.IsValid() && !a.Listen.Addr().IsLoopback():
		listen, _ := v.get("listen")
		r.fail(listen, `%s is not a loopback address, so the admin API needs a "token" or a "token_env": give one, or write 127.0.0.1:%d`,
			a.Listen.Addr(), a.Listen.Port())
	}
}

func (r *reader) readToken(v value) {
	if v.kind == null {
		r.fail(v, "the token is empty; one that starts with # or & needs quotes")
	} else if r.expect(v, scalar) && r.accept(v, CheckToken(v.text)) {
		r.config.Admin.Token = v.text
	}
}

func (r *reader) readTokenFromEnv(v value) {
	if token := strings.TrimSpace(r.passwordFromEnv(v)); token != "" && r.accept(v, CheckToken(token)) {
		r.config.Admin.Token = token
	} else if name := strings.TrimSpace(v.text); token == "" && os.Getenv(name) != "" {
		r.fail(v, "the environment variable %s holds only blanks", name)
	}
}

func (r *reader) readAdminListener(v value) {
	text, ok := r.text(v)
	if !ok || text == "" {
		return
	}
	host, portText, err := net.SplitHostPort(text)
	port, portErr := strconv.ParseUint(portText, 10, 16)
	l := locate(sip.Endpoint{Transport: sip.TCP, Host: cmp.Or(host, "0.0.0.0"), Port: uint16(port)})
	switch {
	case err != nil || portErr != nil:
		r.fail(v, "want an address and a port, such as 127.0.0.1:8080, found %q", text)
	case !l.ip.IsValid() || l.ip.IsMulticast():
		r.fail(v, "want an IP address of this host, found %q", host)
	case r.isFree(v, l):
		r.config.Admin.Listen = netip.AddrPortFrom(l.ip, l.Port)
	}
}
