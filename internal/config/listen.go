package config

import (
	"net"
	"net/netip"
	"regexp"
	"strconv"
	"strings"

	"github.com/isthmus/isthmus/sip"
)

// address is an endpoint with its IP address, where that is known without DNS.
type address struct {
	sip.Endpoint
	ip netip.Addr // not valid for a host name
}

func locate(e sip.Endpoint) address {
	if strings.EqualFold(e.Host, "localhost") { // RFC 6761 6.3
		return address{e, netip.AddrFrom4([4]byte{127, 0, 0, 1})}
	}
	ip, _ := netip.ParseAddr(e.Host)
	return address{e, ip.Unmap()}
}

// hostPort returns one spelling for all ways to write the address and port.
func (l address) hostPort() string {
	host := strings.ToLower(strings.TrimSuffix(l.Host, "."))
	if l.ip.IsValid() {
		host = l.ip.String()
	}
	return net.JoinHostPort(host, strconv.Itoa(int(l.Port)))
}

// collides reports whether a host would refuse to open both.
func (l address) collides(o address) bool {
	wildcard := l.ip.IsValid() && l.ip.BitLen() == o.ip.BitLen() && (l.ip.IsUnspecified() || o.ip.IsUnspecified())
	return (l.Transport == sip.UDP) == (o.Transport == sip.UDP) && l.Port == o.Port && l.Port != 0 && (wildcard || l.hostPort() == o.hostPort())
}

var hostName = regexp.MustCompile(`^([\w-]+\.)*[\w-]+\.?$`)

// endpoint reads the address of a listener or a peer.
func (r *reader) endpoint(v value) (address, bool) {
	text, ok := r.text(v)
	if !ok {
		return address{}, false
	}
	e, err := sip.ParseEndpoint(text)
	switch l := locate(e); {
	case err != nil:
		r.fail(v, "%v", err)
	case !l.ip.IsValid() && !hostName.MatchString(e.Host):
		r.fail(v, "%q is neither an IP address nor a host name", e.Host)
	case l.ip.IsMulticast():
		r.fail(v, "%s is a multicast address", l.ip)
	default:
		return l, true
	}
	return address{}, false
}

// maxListeners bounds sip.listen.
const maxListeners = 64

func (r *reader) readListeners(v value) {
	before, items := len(r.errors), v.list()
	if len(items) == 0 || len(items) > maxListeners {
		r.fail(v, "want 1 to %d listeners, such as udp://127.0.0.1:5060", maxListeners)
		items = nil
	}
	r.config.SIP.Listen = nil
	for _, item := range items {
		if l, ok := r.endpoint(item); ok && r.isFree(item, l) {
			l.SRV = false
			r.config.SIP.Listen = append(r.config.SIP.Listen, l.Endpoint)
		}
	}
	r.deaf = len(r.errors) > before
}

// isFree reports whether no SIP listener has l's socket, and notes an error if one has.
func (r *reader) isFree(v value, l address) bool {
	for _, other := range r.config.SIP.Listen {
		if l.collides(locate(other)) {
			r.fail(v, "%s is taken by the SIP listener %s", l.Endpoint, other)
			return false
		}
	}
	return true
}
