package wire

import (
	"errors"
	"net/netip"
	"strconv"
	"strings"

	"github.com/isthmus/isthmus/internal/lib/sipuri"
)

// These are the ports of SIP where a URI or Via names none (RFC 3261 19.1.2).
const (
	DefaultPort    = 5060
	DefaultTLSPort = 5061
)

// IsSecure reports whether a URI has the scheme sips.
func IsSecure(uri string) bool {
	scheme, _, _ := strings.Cut(uri, ":")
	return strings.EqualFold(scheme, "sips")
}

// Params is the text of a header's semicolon-separated parameters.
type Params string

// Lookup finds a parameter, whatever its letter case.
func (p Params) Lookup(name string) (value string, ok bool) {
	return sipuri.HeaderParam(string(p), name)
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
	spec, params := sipuri.Cut(s, ';')
	a := Address{URI: spec, Params: Params(params)}
	if _, bracketed := sipuri.Cut(spec, '<'); bracketed != "" {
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
	host, params := sipuri.Host(uri)
	transport, _ := sipuri.HeaderParam(params, "transport")
	host, port, ok := splitPort(host, IsSecure(uri) || strings.EqualFold(transport, "tls"))
	ip, err := netip.ParseAddr(host)
	return netip.AddrPortFrom(ip.Unmap(), port), ok && err == nil
}

// Authority returns a SIP URI's host, as it is written, and its port.
func Authority(uri string) string {
	hostPort, _ := sipuri.Host(uri)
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
	// RPort is set if the sender wants responses at its source port (RFC 3581).
	RPort bool
}

func parseVia(line string) (Via, error) {
	top, _ := sipuri.Cut(line, ',')
	hop, params := sipuri.Cut(top, ';')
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
