package config

import (
	"net/netip"
	"slices"

	"github.com/isthmus/isthmus/sip"
)

// maxListeners bounds sip.listen.
const maxListeners = 64

// listeners are the sockets that the file has named so far, no two of which may collide.
type listeners struct {
	sip    []sip.Endpoint
	others []socket
	// sipUnknown is set if sip.listen has an error, so that no peer is blamed for being out of reach.
	sipUnknown bool
}

// socket is a listener other than SIP's, with the path of the key that names it.
type socket struct {
	address
	path string
}

// sipForm is the value of sip.listen.
func (l *listeners) sipForm(to *[]sip.Endpoint) form {
	items := list(sipAddress(func(v value, a address) {
		if l.isFree(v, a) {
			a.SRV = false
			l.sip = append(l.sip, a.Endpoint)
		}
	}))
	return items.readBy(func(v value) {
		l.sip, l.sipUnknown = nil, true
		if n := len(v.List()); n == 0 || n > maxListeners {
			v.Fail("want 1 to %d listeners, such as udp://127.0.0.1:5060", maxListeners)
			return
		}
		l.sipUnknown = !v.Try(items.read)
		*to = l.sip
	})
}

// isFree reports whether no other listener has the socket, and notes an error if one has.
func (l *listeners) isFree(v value, a address) bool {
	if i := slices.IndexFunc(l.others, func(s socket) bool { return a.collides(s.address) }); i >= 0 {
		v.Fail("%s is taken by %s", a.Endpoint, l.others[i].path)
		return false
	}
	if i := slices.IndexFunc(l.sip, func(e sip.Endpoint) bool { return a.collides(locate(e)) }); i >= 0 {
		v.Fail("%s is taken by the SIP listener %s", a.Endpoint, l.sip[i])
		return false
	}
	return true
}

// claim gives a socket to the key v and returns true, or notes an error if another listener has it.
func (l *listeners) claim(v value, e sip.Endpoint) bool {
	free := l.isFree(v, locate(e))
	if free {
		l.others = append(l.others, socket{locate(e), v.Path})
	}
	return free
}

func (l *listeners) claimUDP(v value, at netip.AddrPort) {
	l.claim(v, sip.Endpoint{Transport: sip.UDP, Host: at.Addr().String(), Port: at.Port()})
}

// checkReach looks for a SIP listener to send to the peer from. It must be of the peer's address
// family, and on UDP if the peer is. A host name may be of either family.
func (l *listeners) checkReach(v value, p address) {
	var found, routable bool
	for _, e := range l.sip {
		own := locate(e)
		if own.Transport == p.Transport && own.hostPort() == p.hostPort() {
			v.Warn("%s is the gateway's own listener, so calls to it come back", p.Endpoint)
		}
		sameFamily := !own.ip.IsValid() || !p.ip.IsValid() || own.ip.Is4() == p.ip.Is4()
		if sameFamily && (p.Transport != sip.UDP || own.Transport == sip.UDP) {
			found, routable = true, routable || !own.ip.IsLoopback()
		}
	}
	example := sip.Endpoint{Transport: p.Transport, Host: "0.0.0.0", Port: 5060}
	if p.ip.Is6() {
		example.Host = "::"
	}
	if p.ip.IsLoopback() {
		example.Host = p.ip.String()
	}
	switch {
	case l.sipUnknown:
	case !found:
		v.Fail("no listener can reach %s: add one such as %s to sip.listen", p.Endpoint, example)
	case !routable && !p.ip.IsLoopback():
		v.Warn("sip.listen has only loopback addresses, which cannot reach %s if that is another host", p.Endpoint)
	}
}
