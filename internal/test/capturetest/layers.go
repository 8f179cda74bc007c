package capturetest

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"slices"
)

func u16(n int) []byte { return binary.BigEndian.AppendUint16(nil, uint16(n)) }

func u32(n uint32) []byte { return binary.BigEndian.AppendUint32(nil, n) }

func pad(b []byte) []byte { return append(b, make([]byte, -len(b)&3)...) }

// Host is the last octet of an address for documentation.
type Host byte

// IP's protocol numbers.
const (
	ProtocolTCP  = 6
	ProtocolUDP  = 17
	ProtocolSCTP = 132
)

// Ethernet wraps an IP packet, behind a VLAN tag for each of the given types.
func Ethernet(ip []byte, tags ...int) []byte {
	frame := []byte{2, 0, 0, 0, 0, 2, 2, 0, 0, 0, 0, 1}
	for _, tag := range tags {
		frame = slices.Concat(frame, u16(tag), u16(100))
	}
	return slices.Concat(frame, EtherType(ip), ip)
}

// EtherType returns that of an IP packet.
func EtherType(ip []byte) []byte {
	if ip[0]>>4 == 6 {
		return u16(0x86dd)
	}
	return u16(0x0800)
}

// IPv4 returns a whole packet.
func IPv4(from, to Host, protocol byte, payload []byte) []byte {
	return ipv4(from, to, protocol, 0, 0, payload)
}

func ipv4(from, to Host, protocol byte, id, fragment int, payload []byte) []byte {
	return slices.Concat([]byte{0x45, 0}, u16(20+len(payload)), u16(id), u16(fragment), []byte{64, protocol, 0, 0, 192, 0, 2, byte(from), 192, 0, 2, byte(to)}, payload)
}

// IPv6 returns a whole packet.
func IPv6(from, to Host, protocol byte, payload []byte) []byte {
	prefix := []byte{0x20, 0x01, 0x0d, 0xb8, 14: 0}
	return slices.Concat([]byte{0x60, 0, 0, 0}, u16(len(payload)), []byte{protocol, 64}, prefix, []byte{byte(from)}, prefix, []byte{byte(to)}, payload)
}

// Fragments returns a datagram from host 1 to 2, in pieces of size octets.
func Fragments(version, id, size int, protocol byte, payload []byte) (packets [][]byte) {
	for offset := 0; offset < len(payload); offset += size {
		piece, more := payload[offset:min(offset+size, len(payload))], 0
		if offset+size < len(payload) {
			more = 1
		}
		if version == 4 {
			packets = append(packets, ipv4(1, 2, protocol, id, more<<13|offset/8, piece))
		} else {
			packets = append(packets, IPv6(1, 2, 44, slices.Concat([]byte{protocol, 0}, u16(offset|more), u32(uint32(id)), piece)))
		}
	}
	return packets
}

// UDP returns a datagram between two ports of the same number.
func UDP(port int, payload []byte) []byte {
	return slices.Concat(u16(port), u16(port), u16(8+len(payload)), u16(0), payload)
}

// TCP's flags.
const (
	SYN = 2
	ACK = 16
)

// TCP returns a segment.
func TCP(from, to int, sequence, acknowledged uint32, flags byte, payload []byte) []byte {
	return slices.Concat(u16(from), u16(to), u32(sequence), u32(acknowledged), []byte{0x50, flags, 0xff, 0xff, 0, 0, 0, 0}, payload)
}

// SCTP returns a packet between two ports of the same number.
func SCTP(port int, tag uint32, chunks ...[]byte) []byte {
	packet := slices.Concat(u16(port), u16(port), u32(tag), u32(0), slices.Concat(chunks...))
	binary.LittleEndian.PutUint32(packet[8:], crc32.Checksum(packet, crc32.MakeTable(crc32.Castagnoli)))
	return packet
}

// The flags of a DATA chunk.
const (
	Middle = iota
	Last
	First
	Whole
)

// Data returns a DATA chunk of stream 1.
func Data(flags byte, tsn uint32, sequence int, protocol uint32, payload []byte) []byte {
	return pad(slices.Concat([]byte{0, flags}, u16(16+len(payload)), u32(tsn), u16(1), u16(sequence), u32(protocol), payload))
}

// Sack returns a SACK chunk.
func Sack(tsn uint32) []byte {
	return slices.Concat([]byte{3, 0}, u16(16), u32(tsn), u32(1<<16), u32(0))
}

// ISUP is a message on a circuit of a national network. Its octets start at the type.
type ISUP struct {
	OPC, DPC uint32
	CIC      uint16
	Octets   []byte
}

func (m ISUP) data() []byte { return append(binary.LittleEndian.AppendUint16(nil, m.CIC), m.Octets...) }

// MTP3 returns the message from its service information octet on.
func (m ISUP) MTP3() []byte {
	return append(binary.LittleEndian.AppendUint32([]byte{0x85}, m.DPC|m.OPC<<14), m.data()...)
}

// MTP2 returns a signal unit without FCS. fsn holds the FIB too.
func (m ISUP) MTP2(fsn byte) []byte {
	return append([]byte{0, fsn, byte(min(len(m.MTP3()), 63))}, m.MTP3()...)
}

// WithFCS adds the check bits of Q.703 to a signal unit.
func WithFCS(unit []byte) []byte {
	sum := uint16(0xffff)
	for _, octet := range unit {
		sum ^= uint16(octet)
		for range 8 {
			sum = sum>>1 ^ sum&1*0x8408
		}
	}
	return binary.LittleEndian.AppendUint16(slices.Clone(unit), ^sum)
}

func sigtran(class byte, body ...[]byte) []byte {
	joined := slices.Concat(body...)
	return slices.Concat([]byte{1, 0, class, 1}, u32(uint32(8+len(joined))), joined)
}

func parameter(tag int, value []byte) []byte {
	return pad(slices.Concat(u16(tag), u16(4+len(value)), value))
}

// M3UA returns a DATA message.
func (m ISUP) M3UA() []byte {
	return sigtran(1, parameter(0x0210, slices.Concat(u32(m.OPC), u32(m.DPC), []byte{5, 2, 0, 0}, m.data())))
}

// M2UA returns a Data message.
func (m ISUP) M2UA() []byte { return sigtran(6, parameter(1, u32(7)), parameter(0x0300, m.MTP3())) }

// M2PA returns a User Data message.
func (m ISUP) M2PA() []byte { return sigtran(11, u32(0), u32(1), []byte{0}, m.MTP3()) }

// SIP returns a message of the caller's transaction for a method. isup may be nil.
func SIP(startLine, method, callID string, isup []byte, headers ...string) []byte {
	body := ""
	if isup != nil {
		headers = append(headers, "Content-Type: multipart/mixed;boundary=b")
		body = "--b\r\nContent-Type: application/isup;version=itu-t92+\r\n\r\n" + string(isup) + "\r\n--b--\r\n"
	}
	toTag := ";tag=b"
	if startLine[0] == 'I' && method == "INVITE" {
		toTag = ""
	}
	text := fmt.Appendf(nil, "%s\r\nVia: SIP/2.0/UDP 192.0.2.1;branch=z9hG4bK%s\r\nFrom: <sip:+46701740605@192.0.2.1>;tag=a\r\n"+
		"To: <sip:+46846500412@192.0.2.2>%s\r\nCall-ID: %s\r\nCSeq: 1 %[2]s\r\n", startLine, method, toTag, callID)
	for _, header := range headers {
		text = append(text, header+"\r\n"...)
	}
	return fmt.Appendf(text, "Content-Length: %d\r\n\r\n%s", len(body), body)
}
