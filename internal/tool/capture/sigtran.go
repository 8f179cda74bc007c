package capture

import (
	"errors"

	"github.com/isthmus/isthmus/e1bridge/m3ua"
)

// The adaptation layers share a header: version 1, a spare octet, class, type and
// length. The class of a message that carries MTP3 tells which layer it is, on
// whatever port.
const (
	sigtranHeader = 8

	classM3UA = 1  // RFC 4666
	classM2UA = 6  // RFC 3331
	classM2PA = 11 // RFC 4165
	typeData  = 1  // the type of a data message in all three layers

	m3uaDataStart = "\x01\x00\x01\x01\x00\x00"
)

// sigtranLength returns the length of the message that b starts with, or 0 if
// that is no header.
func sigtranLength(b []byte) int {
	if len(b) < sigtranHeader || b[0] != 1 || b[2] > classM2PA {
		return 0
	}
	if length := be.Uint32(b[4:]); length >= sigtranHeader && length <= maxMessage {
		return int(length)
	}
	return 0
}

func cutSigtran(stream []byte) (int, []byte, error) {
	switch length := sigtranLength(stream); {
	case len(stream) < sigtranHeader || length > len(stream):
		return 0, nil, nil
	case length == 0:
		return 0, nil, errors.New("not a SIGTRAN header")
	default:
		return length, stream[:length], nil
	}
}

// message reads one whole message of a stream or an association.
func (d *decoder) message(b []byte) {
	const m2paFields = 9 // BSN, FSN and priority
	switch length := sigtranLength(b); {
	case length == 0 && sipStart(b) == 0:
		d.sip(b)
	case length == 0:
		d.skip("a message that is neither SIGTRAN nor SIP")
	case length > padded(len(b)):
		d.skip("a SIGTRAN message shorter than its header says")
	case b[2] == classM3UA && b[3] == typeData:
		d.Protocol = "M3UA"
		var err error
		if d.MTP, _, err = m3ua.DecodeData(b); err != nil {
			d.skip("a malformed M3UA message")
		} else {
			d.transfer()
		}
	case b[2] == classM2UA && b[3] == typeData:
		d.Protocol = "M2UA"
		d.m2ua(b[sigtranHeader:min(length, len(b))])
	case b[2] == classM2PA && b[3] == typeData && min(length, len(b)) > sigtranHeader+m2paFields:
		d.Protocol = "M2PA"
		d.msu(b[sigtranHeader+m2paFields : min(length, len(b))])
	default:
		d.skip("a SIGTRAN message without MTP3 data, such as a heartbeat")
	}
}

func (d *decoder) m2ua(parameters []byte) {
	const protocolData1, protocolData2 = 0x0300, 0x0301 // The second tag's data starts with MTP2's length indicator.
	for len(parameters) >= 4 {
		tag, length := be.Uint16(parameters), int(be.Uint16(parameters[2:]))
		if length < 4 || length > len(parameters) {
			break
		}
		switch tag {
		case protocolData1:
			d.msu(parameters[4:length])
			return
		case protocolData2:
			d.msu(parameters[min(5, length):length])
			return
		}
		parameters = parameters[min(padded(length), len(parameters)):]
	}
	d.skip("a malformed M2UA message")
}
