package relay

import (
	"cmp"
	"net/netip"

	"github.com/isthmus/isthmus/call"
)

// aim is where one socket sends, and whom it hears. Its zero value does neither.
//
// Behind NAT, the address in a party's SDP is useless, and only its packets show
// the right one. They are believed if they come from the host that the call's
// signalling comes from, and only the first time (RFC 7362).
type aim struct {
	declared netip.AddrPort // in SDP
	reach    reach
	to       netip.AddrPort
	latched  bool           // nothing but to, and declared, is heard
	former   netip.AddrPort // to, under the SDP before this one
}

// reach says when a party may have its media sent to the address in its SDP.
type reach uint8

const (
	never     reach = iota
	onceHeard       // when a packet has come from that host
	atOnce
)

// declare takes an address from SDP. A new one opens the latch.
func (a *aim) declare(addr netip.AddrPort, reach reach) {
	if addr == a.declared {
		return
	}
	*a = aim{declared: addr, reach: reach, former: a.to}
	if reach == atOnce {
		a.to = addr
	}
}

// hear reports whether a packet is the party's, and learns from its source.
func (a *aim) hear(source netip.AddrPort, party call.Side) bool {
	atDeclaredHost := a.reach != never && source.Addr() == a.declared.Addr()
	switch {
	case a.declared.Port() == 0:
		return false
	case a.reach != never && source == a.declared:
		a.to, a.latched = source, true
	case a.latched:
		return source == a.to
	case atDeclaredHost && (!party.Phone || source == a.former):
		// A media gateway may send from another port than it listens on.
		a.to = cmp.Or(a.to, a.declared)
	case source.Addr() == party.Remote:
		// What was on its way from the former port must not shut the new one out.
		a.to, a.latched = source, source != a.former
	default:
		return false
	}
	return true
}
