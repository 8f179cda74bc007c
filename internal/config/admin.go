package config

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"

	"github.com/isthmus/isthmus/internal/config/yamlfile"
	"github.com/isthmus/isthmus/sip"
)

// These constants bound the length of a token.
const (
	minToken = 16
	maxToken = 512
)

// Admin is the section "admin".
type Admin struct {
	Listen netip.AddrPort // the zero value if the API is off
	// Token may be empty only if Listen is on loopback.
	Token       string
	Certificate *tls.Certificate // nil for plain HTTP
}

// Scheme returns the scheme of the API's URL.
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

func adminSection(a *Admin, l *listeners) form {
	return section(
		key("listen", adminListener(&a.Listen, l), "The API listens here. Any address but loopback needs a token.").without("off"),
		key("token", token(&a.Token), "Clients must present this token.").reloads(&a.Token),
		key("token_env", tokenFromEnv(&a.Token), "This variable holds the token, instead of `token`.").insteadOf("token").reloads(&a.Token),
		key("tls", keyPair(&a.Certificate),
			"With a certificate, the API speaks only HTTPS. A reload can renew it, but cannot turn TLS on or off.").reloads(&a.Certificate),
	).thenIfValid(func(v value) {
		if !v.Has("token") && !v.Has("token_env") && a.Listen.IsValid() && !a.Listen.Addr().IsLoopback() {
			v.Place("listen").Fail(`%s is not a loopback address, so the admin API needs a "token" or a "token_env": give one, or write 127.0.0.1:%d`,
				a.Listen.Addr(), a.Listen.Port())
		}
	})
}

func token(to *string) form {
	return scalar("16 to 512 ASCII characters without spaces", func(v value) {
		if v.Kind == yamlfile.Null {
			v.Fail("the token is empty; one that starts with # or & needs quotes")
		} else if v.Expect(yamlfile.Scalar) && v.Accept(CheckToken(v.Raw)) {
			*to = v.Raw
		}
	})
}

func tokenFromEnv(to *string) form {
	var found string
	return passwordFromEnv(&found).then(func(v value) {
		if token := strings.TrimSpace(found); token == "" && found != "" {
			v.Fail("the environment variable %s holds only blanks", strings.TrimSpace(v.Raw))
		} else if token != "" && v.Accept(CheckToken(token)) {
			*to = token
		}
	})
}

func adminListener(to *netip.AddrPort, l *listeners) form {
	return text("an IP address and a port, such as `127.0.0.1:8080`", func(v value, text string) {
		host, portText, err := net.SplitHostPort(text)
		port, portErr := strconv.ParseUint(portText, 10, 16)
		a := locate(sip.Endpoint{Transport: sip.TCP, Host: cmp.Or(host, "0.0.0.0"), Port: uint16(port)})
		switch {
		case text == "":
		case err != nil || portErr != nil:
			v.Fail("want an address and a port, such as 127.0.0.1:8080, found %q", text)
		case !a.ip.IsValid() || a.ip.IsMulticast():
			v.Fail("want an IP address of this host, found %q", host)
		case l.claim(v, a.Endpoint):
			*to = netip.AddrPortFrom(a.ip, a.Port)
		}
	}).matching(`^$|:[0-9]+$`)
}
