package isup

// NetworkIdentificationType says who assigned the code in a [TransitNetworkSelection].
type NetworkIdentificationType uint8

// The values of [NetworkIdentificationType].
const (
	NetworkIdentificationITU      NetworkIdentificationType = 0
	NetworkIdentificationNational NetworkIdentificationType = 2
)

// String returns the name of the value, or its number if it has none.
func (n NetworkIdentificationType) String() string { return nameOf(n, networkIdentificationTypeNames) }

var networkIdentificationTypeNames = map[NetworkIdentificationType]string{
	NetworkIdentificationITU:      "ITU-T standardized",
	NetworkIdentificationNational: "national",
}

// TransitNetworkSelection names the network that is to carry the call (3.53).
type TransitNetworkSelection struct {
	Type   NetworkIdentificationType `json:"type"`
	Plan   uint8                     `json:"plan"` // network identification plan, whose meaning depends on Type
	Digits Digits                    `json:"digits"`
	Residue
}

func (p *TransitNetworkSelection) walk(c *coder) {
	c.parity(p.Digits)
	bits(c, &p.Type, 3)
	bits(c, &p.Plan, 4)

	c.digits(&p.Digits)
}

// HopCounter limits how many more exchanges a call may pass (3.80).
type HopCounter struct {
	Count uint8 `json:"count"` // 0 to 31
	Residue
}

func (p *HopCounter) walk(c *coder) {
	c.spare(3)
	bits(c, &p.Count, 5)
}

// PropagationDelayCounter adds up the delay of the connection so far (3.42).
type PropagationDelayCounter struct {
	Milliseconds uint16 `json:"milliseconds"`
	Residue
}

func (p *PropagationDelayCounter) walk(c *coder) {
	bits(c, &p.Milliseconds, 16)
}

// CallHistoryInformation reports the delay of the whole connection (3.7).
type CallHistoryInformation PropagationDelayCounter

func (p *CallHistoryInformation) walk(c *coder) { (*PropagationDelayCounter)(p).walk(c) }

// CalledINNumber is the number that was called before an IN service changed it (3.73).
type CalledINNumber OriginalCalledNumber

func (p *CalledINNumber) walk(c *coder) { (*OriginalCalledNumber)(p).walk(c) }

// OriginalCalledINNumber is the first [CalledINNumber] of a call that met several IN services (3.87).
type OriginalCalledINNumber OriginalCalledNumber

func (p *OriginalCalledINNumber) walk(c *coder) { (*OriginalCalledNumber)(p).walk(c) }

// CalledDirectoryNumber is the ported number when the called party number holds a routing number (3.86).
type CalledDirectoryNumber CalledPartyNumber

func (p *CalledDirectoryNumber) walk(c *coder) { (*CalledPartyNumber)(p).walk(c) }

// NetworkRoutingNumber routes a call to a ported number (3.90).
type NetworkRoutingNumber struct {
	Plan   NumberingPlan `json:"plan"`
	Nature uint8         `json:"nature"` // 1 national format, 2 network-specific format
	Digits Digits        `json:"digits"`
	Residue
}

func (p *NetworkRoutingNumber) walk(c *coder) {
	c.parity(p.Digits)
	bits(c, &p.Plan, 3)
	bits(c, &p.Nature, 4)

	c.digits(&p.Digits)
}

// NumberPortabilityForwardInformation says whether the called number has been looked up (3.101).
type NumberPortabilityForwardInformation struct {
	Status uint8 `json:"status"` // 1 no query done, 2 queried and not ported, 3 queried and ported
	Residue
}

func (p *NumberPortabilityForwardInformation) walk(c *coder) {
	c.last()
	c.spare(3)
	bits(c, &p.Status, 4)
}

// QueryOnReleaseCapability says that an earlier exchange can look up a ported number on release (3.91).
type QueryOnReleaseCapability struct {
	Supported bool `json:"supported"`
	Residue
}

func (p *QueryOnReleaseCapability) walk(c *coder) {
	c.last()
	c.spare(6)
	c.flag(&p.Supported)
}

// HTRInformation names a destination that is hard to reach (3.89).
type HTRInformation struct {
	Nature NatureOfAddress `json:"nature"`
	Plan   NumberingPlan   `json:"plan"`
	Digits Digits          `json:"digits"`
	Residue
}

func (p *HTRInformation) walk(c *coder) {
	c.parity(p.Digits)
	bits(c, &p.Nature, 7)

	c.spare(1)
	bits(c, &p.Plan, 3)
	c.spare(4)

	c.digits(&p.Digits)
}

// NetworkManagementControls carries network management actions on a call (3.68).
type NetworkManagementControls struct {
	TemporaryAlternativeRouting bool `json:"temporary_alternative_routing"`
	Residue
}

func (p *NetworkManagementControls) walk(c *coder) {
	c.last()
	c.spare(6)
	c.flag(&p.TemporaryAlternativeRouting)
}
