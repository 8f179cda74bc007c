package capture

import (
	"fmt"
	"net/netip"
	"slices"
	"time"
)

// These are IANA's IP protocol numbers.
const (
	protocolHopByHop    = 0
	protocolTCP         = 6
	protocolUDP         = 17
	protocolRouting     = 43
	protocolFragment    = 44
	protocolDestination = 60
	protocolSCTP        = 132
)

const (
	skipMalformedIP  = "a malformed IP packet"
	skipLoneFragment = "an IP datagram that lacks a fragment"
)

// packet is an IP packet, or a fragment of one.
type packet struct {
	datagramID
	offset  int
	more    bool
	payload []byte
}

type datagramID struct {
	source, destination netip.Addr
	protocol            uint8
	identification      uint32
}

func (d *decoder) ip(b []byte, snapped bool) {
	var p packet
	switch ok := p.parse(b); {
	case !ok && snapped:
		d.skip(skipSnapped)
		return
	case !ok:
		d.skip(skipMalformedIP)
		return
	case p.more || p.offset > 0:
		p.payload = d.reassemble(p)
		if p.payload == nil {
			return
		}
	}
	if p.source.Is6() && !p.skipExtensions() { // More extension headers may follow a fragment header.
		d.skip(skipMalformedIP)
		return
	}
	if p.protocol != protocolTCP && p.protocol != protocolUDP && p.protocol != protocolSCTP {
		d.skip(fmt.Sprintf("a packet of IP protocol %d, which is not SCTP, TCP or UDP", p.protocol))
		return
	}
	if len(p.payload) < udpHeader { // UDP has the shortest header of the three.
		d.skip(skipMalformedIP)
		return
	}
	d.Source = netip.AddrPortFrom(p.source, be.Uint16(p.payload))
	d.Destination = netip.AddrPortFrom(p.destination, be.Uint16(p.payload[2:]))
	switch p.protocol {
	case protocolTCP:
		d.tcp(p.payload)
	case protocolUDP:
		d.udp(p.payload)
	default:
		d.Transport = "SCTP"
		d.sctp(p.payload)
	}
}

// parse reads an IPv4 or IPv6 header. It verifies no checksum, because a capture on the
// sending host is taken before the network card fills checksums in.
func (p *packet) parse(b []byte) (ok bool) {
	const ipv4Header, ipv6Header, fragmentHeader = 20, 40, 8
	switch {
	case len(b) >= ipv4Header && b[0]>>4 == 4:
		header, length, fragment := int(b[0]&0x0f)*4, int(be.Uint16(b[2:])), be.Uint16(b[6:])
		if length == 0 { // Segmentation offload leaves the length to the network card.
			length = len(b)
		}
		if header < ipv4Header || header > length || length > len(b) {
			return false
		}
		p.source, p.destination = netip.AddrFrom4([4]byte(b[12:])), netip.AddrFrom4([4]byte(b[16:]))
		p.protocol, p.identification, p.payload = b[9], uint32(be.Uint16(b[4:])), b[header:length]
		p.offset, p.more = int(fragment&0x1fff)*8, fragment&0x2000 != 0
		return true
	case len(b) >= ipv6Header && b[0]>>4 == 6:
		length := ipv6Header + int(be.Uint16(b[4:]))
		if length > len(b) {
			return false
		}
		p.source, p.destination = netip.AddrFrom16([16]byte(b[8:])), netip.AddrFrom16([16]byte(b[24:]))
		p.protocol, p.payload = b[6], b[ipv6Header:length]
		if !p.skipExtensions() || p.protocol == protocolFragment && len(p.payload) < fragmentHeader {
			return false
		}
		h := p.payload
		if p.protocol == protocolFragment {
			p.protocol, p.identification, p.payload = h[0], be.Uint32(h[4:]), h[fragmentHeader:]
			p.offset, p.more = int(be.Uint16(h[2:])&^7), h[3]&1 != 0
		}
		return true
	default:
		return false
	}
}

func (p *packet) skipExtensions() bool {
	for p.protocol == protocolHopByHop || p.protocol == protocolRouting || p.protocol == protocolDestination {
		if len(p.payload) < 2 || len(p.payload) < (int(p.payload[1])+1)*8 {
			return false
		}
		p.protocol, p.payload = p.payload[0], p.payload[(int(p.payload[1])+1)*8:]
	}
	return true
}

// reassemblyTime is how long fragments wait, so that those of a datagram that
// was lost do not join a later one with the same identification.
const reassemblyTime = 30 * time.Second

// datagram is an IP datagram in reassembly.
type datagram struct {
	frame  int
	began  time.Time
	data   []byte
	filled []bool // one flag for each eight octets of data
	length int    // 0 until the last fragment has come
}

// reassemble returns the payload that a fragment completes, or nil.
func (d *decoder) reassemble(p packet) []byte {
	end := p.offset + len(p.payload)
	if end > maxMessage || p.more && len(p.payload)%8 != 0 {
		d.skip(skipMalformedIP)
		return nil
	}
	g := d.datagrams.Get(p.datagramID)
	if g != nil && d.Time.Sub(g.began).Abs() > reassemblyTime {
		d.skipped.Add(skipLoneFragment, g.frame)
		g = nil
	}
	if g == nil {
		g = &datagram{frame: d.Frame, began: d.Time}
		d.datagrams.Put(p.datagramID, g)
	}
	if end > len(g.data) {
		g.data = append(g.data, make([]byte, end-len(g.data))...)
		g.filled = append(g.filled, make([]bool, (end+7)/8-len(g.filled))...)
	}
	copy(g.data[p.offset:], p.payload)
	for i := p.offset / 8; i < (end+7)/8; i++ {
		g.filled[i] = true
	}
	if !p.more {
		g.length = end
	}
	if g.length == 0 || slices.Contains(g.filled, false) {
		return nil
	}
	d.datagrams.Take(p.datagramID)
	return g.data[:g.length]
}
