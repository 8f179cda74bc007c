package wire

import (
	"errors"
	"net/netip"
	"strconv"
	"strings"
)

// SIP's ports where a URI or Via names none (RFC 3261 19.1.2).
const (
	DefaultPort    = 5060
	DefaultTLSPort = 5061
)

// IsSecure reports whether a URI has the scheme sips.
func IsSecure(uri string) bool {
	scheme, _, _ := strings.Cut(uri, ":")
	return strings.EqualFold(scheme, "sips")
}

// cut splits s at the first separator outside quotes and angle brackets, and
// trims both halves.
func cut(s string, separator byte) (before, after string) {
	quoted, bracketed := false, false
	for i := 0; i < len(s); i++ {
		switch c := s[i]; {
		case quoted && c == '\\':
			i++
		case c == '"' && !bracketed:
			quoted = !quoted
		case quoted:
		case c == separator && !bracketed:
			return strings.TrimSpace(s[:i]), strings.TrimSpace(s[i+1:])
		case c == '<':
			bracketed = true
		case c == '>':
			bracketed = false
		}
	}
	return strings.TrimSpace(s), ""
}

// Params is the text of semicolon-separated parameters.
type Params string

// Lookup finds a parameter, whatever its letter case.
func (p Params) Lookup(name string) (value string, ok bool) {
	for rest := string(p); rest != ""; {
		var param string
		param, rest = cut(rest, ';')
		if key, value := cut(param, '='); strings.EqualFold(key, name) {
			return value, true
		}
	}
	return "", false
}

// Address is the value of From, To, Contact and their like (RFC 3261 20.10),
// less the display name, which no dialog needs.
type Address struct {
	URI    string
	Params Params
	Tag    string
}

// ParseAddress reads a name-addr or an addr-spec, and its parameters.
func ParseAddress(s string) (Address, error) {
	spec, params := cut(s, ';')
	a := Address{URI: spec, Params: Params(params)}
	if _, bracketed := cut(spec, '<'); bracketed != "" {
		uri, _, closed := strings.Cut(bracketed, ">")
		if !closed {
			return Address{}, errors.New("no closing >")
		}
		a.URI = strings.TrimSpace(uri)
	}
	scheme, rest, _ := strings.Cut(a.URI, ":")
	if scheme == "" || rest == "" || strings.ContainsFunc(a.URI, breaksURI) {
		return Address{}, errors.New("no URI")
	}
	a.Tag, _ = a.Params.Lookup("tag")
	return a, nil
}

// breaksURI reports whether r would end a URI that is written out again.
func breaksURI(r rune) bool { return r <= ' ' || r == 0x7f || r == '<' || r == '>' || r == '"' }

// HostPort returns where a SIP URI points, if its host is an IP address.
func HostPort(uri string) (netip.AddrPort, bool) {
	host, params := splitAfterUser(uri)
	transport, _ := params.Lookup("transport")
	host, port, ok := splitPort(host, IsSecure(uri) || strings.EqualFold(transport, "tls"))
	ip, err := netip.ParseAddr(host)
	return netip.AddrPortFrom(ip.Unmap(), port), ok && err == nil
}

// Authority returns a SIP URI's host, as it is written, and its port.
func Authority(uri string) string {
	hostPort, _ := splitAfterUser(uri)
	if strings.LastIndexByte(hostPort, ':') <= strings.LastIndexByte(hostPort, ']') {
		hostPort += ":" + strconv.Itoa(DefaultPort)
	}
	return hostPort
}

// User returns the user of a SIP URI or all of a tel URI, with its parameters.
func User(uri string) string {
	scheme, rest, _ := strings.Cut(uri, ":")
	if user, _, ok := strings.Cut(rest, "@"); ok || strings.EqualFold(scheme, "tel") {
		return user
	}
	return ""
}

// URIParams returns the parameters after a SIP URI's host.
func URIParams(uri string) Params {
	_, params := splitAfterUser(uri)
	return params
}

func splitAfterUser(uri string) (hostPort string, params Params) {
	_, rest, _ := strings.Cut(uri, ":")
	if _, afterUser, ok := strings.Cut(rest, "@"); ok {
		rest = afterUser
	}
	rest, _, _ = strings.Cut(rest, "?")
	hostPort, tail, _ := strings.Cut(rest, ";")
	return hostPort, Params(tail)
}

func splitPort(s string, secure bool) (host string, port uint16, ok bool) {
	port = DefaultPort
	if secure {
		port = DefaultTLSPort
	}
	if i := strings.LastIndexByte(s, ':'); i > strings.LastIndexByte(s, ']') {
		n, err := strconv.ParseUint(strings.TrimSpace(s[i+1:]), 10, 16)
		if err != nil || n == 0 {
			return "", 0, false
		}
		s, port = s[:i], uint16(n)
	}
	host = strings.Trim(s, "[] \t")
	return host, port, host != ""
}

// Via is what a Via header says of one hop (RFC 3261 20.42).
type Via struct {
	Host   string
	Port   uint16
	Branch string
	RPort  bool // the sender wants responses at its source port (RFC 3581)
}

func parseVia(line string) (Via, error) {
	top, _ := cut(line, ',')
	hop, params := cut(top, ';')
	transportAndHost := strings.TrimSpace(hop[strings.LastIndexByte(hop, '/')+1:])
	blank := strings.IndexAny(transportAndHost, " \t")
	host, port, ok := splitPort(transportAndHost[blank+1:], strings.EqualFold(transportAndHost[:max(blank, 0)], "TLS"))
	if blank < 0 || !ok {
		return Via{}, errors.New("no usable Via")
	}
	v := Via{Host: host, Port: port}
	v.Branch, _ = Params(params).Lookup("branch")
	_, v.RPort = Params(params).Lookup("rport")
	return v, nil
}
