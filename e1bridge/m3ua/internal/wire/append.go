package wire

import "encoding/binary"

// Append adds the message to b, with its parameters in the order of the RFC's
// figures, on which some peers rely.
func (m *Message) Append(b []byte) []byte {
	start := len(b)
	b = append(b, version, 0, byte(m.Kind>>8), byte(m.Kind), 0, 0, 0, 0)
	b = m.Code.append(b, tagErrorCode)
	b = m.Status.append(b, tagStatus)
	b = m.Mode.append(b, tagMode)
	b = m.ASP.append(b, tagASP)
	if m.Kind != ERR {
		b = m.Appearance.append(b, tagAppearance)
	}
	b = appendOctets(b, tagContext, m.Contexts)
	b = appendOctets(b, tagAffected, m.Affected)
	if m.Kind == ERR {
		b = m.Appearance.append(b, tagAppearance)
	}
	b = m.Congestion.append(b, tagCongestion)
	b = m.UserCause.append(b, tagUserCause)
	b = appendOctets(b, tagHeartbeat, m.Heartbeat)
	b = appendOctets(b, tagDiagnostic, m.Diagnostic)
	d := &m.Data
	if m.Kind == DATA {
		b = appendHead(b, tagProtocolData, labelLength+len(d.Data))
		b = binary.BigEndian.AppendUint32(b, uint32(d.OPC))
		b = binary.BigEndian.AppendUint32(b, uint32(d.DPC))
		b = append(b, byte(d.Service), byte(d.Network), 0, d.SLS) // ITU networks have no message priority.
		b = appendPadded(b, d.Data)
	}
	binary.BigEndian.PutUint32(b[start+4:], uint32(len(b)-start))
	return b
}

func (o Optional[T]) append(b []byte, t tag) []byte {
	if !o.Present {
		return b
	}
	return binary.BigEndian.AppendUint32(appendHead(b, t, 4), uint32(o.Value))
}

func appendOctets(b []byte, t tag, v []byte) []byte {
	if v == nil {
		return b
	}
	return appendPadded(appendHead(b, t, len(v)), v)
}

func appendHead(b []byte, t tag, length int) []byte {
	return binary.BigEndian.AppendUint32(b, uint32(t)<<16|uint32(4+length))
}

func appendPadded(b, v []byte) []byte {
	return append(append(b, v...), "\x00\x00\x00"[:padded(len(v))-len(v)]...)
}
