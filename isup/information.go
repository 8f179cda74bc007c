package isup

// InformationRequestIndicators says what an INR asks for (3.29).
type InformationRequestIndicators struct {
	CallingPartyAddress         bool `json:"calling_party_address"`
	Holding                     bool `json:"holding"`
	CallingPartyCategory        bool `json:"calling_party_category"`
	ChargeInformation           bool `json:"charge_information"`
	MaliciousCallIdentification bool `json:"malicious_call_identification"`
	Residue
}

func (p *InformationRequestIndicators) walk(c *coder) {
	c.flag(&p.MaliciousCallIdentification)
	c.spare(2)
	c.flag(&p.ChargeInformation)
	c.flag(&p.CallingPartyCategory)
	c.spare(1)
	c.flag(&p.Holding)
	c.flag(&p.CallingPartyAddress)

	c.spare(8)
}

// InformationIndicators says what an INF holds (3.28).
type InformationIndicators struct {
	CallingPartyAddress  uint8 `json:"calling_party_address"` // 0 not included, 1 not available, 3 included
	HoldProvided         bool  `json:"hold_provided"`
	CallingPartyCategory bool  `json:"calling_party_category"`
	ChargeInformation    bool  `json:"charge_information"`
	Unsolicited          bool  `json:"unsolicited"`
	Residue
}

func (p *InformationIndicators) walk(c *coder) {
	c.flag(&p.Unsolicited)
	c.flag(&p.ChargeInformation)
	c.flag(&p.CallingPartyCategory)
	c.spare(2)
	c.flag(&p.HoldProvided)
	bits(c, &p.CallingPartyAddress, 2)

	c.spare(8)
}

// MCIDRequestIndicators asks for the identity of a malicious caller (3.31).
type MCIDRequestIndicators struct {
	Requested bool `json:"requested"`
	Holding   bool `json:"holding"`
	Residue
}

func (p *MCIDRequestIndicators) walk(c *coder) {
	c.spare(6)
	c.flag(&p.Holding)
	c.flag(&p.Requested)
}

// MCIDResponseIndicators answers the [MCIDRequestIndicators] (3.32).
type MCIDResponseIndicators struct {
	Included     bool `json:"included"`
	HoldProvided bool `json:"hold_provided"`
	Residue
}

func (p *MCIDResponseIndicators) walk(c *coder) {
	c.spare(6)
	c.flag(&p.HoldProvided)
	c.flag(&p.Included)
}

// GenericDigits carries digits that are no address, such as an account code (3.24).
type GenericDigits struct {
	Encoding uint8  `json:"encoding"` // 0 BCD, of any count, in Digits; 2 IA5 or 3 binary, in Data
	Type     uint8  `json:"type"`     // 0 account code, 1 authorization code, 2 travelling class mark, 3 business group
	Digits   Digits `json:"digits,omitzero"`
	Data     Octets `json:"data,omitzero"`
	Residue
}

func (p *GenericDigits) walk(c *coder) {
	if b := c.unread(); p.Encoding > 1 || len(b) > 0 && b[0]>>5 > 1 {
		absent(c, &p.Digits, "unless the encoding is BCD")
		bits(c, &p.Encoding, 3)
		bits(c, &p.Type, 5)
		c.rest(&p.Data)
		return
	}
	absent(c, &p.Encoding, "to 1: 0 stands for BCD of any count")
	absent(c, &p.Data, "when the encoding is BCD")
	c.move(0, 2)
	c.parity(p.Digits)
	bits(c, &p.Type, 5)
	c.digits(&p.Digits)
}

// CallReference identifies a call apart from its circuit (3.8).
type CallReference struct {
	CallIdentity uint32 `json:"call_identity"`
	PointCode    uint16 `json:"point_code"`
	Residue
}

func (p *CallReference) walk(c *coder) {
	bits(c, &p.CallIdentity, 24)
	c.pointCode(&p.PointCode)
}

// ConnectionRequest asks for an end-to-end SCCP connection (3.17).
type ConnectionRequest struct {
	LocalReference uint32 `json:"local_reference"`
	PointCode      uint16 `json:"point_code"`
	ClassAndCredit Octets `json:"class_and_credit,omitzero"` // the protocol class, then the credit; each may be left out
	Residue
}

func (p *ConnectionRequest) walk(c *coder) {
	bits(c, &p.LocalReference, 24)
	c.pointCode(&p.PointCode)
	c.rest(&p.ClassAndCredit)
}

// SignallingPointCode names the exchange where a call failed (3.50).
type SignallingPointCode struct {
	PointCode uint16 `json:"point_code"`
	Residue
}

func (p *SignallingPointCode) walk(c *coder) { c.pointCode(&p.PointCode) }

// OriginationISCPointCode names the international exchange that a call came from (3.40).
type OriginationISCPointCode SignallingPointCode

func (p *OriginationISCPointCode) walk(c *coder) { (*SignallingPointCode)(p).walk(c) }
