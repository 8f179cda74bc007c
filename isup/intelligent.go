package isup

// CorrelationID ties an assisting connection to its IN service (3.70).
type CorrelationID struct {
	Identifier Octets `json:"identifier"` // as in Q.1218
}

func (p *CorrelationID) walk(c *coder) {
	c.rest(&p.Identifier)
}

// SCFID names a service control function (3.71).
type SCFID struct {
	Identifier Octets `json:"identifier"` // as in Q.1218
}

func (p *SCFID) walk(c *coder) {
	c.rest(&p.Identifier)
}

// ChargedPartyIdentification names the account to charge (3.75).
type ChargedPartyIdentification struct {
	Identifier Octets `json:"identifier"` // in a national format
}

func (p *ChargedPartyIdentification) walk(c *coder) {
	c.rest(&p.Identifier)
}

// CallDiversionTreatmentIndicators says whether a call may be diverted (3.72).
type CallDiversionTreatmentIndicators struct {
	Diversion uint8 `json:"diversion"` // 1 allowed, 2 not allowed
	Residue
}

func (p *CallDiversionTreatmentIndicators) walk(c *coder) {
	c.last()
	c.spare(5)
	bits(c, &p.Diversion, 2)
}

// CallOfferingTreatmentIndicators says whether a call may be offered to a busy user (3.74).
type CallOfferingTreatmentIndicators struct {
	Offering uint8 `json:"offering"` // 1 not allowed, 2 allowed
	Residue
}

func (p *CallOfferingTreatmentIndicators) walk(c *coder) {
	c.last()
	c.spare(5)
	bits(c, &p.Offering, 2)
}

// ConferenceTreatmentIndicators says whether a call may join a conference (3.76).
type ConferenceTreatmentIndicators struct {
	Acceptance uint8 `json:"acceptance"` // 1 accept, 2 reject
	Residue
}

func (p *ConferenceTreatmentIndicators) walk(c *coder) {
	c.last()
	c.spare(5)
	bits(c, &p.Acceptance, 2)
}

// UIDActionIndicators prepares earlier exchanges for a user interactive dialogue (3.78).
type UIDActionIndicators struct {
	ThroughConnect bool `json:"through_connect"` // in both directions
	StopT9         bool `json:"stop_t9"`
	Residue
}

func (p *UIDActionIndicators) walk(c *coder) {
	c.last()
	c.spare(5)
	c.flag(&p.StopT9)
	c.flag(&p.ThroughConnect)
}

// UIDCapabilityIndicators says which of the [UIDActionIndicators] can be obeyed (3.79).
type UIDCapabilityIndicators UIDActionIndicators

func (p *UIDCapabilityIndicators) walk(c *coder) { (*UIDActionIndicators)(p).walk(c) }
