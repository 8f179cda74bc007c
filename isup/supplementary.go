package isup

// Notification is an event of a supplementary service (3.25).
type Notification uint8

// The values of [Notification].
const (
	NotificationUserSuspended          Notification = 0x00
	NotificationUserResumed            Notification = 0x01
	NotificationBearerChange           Notification = 0x02
	NotificationCompletionDelay        Notification = 0x04
	NotificationConferenceEstablished  Notification = 0x42
	NotificationConferenceDisconnected Notification = 0x43
	NotificationCallWaiting            Notification = 0x60
	NotificationDiversionActivated     Notification = 0x68
	NotificationTransferAlerting       Notification = 0x69
	NotificationTransferActive         Notification = 0x6a
	NotificationRemoteHold             Notification = 0x79
	NotificationRemoteRetrieval        Notification = 0x7a
	NotificationCallDiverting          Notification = 0x7b
)

// String returns the name of the value, or its number if it has none.
func (n Notification) String() string { return nameOf(n, notificationNames) }

var notificationNames = map[Notification]string{
	NotificationUserSuspended:          "user suspended",
	NotificationUserResumed:            "user resumed",
	NotificationBearerChange:           "bearer service change",
	NotificationCompletionDelay:        "call completion delay",
	NotificationConferenceEstablished:  "conference established",
	NotificationConferenceDisconnected: "conference disconnected",
	NotificationCallWaiting:            "call is a waiting call",
	NotificationDiversionActivated:     "diversion activated",
	NotificationTransferAlerting:       "call transfer, alerting",
	NotificationTransferActive:         "call transfer, active",
	NotificationRemoteHold:             "remote hold",
	NotificationRemoteRetrieval:        "remote retrieval",
	NotificationCallDiverting:          "call is diverting",
}

// GenericNotificationIndicator tells a user of an event (3.25). A message may have several.
type GenericNotificationIndicator struct {
	Notification Notification `json:"notification"`
	Residue
}

func (p *GenericNotificationIndicator) walk(c *coder) {
	c.last()
	bits(c, &p.Notification, 7)
}

// FacilityIndicator names the facility of a FAR, FAA or FRJ (3.22).
type FacilityIndicator struct {
	Facility uint8 `json:"facility"` // 2 user-to-user service
	Residue
}

func (p *FacilityIndicator) walk(c *coder) {
	bits(c, &p.Facility, 8)
}

// ServiceActivation names supplementary services to invoke (3.49).
type ServiceActivation struct {
	FeatureCodes Octets `json:"feature_codes"` // an octet each; 1 is call transfer
}

func (p *ServiceActivation) walk(c *coder) {
	c.rest(&p.FeatureCodes)
}

// NetworkSpecificFacility carries a facility that one network defines (3.36).
type NetworkSpecificFacility struct {
	NetworkIdentification Octets `json:"network_identification,omitzero"` // its type and plan, then its characters
	Facility              Octets `json:"facility"`
}

func (p *NetworkSpecificFacility) walk(c *coder) {
	c.counted(&p.NetworkIdentification)
	c.rest(&p.Facility)
}

// ClosedUserGroupInterlockCode identifies a closed user group (3.15).
type ClosedUserGroupInterlockCode struct {
	NetworkIdentity Octets `json:"network_identity"` // two octets, whose hex is the four digits
	BinaryCode      uint16 `json:"binary_code"`
	Residue
}

func (p *ClosedUserGroupInterlockCode) walk(c *coder) {
	c.octets(&p.NetworkIdentity, 2)
	bits(c, &p.BinaryCode, 16)
}

// MLPPPrecedence gives a call's precedence for multilevel precedence and preemption (3.34).
type MLPPPrecedence struct {
	LookAheadForBusy uint8  `json:"look_ahead_for_busy"`
	Level            uint8  `json:"level"`            // 0 flash override to 4 routine
	NetworkIdentity  Octets `json:"network_identity"` // two octets, whose hex is the four digits
	ServiceDomain    uint32 `json:"service_domain"`
	Residue
}

func (p *MLPPPrecedence) walk(c *coder) {
	c.spare(1)
	bits(c, &p.LookAheadForBusy, 2)
	c.spare(1)
	bits(c, &p.Level, 4)

	c.octets(&p.NetworkIdentity, 2)
	bits(c, &p.ServiceDomain, 24)
}

// CallTransferReference ties together the messages of a transfer (3.65).
type CallTransferReference struct {
	Identity uint8 `json:"identity"`
	Residue
}

func (p *CallTransferReference) walk(c *coder) {
	bits(c, &p.Identity, 8)
}

// LoopPreventionIndicators tests whether a transfer would make a loop (3.67).
type LoopPreventionIndicators struct {
	Response bool  `json:"response"`
	Result   uint8 `json:"result"` // in a response: 0 insufficient information, 1 no loop, 2 simultaneous transfer
	Residue
}

func (p *LoopPreventionIndicators) walk(c *coder) {
	c.spare(5)
	bits(c, &p.Result, 2)
	c.flag(&p.Response)
}

// CCSS marks a call that completes an earlier attempt (3.63).
type CCSS struct {
	Call bool `json:"call"`
	Residue
}

func (p *CCSS) walk(c *coder) {
	c.spare(7)
	c.flag(&p.Call)
}

// CCNRPossibleIndicator offers completion of calls on no reply (3.83).
type CCNRPossibleIndicator struct {
	Possible bool `json:"possible"`
	Residue
}

func (p *CCNRPossibleIndicator) walk(c *coder) {
	c.spare(7)
	c.flag(&p.Possible)
}

// CollectCallRequest asks that the called party pay (3.81).
type CollectCallRequest struct {
	Requested bool `json:"requested"`
	Residue
}

func (p *CollectCallRequest) walk(c *coder) {
	c.spare(7)
	c.flag(&p.Requested)
}

// BackwardGVNS describes the called access of a global virtual network call (3.62).
type BackwardGVNS struct {
	TerminatingAccess uint8 `json:"terminating_access"` // 1 dedicated, 2 switched
	Residue
}

func (p *BackwardGVNS) walk(c *coder) {
	c.last()
	c.spare(5)
	bits(c, &p.TerminatingAccess, 2)
}
