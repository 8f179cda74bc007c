package relay

import (
	"cmp"
	"net/netip"

	"github.com/isthmus/isthmus/call"
)

// latch decides where one socket sends, and whose packets it accepts. Its zero value does neither.
//
// Behind NAT, the address in a party's SDP is useless, and only its packets show the right one. The socket latches to
// the first packet from the host that the call's signalling comes from (RFC 7362).
type latch struct {
	declared netip.AddrPort // This is the address in the party's SDP.
	reach    reach
	to       netip.AddrPort
	latched  bool           // Only packets from to and from declared are accepted.
	former   netip.AddrPort // This was the destination under the previous SDP.
}

// reach says when a party may have its media sent to the address in its SDP.
type reach uint8

const (
	never     reach = iota
	onceHeard       // A packet must first have come from that host.
	atOnce
)

// declare takes an address from SDP. A new address opens the latch again.
func (l *latch) declare(addr netip.AddrPort, reach reach) {
	if addr == l.declared {
		return
	}
	*l = latch{declared: addr, reach: reach, former: l.to}
	if reach == atOnce {
		l.to = addr
	}
}

// accept reports whether a packet is the party's, and may latch to its source.
func (l *latch) accept(source netip.AddrPort, party call.Side) bool {
	atDeclaredHost := l.reach != never && source.Addr() == l.declared.Addr()
	switch {
	case l.declared.Port() == 0:
		return false
	case l.reach != never && source == l.declared:
		l.to, l.latched = source, true
	case l.latched:
		return source == l.to
	case atDeclaredHost && (!party.Phone || source == l.former):
		// A media gateway may send from another port than it listens on.
		l.to = cmp.Or(l.to, l.declared)
	case source.Addr() == party.Remote:
		// A packet that was still on its way from the former port must not lock the new port out.
		l.to, l.latched = source, source != l.former
	default:
		return false
	}
	return true
}
