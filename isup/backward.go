package isup

// ChargeIndicator says whether a call is charged (3.5).
type ChargeIndicator uint8

// The values of [ChargeIndicator].
const (
	ChargeNoIndication ChargeIndicator = 0
	NoCharge           ChargeIndicator = 1
	Charge             ChargeIndicator = 2
)

// String returns the name of the value, or its number if it has none.
func (c ChargeIndicator) String() string { return nameOf(c, chargeIndicatorNames) }

var chargeIndicatorNames = map[ChargeIndicator]string{
	ChargeNoIndication: "no indication",
	NoCharge:           "no charge",
	Charge:             "charge",
}

// CalledPartyStatus says whether the called party is being alerted (3.5).
type CalledPartyStatus uint8

// The values of [CalledPartyStatus].
const (
	StatusNoIndication    CalledPartyStatus = 0
	StatusSubscriberFree  CalledPartyStatus = 1
	StatusConnectWhenFree CalledPartyStatus = 2
)

// String returns the name of the value, or its number if it has none.
func (c CalledPartyStatus) String() string { return nameOf(c, calledPartyStatusNames) }

var calledPartyStatusNames = map[CalledPartyStatus]string{
	StatusNoIndication:    "no indication",
	StatusSubscriberFree:  "subscriber free",
	StatusConnectWhenFree: "connect when free",
}

// CalledPartyCategory says what kind of party is called (3.5).
type CalledPartyCategory uint8

// The values of [CalledPartyCategory].
const (
	CalledNoIndication CalledPartyCategory = 0
	CalledOrdinary     CalledPartyCategory = 1
	CalledPayphone     CalledPartyCategory = 2
)

// String returns the name of the value, or its number if it has none.
func (c CalledPartyCategory) String() string { return nameOf(c, calledPartyCategoryNames) }

var calledPartyCategoryNames = map[CalledPartyCategory]string{
	CalledNoIndication: "no indication",
	CalledOrdinary:     "ordinary subscriber",
	CalledPayphone:     "payphone",
}

// BackwardCallIndicators describes the called party and the signalling on the way there (3.5).
type BackwardCallIndicators struct {
	Charge              ChargeIndicator     `json:"charge"`
	CalledPartyStatus   CalledPartyStatus   `json:"called_party_status"`
	CalledPartyCategory CalledPartyCategory `json:"called_party_category"`
	EndToEndMethod      uint8               `json:"end_to_end_method"` // 1 pass-along, 2 SCCP, 3 both
	Interworking        bool                `json:"interworking"`      // Signalling other than No. 7 was met.
	EndToEndInformation bool                `json:"end_to_end_information"`
	ISUPAllTheWay       bool                `json:"isup_all_the_way"`
	Holding             bool                `json:"holding"`
	ISDNAccess          bool                `json:"isdn_access"`         // The terminating access is ISDN.
	EchoControlDevice   bool                `json:"echo_control_device"` // An incoming echo control device is included.
	SCCPMethod          uint8               `json:"sccp_method"`         // 1 connectionless, 2 connection oriented, 3 both
	Residue
}

func (p *BackwardCallIndicators) walk(c *coder) {
	bits(c, &p.EndToEndMethod, 2)
	bits(c, &p.CalledPartyCategory, 2)
	bits(c, &p.CalledPartyStatus, 2)
	bits(c, &p.Charge, 2)

	bits(c, &p.SCCPMethod, 2)
	c.flag(&p.EchoControlDevice)
	c.flag(&p.ISDNAccess)
	c.flag(&p.Holding)
	c.flag(&p.ISUPAllTheWay)
	c.flag(&p.EndToEndInformation)
	c.flag(&p.Interworking)
}

// OptionalBackwardCallIndicators adds to the [BackwardCallIndicators] (3.37).
type OptionalBackwardCallIndicators struct {
	InBandInformation     bool  `json:"in_band_information"` // Tones or an announcement can be heard.
	CallDiversionMayOccur bool  `json:"call_diversion_may_occur"`
	SimpleSegmentation    bool  `json:"simple_segmentation"` // An SGM follows.
	MLPPUser              bool  `json:"mlpp_user"`
	NationalUse           uint8 `json:"national_use"` // bits H to E
	Residue
}

func (p *OptionalBackwardCallIndicators) walk(c *coder) {
	bits(c, &p.NationalUse, 4)
	c.flag(&p.MLPPUser)
	c.flag(&p.SimpleSegmentation)
	c.flag(&p.CallDiversionMayOccur)
	c.flag(&p.InBandInformation)
}

// Event is what a CPG reports (3.21).
type Event uint8

// The values of [Event].
const (
	EventAlerting               Event = 1
	EventProgress               Event = 2
	EventInBandInformation      Event = 3
	EventForwardedOnBusy        Event = 4
	EventForwardedOnNoReply     Event = 5
	EventForwardedUnconditional Event = 6
)

// String returns the name of the value, or its number if it has none.
func (e Event) String() string { return nameOf(e, eventNames) }

var eventNames = map[Event]string{
	EventAlerting:               "alerting",
	EventProgress:               "progress",
	EventInBandInformation:      "in-band information available",
	EventForwardedOnBusy:        "call forwarded on busy",
	EventForwardedOnNoReply:     "call forwarded on no reply",
	EventForwardedUnconditional: "call forwarded unconditional",
}

// EventInformation is the mandatory parameter of a CPG (3.21).
type EventInformation struct {
	Event                  Event `json:"event"`
	PresentationRestricted bool  `json:"presentation_restricted"`
	Residue
}

func (p *EventInformation) walk(c *coder) {
	c.flag(&p.PresentationRestricted)
	bits(c, &p.Event, 7)
}

// AccessDeliveryInformation says whether the call was offered to the called access (3.2).
type AccessDeliveryInformation struct {
	NoSetupGenerated bool `json:"no_setup_generated"`
	Residue
}

func (p *AccessDeliveryInformation) walk(c *coder) {
	c.spare(7)
	c.flag(&p.NoSetupGenerated)
}
