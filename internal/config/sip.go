package config

import (
	"crypto/tls"
	"strings"
	"unicode"

	"github.com/isthmus/isthmus/sip"
)

// SIP is the section "sip".
type SIP struct {
	Listen      []sip.Endpoint
	Realm       string
	Certificate *tls.Certificate
	DNS         sip.DNS
}

func sipSection(s *SIP, l *listeners) form {
	realm := text("ASCII text without quotes or backslashes", func(v value, realm string) {
		if realm == "" || strings.ContainsFunc(realm, func(c rune) bool { return c == '"' || c == '\\' || c > '~' || unicode.IsControl(c) }) {
			v.Fail("want ASCII text without quotes or backslashes, found %q", realm)
		}
		s.Realm = realm
	})
	return section(
		key("listen", l.sipForm(&s.Listen), "The gateway listens for SIP on these 1 to 64 addresses. The port defaults to 5060, or to "+
			"5061 for TLS, and port 0 picks a free one. `0.0.0.0` stands for every IPv4 address, and `[::]` for every IPv6 address.",
		).or("udp://127.0.0.1:5060", "tcp://127.0.0.1:5060"),
		key("realm", realm, "The gateway names this realm in its digest challenges.").or(sip.DefaultRealm).reloads(&s.Realm),
		key("dns", section(
			key("server", udpAddress(&s.DNS.Server, 53), "The gateway asks this name server.").without("the host's name servers"),
			key("refresh", duration(&s.DNS.Refresh, second, 24*hour), "The names are looked up again after this time.").zeroMeans("60s"),
		), "These keys say how the host names of peers are looked up.").reloads(&s.DNS),
		key("tls", keyPair(&s.Certificate),
			"The gateway shows this certificate to users, and to trunks that have none of their own.").reloads(&s.Certificate),
	)
}
