package isup

// ContinuityCheck says whether the speech path is being tested (3.35).
type ContinuityCheck uint8

// The values of [ContinuityCheck].
const (
	ContinuityNotRequired       ContinuityCheck = 0
	ContinuityRequired          ContinuityCheck = 1
	ContinuityOnPreviousCircuit ContinuityCheck = 2
)

// String returns the name of the value, or its number if it has none.
func (c ContinuityCheck) String() string { return nameOf(c, continuityCheckNames) }

var continuityCheckNames = map[ContinuityCheck]string{
	ContinuityNotRequired:       "not required",
	ContinuityRequired:          "required on this circuit",
	ContinuityOnPreviousCircuit: "performed on a previous circuit",
}

// NatureOfConnectionIndicators describes the connection so far (3.35).
type NatureOfConnectionIndicators struct {
	Satellites        uint8           `json:"satellites"` // satellite circuits in the connection, 0 to 2
	ContinuityCheck   ContinuityCheck `json:"continuity_check"`
	EchoControlDevice bool            `json:"echo_control_device"` // An outgoing echo control device is included.
	Residue
}

func (p *NatureOfConnectionIndicators) walk(c *coder) {
	c.spare(3)
	c.flag(&p.EchoControlDevice)
	bits(c, &p.ContinuityCheck, 2)
	bits(c, &p.Satellites, 2)
}

// Preference says whether a call needs ISUP all the way (3.23).
type Preference uint8

// The values of [Preference].
const (
	ISUPPreferred   Preference = 0
	ISUPNotRequired Preference = 1
	ISUPRequired    Preference = 2
)

// String returns the name of the value, or its number if it has none.
func (p Preference) String() string { return nameOf(p, preferenceNames) }

var preferenceNames = map[Preference]string{
	ISUPPreferred:   "preferred all the way",
	ISUPNotRequired: "not required all the way",
	ISUPRequired:    "required all the way",
}

// ForwardCallIndicators describes the signalling that a call has met and needs (3.23).
type ForwardCallIndicators struct {
	International       bool       `json:"international"`     // The call is to be treated as an international one.
	EndToEndMethod      uint8      `json:"end_to_end_method"` // 1 pass-along, 2 SCCP, 3 both
	Interworking        bool       `json:"interworking"`      // Signalling other than No. 7 was met.
	EndToEndInformation bool       `json:"end_to_end_information"`
	ISUPAllTheWay       bool       `json:"isup_all_the_way"`
	ISUPPreference      Preference `json:"isup_preference"`
	ISDNAccess          bool       `json:"isdn_access"`  // The originating access is ISDN.
	SCCPMethod          uint8      `json:"sccp_method"`  // 1 connectionless, 2 connection oriented, 3 both
	NationalUse         uint8      `json:"national_use"` // bits P to M
	Residue
}

func (p *ForwardCallIndicators) walk(c *coder) {
	bits(c, &p.ISUPPreference, 2)
	c.flag(&p.ISUPAllTheWay)
	c.flag(&p.EndToEndInformation)
	c.flag(&p.Interworking)
	bits(c, &p.EndToEndMethod, 2)
	c.flag(&p.International)

	bits(c, &p.NationalUse, 4)
	c.spare(1)
	bits(c, &p.SCCPMethod, 2)
	c.flag(&p.ISDNAccess)
}

// OptionalForwardCallIndicators carries requests for supplementary services (3.38).
type OptionalForwardCallIndicators struct {
	ClosedUserGroup              uint8 `json:"closed_user_group"`   // 2 with outgoing access, 3 without
	SimpleSegmentation           bool  `json:"simple_segmentation"` // An SGM follows.
	ConnectedLineIdentityRequest bool  `json:"connected_line_identity_request"`
	Residue
}

func (p *OptionalForwardCallIndicators) walk(c *coder) {
	c.flag(&p.ConnectedLineIdentityRequest)
	c.spare(4)
	c.flag(&p.SimpleSegmentation)
	bits(c, &p.ClosedUserGroup, 2)
}

// CallingPartyCategory says what kind of party makes the call (3.11).
type CallingPartyCategory uint8

// The values of [CallingPartyCategory].
const (
	CategoryUnknown          CallingPartyCategory = 0
	CategoryOperatorFrench   CallingPartyCategory = 1
	CategoryOperatorEnglish  CallingPartyCategory = 2
	CategoryOperatorGerman   CallingPartyCategory = 3
	CategoryOperatorRussian  CallingPartyCategory = 4
	CategoryOperatorSpanish  CallingPartyCategory = 5
	CategoryNationalOperator CallingPartyCategory = 9
	CategoryOrdinary         CallingPartyCategory = 10
	CategoryPriority         CallingPartyCategory = 11
	CategoryData             CallingPartyCategory = 12
	CategoryTest             CallingPartyCategory = 13
	CategoryIEPS             CallingPartyCategory = 14
	CategoryPayphone         CallingPartyCategory = 15
	CategoryMobileHome       CallingPartyCategory = 16
	CategoryMobileVisited    CallingPartyCategory = 17
)

// String returns the name of the value, or its number if it has none.
func (p CallingPartyCategory) String() string { return nameOf(p, callingPartyCategoryNames) }

var callingPartyCategoryNames = map[CallingPartyCategory]string{
	CategoryUnknown:          "unknown",
	CategoryOperatorFrench:   "operator, French",
	CategoryOperatorEnglish:  "operator, English",
	CategoryOperatorGerman:   "operator, German",
	CategoryOperatorRussian:  "operator, Russian",
	CategoryOperatorSpanish:  "operator, Spanish",
	CategoryNationalOperator: "national operator",
	CategoryOrdinary:         "ordinary subscriber",
	CategoryPriority:         "subscriber with priority",
	CategoryData:             "data call",
	CategoryTest:             "test call",
	CategoryIEPS:             "IEPS call",
	CategoryPayphone:         "payphone",
	CategoryMobileHome:       "mobile terminal in its home network",
	CategoryMobileVisited:    "mobile terminal in a visited network",
}

func (p *CallingPartyCategory) walk(c *coder) { bits(c, p, 8) }
