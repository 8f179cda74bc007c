package sdp

import (
	"cmp"
	"net/netip"
	"strconv"
)

// Origin identifies a description, and tells its versions apart.
type Origin struct {
	Session, Version uint64
	Address          netip.Addr
}

// Write returns a description. All its streams are at the address of the first
// that is not disabled, and of a disabled one only the m= line is written.
func Write(origin Origin, streams ...Stream) []byte {
	const usualLength = 256
	var address netip.Addr
	for _, s := range streams {
		if s.Port != 0 {
			address = cmp.Or(address, s.Address)
		}
	}
	b := add(make([]byte, 0, usualLength), "v=0\r\no=- ")
	b = add(strconv.AppendUint(b, origin.Session, 10), " ")
	b = add(strconv.AppendUint(b, origin.Version, 10), " ")
	b = add(appendConnection(b, origin.Address), "\r\ns=-\r\nc=")
	b = add(appendConnection(b, cmp.Or(address, origin.Address)), "\r\nt=0 0\r\n")
	for _, s := range streams {
		b = s.appendTo(b)
	}
	return b
}

func add(b []byte, texts ...string) []byte {
	for _, text := range texts {
		b = append(b, text...)
	}
	return b
}

func appendConnection(b []byte, address netip.Addr) []byte {
	if address = address.Unmap().WithZone(""); address.Is6() {
		return address.AppendTo(add(b, "IN IP6 "))
	}
	return address.AppendTo(add(b, "IN IP4 "))
}

func (s Stream) appendTo(b []byte) []byte {
	// An m= line that could not be read still needs a whole one in its place.
	b = strconv.AppendUint(add(b, "m=", cmp.Or(s.Media, "audio"), " "), uint64(s.Port), 10)
	b = add(b, " ", cmp.Or(s.Protocol, "RTP/AVP"))
	if len(s.Formats) == 0 {
		b = add(b, " 0")
	}
	for _, f := range s.Formats {
		b = add(b, " ", f.ID)
	}
	b = add(b, "\r\n")
	if s.Port == 0 {
		return b
	}
	for _, f := range s.Formats {
		b = add(b, "a=rtpmap:", f.ID, " ", string(f.Encoding), "/8000\r\n")
		if f.Encoding == TelephoneEvent {
			b = add(b, "a=fmtp:", f.ID, " 0-15\r\n")
		}
	}
	if s.PacketTime != 0 {
		b = add(b, "a=ptime:", strconv.Itoa(s.PacketTime), "\r\n")
	}
	return add(b, "a=", s.Direction.String(), "\r\n")
}
