package hep

import (
	"encoding/json"
	"net/netip"

	"github.com/isthmus/isthmus/internal/privacy/redact"
	"github.com/isthmus/isthmus/isup"
)

// isupMessage is the HEP payload of type 54. Homer does not store ISUP as octets, but as the JSON
// that its captagent writes, which it indexes by point codes, circuit, message name and numbers.
type isupMessage struct {
	CIC     isup.CIC `json:"cic"`
	OPC     uint32   `json:"opc"`
	DPC     uint32   `json:"dpc"`
	Type    uint8    `json:"msg_type"`
	Name    string   `json:"msg_name"`
	Called  *number  `json:"called_number,omitempty"`
	Calling *number  `json:"calling_number,omitempty"`
	Cause   *cause   `json:"cause,omitempty"`
	// Parameters is our addition to captagent's format: the whole message, as the console shows it.
	Parameters []string `json:"parameters,omitempty"`
}

type number struct {
	Nature uint8  `json:"ton"`
	Plan   uint8  `json:"npi"`
	Digits string `json:"num"`
}

type cause struct {
	Location uint8 `json:"location_num"`
	Value    uint8 `json:"itu_cause_num"`
}

func isupPacket(m redact.Message) packet {
	c := m.Circuit
	j := isupMessage{CIC: c.CIC, OPC: c.OPC, DPC: c.DPC, Type: m.Wire[0], Name: m.Shown.Type}
	if n, ok := isup.Get[isup.CalledPartyNumber](m.ISUP); ok {
		j.Called = &number{uint8(n.Nature), uint8(n.Plan), redact.Digits(n.Digits)}
	}
	if n, ok := isup.Get[isup.CallingPartyNumber](m.ISUP); ok {
		j.Calling = &number{uint8(n.Nature), uint8(n.Plan), redact.Digits(n.Digits)}
	}
	if i, ok := isup.Get[isup.CauseIndicators](m.ISUP); ok {
		j.Cause = &cause{uint8(i.Location), uint8(i.Value)}
	}
	for _, p := range m.Shown.Parameters {
		j.Parameters = append(j.Parameters, p.Name+": "+p.Fields)
	}
	payload, _ := json.Marshal(j) // Numbers and strings cannot fail to encode.
	return packet{from: addressOf(c.OPC), to: addressOf(c.DPC), protocol: protocolSCTP, content: payloadISUP, payload: payload}
}

// addressOf maps a point code into 0.0.0.0/8, which no host uses, because Homer needs an address for each column of its ladder.
func addressOf(pointCode uint32) netip.AddrPort {
	return netip.AddrPortFrom(netip.AddrFrom4([4]byte{0, byte(pointCode >> 16), byte(pointCode >> 8), byte(pointCode)}), 0)
}
