package span

import (
	"net/netip"
	"slices"
)

// party decides whose RTP is the call's. The address and port in the peer's SDP
// always are. Until something has come from there, one other source can earn its
// place with two packets in sequence: another port of that host, or an address
// in a network that the operator has named. It then stays until the SDP moves.
type party struct {
	latch []netip.Prefix

	described   netip.AddrPort
	source      netip.AddrPort // zero until there is one
	destination netip.AddrPort

	candidate candidate
}

// candidate is a source, and the packet that it must send next.
type candidate struct {
	from     netip.AddrPort
	ssrc     uint32
	sequence uint16
}

// describe takes the address in the peer's SDP. One that holds the call with
// 0.0.0.0 stays where it was, and may go on sending music.
func (p *party) describe(at netip.AddrPort) {
	if at != p.described && !at.Addr().IsUnspecified() {
		*p = party{latch: p.latch, described: at, destination: at}
	}
}

// mayBe is asked before a packet is parsed.
func (p *party) mayBe(from netip.AddrPort) bool {
	if from == p.described || from == p.source {
		return true
	}
	return p.described.IsValid() && !p.source.IsValid() && (from.Addr() == p.described.Addr() ||
		slices.ContainsFunc(p.latch, func(network netip.Prefix) bool { return network.Contains(from.Addr()) }))
}

// admits takes a well-formed packet from a source that may be the party.
func (p *party) admits(from netip.AddrPort, ssrc uint32, sequence uint16) bool {
	switch {
	case from == p.source:
	case from == p.described:
		p.source, p.destination = from, from
	case p.candidate != candidate{from, ssrc, sequence}:
		p.candidate = candidate{from, ssrc, sequence + 1}
		return false
	case from.Addr() == p.described.Addr():
		p.source = from // it sends from one port, and listens on the other
	default:
		p.source, p.destination = from, from
	}
	return true
}
