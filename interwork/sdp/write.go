package sdp

import (
	"cmp"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	pion "github.com/pion/sdp/v3"
)

// Origin identifies a description, and tells its versions apart.
type Origin struct {
	Session, Version uint64
	Address          netip.Addr
}

// Write returns a description. All its streams are at the address of the first
// that is not disabled, and of a disabled one only the m= line is written.
func Write(origin Origin, streams ...Stream) []byte {
	var address netip.Addr
	media := make([]*pion.MediaDescription, len(streams))
	for i, s := range streams {
		media[i] = s.media()
		if s.Port == 0 {
			continue
		}
		address = cmp.Or(address, s.Address)
		for _, f := range s.Formats {
			media[i].WithValueAttribute("rtpmap", f.ID+" "+string(f.Encoding)+"/8000")
			if f.Encoding == TelephoneEvent {
				media[i].WithValueAttribute("fmtp", f.ID+" 0-15")
			}
		}
		if s.PacketTime != 0 {
			media[i].WithValueAttribute("ptime", strconv.Itoa(s.PacketTime))
		}
		media[i].WithPropertyAttribute(s.Direction.String())
	}
	return marshal(origin, cmp.Or(address, origin.Address), media)
}

// InactiveAnswer returns an answer that accepts each stream of an offer and lets no
// media flow. It stands in where an answer is due and the real one is not known.
func InactiveAnswer(offer []byte) []byte {
	const discardPort = 9
	lines := slices.Collect(strings.Lines(string(offer)))
	streams, nowhere := Read(offer), netip.IPv4Unspecified()
	if len(streams) > 0 && streams[0].Address.Is6() {
		nowhere = netip.IPv6Unspecified()
	}
	media := make([]*pion.MediaDescription, len(streams))
	for i, s := range streams {
		if len(s.Formats) == 0 {
			media[i] = Stream{}.media()
			continue
		}
		s.Port = min(s.Port, 1) * discardPort
		media[i] = s.media()
		for _, line := range lines[s.FirstLine : s.LastLine+1] {
			if _, describes := formatOf(line); describes {
				media[i].WithPropertyAttribute(strings.TrimSpace(line[len("a="):]))
			}
		}
		media[i].WithPropertyAttribute(Inactive.String())
	}
	return marshal(Origin{1, 1, nowhere}, nowhere, media)
}

// media returns a stream's m= line. One that could not be read still needs a whole line in its place.
func (s Stream) media() *pion.MediaDescription {
	name := pion.MediaName{Media: cmp.Or(s.Media, "audio"), Port: pion.RangedPort{Value: int(s.Port)}, Protos: []string{cmp.Or(s.Protocol, "RTP/AVP")}}
	for _, f := range s.Formats {
		name.Formats = append(name.Formats, f.ID)
	}
	if name.Formats == nil {
		name.Formats = []string{"0"}
	}
	const usualAttributes = 6
	return &pion.MediaDescription{MediaName: name, Attributes: make([]pion.Attribute, 0, usualAttributes)}
}

func marshal(origin Origin, address netip.Addr, media []*pion.MediaDescription) []byte {
	d := pion.SessionDescription{
		Origin:                pion.Origin{Username: "-", SessionID: origin.Session, SessionVersion: origin.Version, NetworkType: "IN"},
		SessionName:           "-",
		ConnectionInformation: &pion.ConnectionInformation{NetworkType: "IN", Address: new(pion.Address)},
		TimeDescriptions:      []pion.TimeDescription{{}},
		MediaDescriptions:     media,
	}
	d.Origin.AddressType, d.Origin.UnicastAddress = addressOf(origin.Address)
	d.ConnectionInformation.AddressType, d.ConnectionInformation.Address.Address = addressOf(address)
	text, _ := d.Marshal() // It has no way to fail.
	return text
}

// addressOf returns the address type and the address of an o= or c= line.
func addressOf(address netip.Addr) (family, host string) {
	switch address = address.Unmap().WithZone(""); {
	case address.Is6():
		return "IP6", address.String()
	case address.IsValid():
		return "IP4", address.String()
	default:
		return "IP4", ""
	}
}
