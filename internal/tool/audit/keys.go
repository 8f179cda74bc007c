package audit

import (
	"fmt"
	"net/netip"

	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/isup"
)

// The keys that are tallied are plain values. They are formatted only once, when the report is made.

// parameterUse is a message type and a parameter code, packed into one word for fast look-up.
type parameterUse uint32

func useOf(t isup.MessageType, code isup.ParameterCode) parameterUse {
	return parameterUse(t)<<8 | parameterUse(code)
}

func (u parameterUse) String() string {
	return fmt.Sprintf("%v: %v", isup.MessageType(u>>8), isup.ParameterCode(u))
}

// node is a signalling point, or a SIP host if it has an address.
type node struct {
	code    mtp.PointCode
	address netip.Addr
}

func (n node) String() string {
	if n.address.IsValid() {
		return n.address.String()
	}
	return n.code.String()
}

type relation struct{ from, to node }

func (r relation) String() string { return fmt.Sprintf("%v to %v", r.from, r.to) }

type callerKind struct {
	present      bool
	nature       isup.NatureOfAddress
	incomplete   bool
	presentation isup.Presentation
	screening    isup.Screening
}

func (k callerKind) String() string {
	if !k.present {
		return "none"
	}
	text := fmt.Sprintf("%v; presentation %v; %v", k.nature, k.presentation, k.screening)
	if k.incomplete {
		text += "; incomplete"
	}
	return text
}

type bearer isup.TransmissionMediumRequirement

func (b bearer) String() string { return numbered(isup.TransmissionMediumRequirement(b)) }

type category isup.CallingPartyCategory

func (c category) String() string { return numbered(isup.CallingPartyCategory(c)) }

type cause isup.Cause

func (c cause) String() string { return numbered(isup.Cause(c)) }

// numbered returns a code with its name, if it has one.
func numbered[T ~uint8](code T) string {
	number, name := fmt.Sprint(uint8(code)), fmt.Sprint(code)
	if name == number {
		return number
	}
	return number + " (" + name + ")"
}
