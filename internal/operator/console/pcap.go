package console

import (
	"bytes"
	"encoding/binary"
	"net/http"
	"net/netip"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/internal/operator/admin"
)

// A frame of LINKTYPE_WIRESHARK_UPPER_PDU names its dissector and its addresses in tags. Wireshark therefore
// decodes SIP on any port and from inside TLS, MTP3 can share the file, and no IP packet has to be invented.
const (
	linkUpperPDU = 252
	snapLength   = 1 << 18

	tagEnd             = 0
	tagDissector       = 12
	tagIPv4Source      = 20 // The destination's tag is one higher, for IPv6 too.
	tagIPv6Source      = 22
	tagPortType        = 24
	tagSourcePort      = 25
	tagDestinationPort = 26

	portTCP = 2
	portUDP = 3
)

var be = binary.BigEndian

func (c Console) capture(w http.ResponseWriter, shown *redactedCall) {
	var file bytes.Buffer
	writer := pcapgo.NewWriter(&file)
	_ = writer.WriteFileHeader(snapLength, linkUpperPDU) // Writing to a buffer cannot fail.
	empty := file.Len()
	networks := map[call.LegID]mtp.Network{call.Incoming: c.networkOf(shown.In.Trunk)}
	for _, s := range shown.steps {
		switch r := s.Record.(type) {
		case call.LegOpened:
			networks[r.Leg] = c.networkOf(r.Trunk)
		case call.Message:
			network, known := networks[r.Leg]
			if !known { // The leg's first record is no longer kept.
				network = c.networkOf(shown.Out.Trunk)
			}
			frame := frameOf(r, network)
			if len(r.Wire) > 0 {
				_ = writer.WritePacket(gopacket.CaptureInfo{Timestamp: shown.Started.Add(s.At), CaptureLength: len(frame), Length: len(frame)}, frame)
			}
		}
	}
	if file.Len() == empty {
		admin.WriteError(w, http.StatusNotFound, "no message of the call is kept")
		return
	}
	w.Header().Set("Content-Type", "application/vnd.tcpdump.pcap")
	w.Header().Set("Content-Disposition", `attachment; filename="call-`+shown.ID+`.pcap"`)
	_, _ = file.WriteTo(w) // This fails only if the client has gone.
}

func (c Console) networkOf(trunk string) mtp.Network {
	for _, t := range c.Config().Trunks {
		if t.Name == trunk && t.SS7 != nil {
			return t.SS7.Network
		}
	}
	return mtp.National
}

func frameOf(m call.Message, network mtp.Network) (b []byte) {
	if c := m.Circuit; c != nil {
		b = appendTag(appendTag(b, tagDissector, []byte("mtp3")), tagEnd, nil)
		b = append(b, byte(network)<<6|byte(mtp.ISUP))                             // Q.704 14.2
		b = binary.LittleEndian.AppendUint32(b, c.DPC|c.OPC<<14|uint32(c.CIC)<<28) // Q.704 2.2
		return append(binary.LittleEndian.AppendUint16(b, uint16(c.CIC)), m.Wire...)
	}
	peer, local := m.Peer.Addr().Unmap(), m.Local.Addr().Unmap()
	tag, unspecified := uint16(tagIPv6Source), netip.IPv6Unspecified()
	if peer.Is4() {
		tag, unspecified = tagIPv4Source, netip.IPv4Unspecified()
	}
	if local.BitLen() != peer.BitLen() { // The listener is bound to the wildcard of both address families.
		local = unspecified
	}
	from, to := netip.AddrPortFrom(peer, m.Peer.Port()), netip.AddrPortFrom(local, m.Local.Port())
	if m.Sent {
		from, to = to, from
	}
	portType := uint32(portTCP)
	if m.Transport == "UDP" {
		portType = portUDP
	}
	b = appendTag(b, tagDissector, []byte("sip"))
	b = appendTag(b, tag, from.Addr().AsSlice())
	b = appendTag(b, tag+1, to.Addr().AsSlice())
	b = appendTag(b, tagPortType, be.AppendUint32(nil, portType))
	b = appendTag(b, tagSourcePort, be.AppendUint32(nil, uint32(from.Port())))
	b = appendTag(b, tagDestinationPort, be.AppendUint32(nil, uint32(to.Port())))
	return append(appendTag(b, tagEnd, nil), m.Wire...)
}

func appendTag(b []byte, tag uint16, value []byte) []byte {
	value = append(value, make([]byte, -len(value)&3)...)
	return append(be.AppendUint16(be.AppendUint16(b, tag), uint16(len(value))), value...)
}
