package wire

import (
	"encoding/binary"

	"github.com/isthmus/isthmus/e1bridge/mtp"
)

// UsualData returns the Protocol Data of a valid DATA that has no other parameters than a routing context or a network
// appearance before it, as nearly all do. It costs far less than [Parse], to which it leaves every other message.
func UsualData(b []byte) ([]byte, bool) {
	const wordParameter = 8
	be := binary.BigEndian
	if len(b) < HeaderLength || len(b) > MaxLength || b[0] != version || Kind(be.Uint16(b[2:])) != DATA || be.Uint32(b[4:]) != uint32(len(b)) {
		return nil, false
	}
	for b = b[HeaderLength:]; len(b) >= 4+labelLength; b = b[wordParameter:] {
		t, n := tag(be.Uint16(b)), int(be.Uint16(b[2:]))
		if t == tagProtocolData && n >= 4+labelLength && padded(n) == len(b) {
			return b[4:n:n], true
		}
		if t != tagContext && t != tagAppearance || n != wordParameter {
			break
		}
	}
	return nil, false
}

// ProtocolData reads the value of a Protocol Data parameter, which must hold a whole routing label.
func ProtocolData(v []byte) mtp.Message {
	return mtp.Message{
		OPC: mtp.PointCode(binary.BigEndian.Uint32(v)), DPC: mtp.PointCode(binary.BigEndian.Uint32(v[4:])),
		Service: mtp.Service(v[8]), Network: mtp.Network(v[9]), SLS: v[11], Data: v[labelLength:],
	}
}
