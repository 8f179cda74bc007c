package isup

// OriginalCalledNumber is the number that a redirected call was first made to (3.39).
type OriginalCalledNumber struct {
	Nature       NatureOfAddress `json:"nature"`
	Plan         NumberingPlan   `json:"plan"`
	Presentation Presentation    `json:"presentation"`
	Digits       Digits          `json:"digits"`
	Residue
}

func (p *OriginalCalledNumber) walk(c *coder) {
	c.parity(p.Digits)
	bits(c, &p.Nature, 7)

	c.spare(1)
	bits(c, &p.Plan, 3)
	bits(c, &p.Presentation, 2)
	c.spare(2)

	c.digits(&p.Digits)
}

// RedirectingNumber is the number that a call was last redirected from (3.44).
type RedirectingNumber OriginalCalledNumber

func (p *RedirectingNumber) walk(c *coder) { (*OriginalCalledNumber)(p).walk(c) }

// RedirectionNumber is the number that a call is redirected to (3.46).
type RedirectionNumber CalledPartyNumber

func (p *RedirectionNumber) walk(c *coder) { (*CalledPartyNumber)(p).walk(c) }

// RedirectionNumberRestriction says whether the [RedirectionNumber] may be shown (3.47).
type RedirectionNumberRestriction struct {
	Presentation Presentation `json:"presentation"`
	Residue
}

func (p *RedirectionNumberRestriction) walk(c *coder) {
	c.spare(6)
	bits(c, &p.Presentation, 2)
}

// RedirectingIndicator says how a call was redirected, and what may be shown of that (3.45).
type RedirectingIndicator uint8

// The values of [RedirectingIndicator].
const (
	NoRedirection                RedirectingIndicator = 0
	CallRerouted                 RedirectingIndicator = 1
	CallReroutedAllRestricted    RedirectingIndicator = 2
	CallDiverted                 RedirectingIndicator = 3
	CallDivertedAllRestricted    RedirectingIndicator = 4
	CallReroutedNumberRestricted RedirectingIndicator = 5
	CallDivertedNumberRestricted RedirectingIndicator = 6
)

// String returns the name of the value, or its number if it has none.
func (r RedirectingIndicator) String() string { return nameOf(r, redirectingIndicatorNames) }

var redirectingIndicatorNames = map[RedirectingIndicator]string{
	NoRedirection:                "no redirection",
	CallRerouted:                 "call rerouted",
	CallReroutedAllRestricted:    "call rerouted, all redirection information restricted",
	CallDiverted:                 "call diverted",
	CallDivertedAllRestricted:    "call diverted, all redirection information restricted",
	CallReroutedNumberRestricted: "call rerouted, redirection number restricted",
	CallDivertedNumberRestricted: "call diverted, redirection number restricted",
}

// RedirectionReason says why a call was redirected (3.45).
type RedirectionReason uint8

// The values of [RedirectionReason].
const (
	RedirectionUnknown             RedirectionReason = 0
	RedirectionUserBusy            RedirectionReason = 1
	RedirectionNoReply             RedirectionReason = 2
	RedirectionUnconditional       RedirectionReason = 3
	RedirectionDeflectionAlerting  RedirectionReason = 4
	RedirectionDeflectionImmediate RedirectionReason = 5
	RedirectionNotReachable        RedirectionReason = 6
)

// String returns the name of the value, or its number if it has none.
func (r RedirectionReason) String() string { return nameOf(r, redirectionReasonNames) }

var redirectionReasonNames = map[RedirectionReason]string{
	RedirectionUnknown:             "unknown",
	RedirectionUserBusy:            "user busy",
	RedirectionNoReply:             "no reply",
	RedirectionUnconditional:       "unconditional",
	RedirectionDeflectionAlerting:  "deflection during alerting",
	RedirectionDeflectionImmediate: "deflection, immediate response",
	RedirectionNotReachable:        "mobile subscriber not reachable",
}

// RedirectionInformation says how often and why a call was redirected (3.45).
type RedirectionInformation struct {
	Indicator      RedirectingIndicator `json:"indicator"`
	OriginalReason RedirectionReason    `json:"original_reason"`
	Counter        uint8                `json:"counter"`
	Reason         RedirectionReason    `json:"reason"`
	FirstOctetOnly bool                 `json:"first_octet_only,omitzero"` // the older form, without Counter and Reason
	Residue
}

func (p *RedirectionInformation) walk(c *coder) {
	bits(c, &p.OriginalReason, 4)
	c.spare(1)
	bits(c, &p.Indicator, 3)

	if c.encoding {
		p.FirstOctetOnly = p.FirstOctetOnly && p.Counter == 0 && p.Reason == 0
	} else {
		p.FirstOctetOnly = len(c.unread()) == 0
	}
	c.complete = p.FirstOctetOnly
	if !c.complete {
		bits(c, &p.Reason, 4)
		c.spare(1)
		bits(c, &p.Counter, 3)
	}
}

// NotificationOption says what the caller may learn of a diversion (3.6).
type NotificationOption uint8

// The values of [NotificationOption].
const (
	NotifyUnknown       NotificationOption = 0
	NotifyNotAllowed    NotificationOption = 1
	NotifyWithNumber    NotificationOption = 2
	NotifyWithoutNumber NotificationOption = 3
)

// String returns the name of the value, or its number if it has none.
func (n NotificationOption) String() string { return nameOf(n, notificationOptionNames) }

var notificationOptionNames = map[NotificationOption]string{
	NotifyUnknown:       "unknown",
	NotifyNotAllowed:    "presentation not allowed",
	NotifyWithNumber:    "presentation allowed with redirection number",
	NotifyWithoutNumber: "presentation allowed without redirection number",
}

// CallDiversionInformation tells the calling side of a diversion (3.6).
type CallDiversionInformation struct {
	Notification NotificationOption `json:"notification"`
	Reason       RedirectionReason  `json:"reason"`
	Residue
}

func (p *CallDiversionInformation) walk(c *coder) {
	c.spare(1)
	bits(c, &p.Reason, 4)
	bits(c, &p.Notification, 3)
}
