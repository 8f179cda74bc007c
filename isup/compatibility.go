package isup

// MessageCompatibilityInformation tells an exchange what to do with a message that it does not know (3.33).
type MessageCompatibilityInformation struct {
	EndNodeInterpretation      bool  `json:"end_node_interpretation"` // A transit exchange obeys too, instead of passing the message on.
	ReleaseCall                bool  `json:"release_call"`
	SendNotification           bool  `json:"send_notification"`
	DiscardMessage             bool  `json:"discard_message"`
	DiscardIfPassOnNotPossible bool  `json:"discard_if_pass_on_not_possible"` // If this is false, the call is released instead.
	BroadbandInterworking      uint8 `json:"broadband_interworking"`          // 0 pass on, 1 discard the message, 2 release the call
	Residue
}

func (p *MessageCompatibilityInformation) walk(c *coder) {
	c.last()
	bits(c, &p.BroadbandInterworking, 2)
	c.flag(&p.DiscardIfPassOnNotPossible)
	c.flag(&p.DiscardMessage)
	c.flag(&p.SendNotification)
	c.flag(&p.ReleaseCall)
	c.flag(&p.EndNodeInterpretation)
}

// PassOnNotPossible says what to do with an unknown parameter that cannot be passed on (3.41).
type PassOnNotPossible uint8

// The values of [PassOnNotPossible].
const (
	FallbackReleaseCall      PassOnNotPossible = 0
	FallbackDiscardMessage   PassOnNotPossible = 1
	FallbackDiscardParameter PassOnNotPossible = 2
)

// String returns the name of the value, or its number if it has none.
func (p PassOnNotPossible) String() string { return nameOf(p, passOnNotPossibleNames) }

var passOnNotPossibleNames = map[PassOnNotPossible]string{
	FallbackReleaseCall:      "release call",
	FallbackDiscardMessage:   "discard message",
	FallbackDiscardParameter: "discard parameter",
}

// ParameterInstruction tells an exchange what to do with one parameter that it does not know.
type ParameterInstruction struct {
	Parameter             ParameterCode     `json:"parameter"`
	EndNodeInterpretation bool              `json:"end_node_interpretation"` // A transit exchange obeys too.
	ReleaseCall           bool              `json:"release_call"`
	SendNotification      bool              `json:"send_notification"`
	DiscardMessage        bool              `json:"discard_message"`
	DiscardParameter      bool              `json:"discard_parameter"`
	PassOnNotPossible     PassOnNotPossible `json:"pass_on_not_possible"`
	Extension             Octets            `json:"extension,omitzero"` // This starts with the broadband interworking indicator.
}

func (p *ParameterInstruction) walk(c *coder) {
	bits(c, &p.Parameter, 8)
	c.extended(&p.Extension, func() {
		bits(c, &p.PassOnNotPossible, 2)
		c.flag(&p.DiscardParameter)
		c.flag(&p.DiscardMessage)
		c.flag(&p.SendNotification)
		c.flag(&p.ReleaseCall)
		c.flag(&p.EndNodeInterpretation)
	})
}

// ParameterCompatibilityInformation holds instructions for parameters that an exchange may not know (3.41).
// An unfinished instruction after the first is kept in Trailing.
type ParameterCompatibilityInformation struct {
	Instructions []ParameterInstruction `json:"instructions"`
	Residue
}

func (p *ParameterCompatibilityInformation) walk(c *coder) {
	repeat(c, &p.Instructions, (*ParameterInstruction).walk, func(unread []byte) bool {
		for i := 1; i < len(unread); i++ {
			if unread[i]&0x80 != 0 {
				return true
			}
		}
		return false
	})
}
