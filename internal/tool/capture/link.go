package capture

import (
	"encoding/binary"
	"fmt"

	"github.com/gopacket/gopacket/layers"
)

// These are the supported link types, numbered as in libpcap.
const (
	linkNull         layers.LinkType = 0
	linkEthernet     layers.LinkType = 1
	linkRawBSD       layers.LinkType = 12
	linkRawOpenBSD   layers.LinkType = 14
	linkRaw          layers.LinkType = 101
	linkLoop         layers.LinkType = 108
	linkCooked       layers.LinkType = 113
	linkMTP2WithPHDR layers.LinkType = 139
	linkMTP2         layers.LinkType = 140
	linkMTP3         layers.LinkType = 141
	linkIPv4         layers.LinkType = 228
	linkIPv6         layers.LinkType = 229
	linkCooked2      layers.LinkType = 276
)

const (
	skipSnapped   = "a frame that the capture's snap length cut short"
	skipShortLink = "a frame too short for its link header"
)

var be = binary.BigEndian

func (d *decoder) frame(f *frame) {
	switch f.linkType {
	case linkEthernet:
		d.etherType(f, 12, 14)
	case linkCooked:
		d.etherType(f, 14, 16)
	case linkCooked2:
		d.etherType(f, 0, 20)
	case linkNull, linkLoop: // The header's address family differs by system, so IP's version field decides.
		d.ip(f.data[min(4, len(f.data)):], f.snapped)
	case linkRaw, linkRawBSD, linkRawOpenBSD, linkIPv4, linkIPv6:
		d.ip(f.data, f.snapped)
	case linkMTP2, linkMTP2WithPHDR, linkMTP3:
		d.ss7(f)
	default:
		d.skip(fmt.Sprintf("a frame of link type %d, which is not supported", f.linkType))
	}
}

// etherType reads a link header of the given size, whose EtherType is at offset. It skips VLAN tags.
func (d *decoder) etherType(f *frame, offset, size int) {
	const ipv4, ipv6, vlan, qinq, oldQinQ, tagSize = 0x0800, 0x86dd, 0x8100, 0x88a8, 0x9100, 4
	for ; size <= len(f.data); offset, size = size+2, size+tagSize {
		switch be.Uint16(f.data[offset:]) {
		case vlan, qinq, oldQinQ:
			continue
		case ipv4, ipv6:
			d.ip(f.data[size:], f.snapped)
		default:
			d.skip("a frame that holds no IP")
		}
		return
	}
	d.skip(skipShortLink)
}

func (d *decoder) ss7(f *frame) {
	const pseudoHeader, annexAUsed = 4, 1 // The pseudo-header holds the direction, the Annex A flag and the link number.
	switch {
	case f.snapped:
		d.skip(skipSnapped)
	case f.linkType == linkMTP3:
		d.Protocol = "MTP3"
		d.msu(f.data)
	case f.linkType == linkMTP2:
		d.mtp2(f.data, linkID{device: f.device})
	case len(f.data) < pseudoHeader:
		d.skip(skipShortLink)
	case f.data[1] == annexAUsed:
		d.skip("an MTP2 unit with the extended sequence numbers of Q.703 annex A, which are not supported")
	default:
		d.mtp2(f.data[pseudoHeader:], linkID{f.device, be.Uint32(f.data)})
	}
}
