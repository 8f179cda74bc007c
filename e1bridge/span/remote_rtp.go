package span

import (
	"net/netip"
	"slices"
)

// remoteRTP decides whose RTP belongs to the call. RTP from the address and port in the peer's SDP always does. Until a
// packet has come from there, the call can latch to one other source that sends two packets in sequence: another port of
// that host, or an address in a network that the operator has named. That source stays until the SDP changes.
type remoteRTP struct {
	latch []netip.Prefix

	described   netip.AddrPort
	source      netip.AddrPort // the source that is accepted, or zero until there is one
	destination netip.AddrPort

	candidate candidate
}

// candidate is a source, and the packet that it must send next.
type candidate struct {
	from     netip.AddrPort
	ssrc     uint32
	sequence uint16
}

// describe takes the address in the peer's SDP. A peer that holds the call with 0.0.0.0 keeps its address, and may go on
// sending music.
func (p *remoteRTP) describe(at netip.AddrPort) {
	if at != p.described && !at.Addr().IsUnspecified() {
		*p = remoteRTP{latch: p.latch, described: at, destination: at}
	}
}

// mayBe reports whether a source could be the peer. It is cheap enough to ask before a packet is parsed.
func (p *remoteRTP) mayBe(from netip.AddrPort) bool {
	if from == p.described || from == p.source {
		return true
	}
	return p.described.IsValid() && !p.source.IsValid() && (from.Addr() == p.described.Addr() ||
		slices.ContainsFunc(p.latch, func(network netip.Prefix) bool { return network.Contains(from.Addr()) }))
}

// admits reports whether a well-formed packet from a source that passed mayBe is accepted.
func (p *remoteRTP) admits(from netip.AddrPort, ssrc uint32, sequence uint16) bool {
	switch {
	case from == p.source:
	case from == p.described:
		p.source, p.destination = from, from
	case p.candidate != candidate{from, ssrc, sequence}:
		p.candidate = candidate{from, ssrc, sequence + 1}
		return false
	case from.Addr() == p.described.Addr():
		p.source = from // The peer sends from one port, and listens on the other.
	default:
		p.source, p.destination = from, from
	}
	return true
}
