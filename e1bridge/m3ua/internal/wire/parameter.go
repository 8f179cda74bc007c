package wire

import (
	"encoding/binary"
)

type tag uint16

const (
	tagContext      tag = 0x0006
	tagDiagnostic   tag = 0x0007
	tagHeartbeat    tag = 0x0009
	tagMode         tag = 0x000b
	tagErrorCode    tag = 0x000c
	tagStatus       tag = 0x000d
	tagASP          tag = 0x0011
	tagAffected     tag = 0x0012
	tagAppearance   tag = 0x0200
	tagUserCause    tag = 0x0204
	tagCongestion   tag = 0x0205
	tagProtocolData tag = 0x0210

	labelLength = 12 // the octets of Protocol Data before the user's
)

// size is the rule for a value's length.
type size struct {
	least, most, multiple int
	text                  string
}

var (
	word   = size{4, 4, 4, "4"}
	words  = size{4, MaxLength, 4, "a multiple of 4"}
	octets = size{0, MaxLength, 1, "fewer"}
)

func (s size) allows(n int) bool { return n >= s.least && n <= s.most && n%s.multiple == 0 }

type parameter struct {
	tag  tag
	name string
	size size
}

// parameters lists the known parameters. Those of DATA come first, because the list is searched from the top.
var parameters = [...]parameter{
	{tagProtocolData, "Protocol Data", size{labelLength, MaxLength, 1, "at least 12"}},
	{tagContext, "Routing Context", words},
	{tagAppearance, "Network Appearance", word},
	{tagDiagnostic, "Diagnostic Information", octets},
	{tagHeartbeat, "Heartbeat Data", octets},
	{tagMode, "Traffic Mode Type", word},
	{tagErrorCode, "Error Code", word},
	{tagStatus, "Status", word},
	{tagASP, "ASP Identifier", word},
	{tagAffected, "Affected Point Code", words},
	{tagUserCause, "User/Cause", word},
	{tagCongestion, "Congestion Indications", word},
}

// row returns the tag's place in parameters, or -1.
func (t tag) row() int {
	for i := range parameters {
		if parameters[i].tag == t {
			return i
		}
	}
	return -1
}

// set stores a value whose size has been checked.
func (m *Message) set(t tag, v []byte) {
	switch t {
	case tagContext:
		m.Contexts = v
	case tagDiagnostic:
		m.Diagnostic = v
	case tagHeartbeat:
		m.Heartbeat = v
	case tagMode:
		m.Mode.read(v)
	case tagErrorCode:
		m.Code.read(v)
	case tagStatus:
		m.Status.read(v)
	case tagASP:
		m.ASP.read(v)
	case tagAffected:
		m.Affected = v
	case tagAppearance:
		m.Appearance.read(v)
	case tagUserCause:
		m.UserCause.read(v)
	case tagCongestion:
		m.Congestion.read(v)
	case tagProtocolData:
		if m.Kind == DATA {
			m.Data = ProtocolData(v)
		}
	}
}

func (o *Optional[T]) read(v []byte) { *o = Some(T(binary.BigEndian.Uint32(v))) }
