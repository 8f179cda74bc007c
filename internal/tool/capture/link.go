package capture

import (
	"encoding/binary"
	"fmt"

	"github.com/gopacket/gopacket/layers"
)

// Some systems write raw IP with these link types, in place of layers.LinkTypeRaw.
const linkRawBSD, linkRawOpenBSD layers.LinkType = 12, 14

const (
	skipSnapped   = "a frame that the capture's snap length cut short"
	skipShortLink = "a frame too short for its link header"
)

var be = binary.BigEndian

func (d *decoder) frame(f *frame) {
	switch f.linkType {
	case layers.LinkTypeEthernet:
		d.etherType(f, 12, 14)
	case layers.LinkTypeLinuxSLL:
		d.etherType(f, 14, 16)
	case layers.LinkTypeLinuxSLL2:
		d.etherType(f, 0, 20)
	case layers.LinkTypeNull, layers.LinkTypeLoop: // The header's address family differs by system, so IP's version field decides.
		d.ip(f.data[min(4, len(f.data)):], f.snapped)
	case layers.LinkTypeRaw, linkRawBSD, linkRawOpenBSD, layers.LinkTypeIPv4, layers.LinkTypeIPv6:
		d.ip(f.data, f.snapped)
	case layers.LinkTypeMTP2, layers.LinkTypeMTP2Phdr, layers.LinkTypeMTP3:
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
	case f.linkType == layers.LinkTypeMTP3:
		d.Protocol = "MTP3"
		d.msu(f.data)
	case f.linkType == layers.LinkTypeMTP2:
		d.mtp2(f.data, linkID{device: f.device})
	case len(f.data) < pseudoHeader:
		d.skip(skipShortLink)
	case f.data[1] == annexAUsed:
		d.skip("an MTP2 unit with the extended sequence numbers of Q.703 annex A, which are not supported")
	default:
		d.mtp2(f.data[pseudoHeader:], linkID{f.device, be.Uint32(f.data)})
	}
}
