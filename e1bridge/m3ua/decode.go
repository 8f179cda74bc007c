package m3ua

import (
	"github.com/isthmus/isthmus/e1bridge/m3ua/internal/wire"
	"github.com/isthmus/isthmus/e1bridge/mtp"
)

// DecodeData takes the MTP message out of one M3UA message, as a capture holds
// it. The result shares its memory. For any message but DATA, ok is false, and
// there is an error only if it is malformed.
func DecodeData(message []byte) (m mtp.Message, ok bool, err error) {
	if value, usual := wire.UsualData(message); usual {
		return wire.ProtocolData(value), true, nil
	}
	parsed, fault := wire.Parse(message)
	switch {
	case fault == nil:
		return parsed.Data, parsed.Kind == wire.DATA, nil
	case fault.Code == wire.UnsupportedClass: // Routing key management is well formed, but not supported.
		return mtp.Message{}, false, nil
	default:
		return mtp.Message{}, false, fault
	}
}
