package isup

// TransmissionMediumRequirement is the kind of connection that a call needs (3.54).
type TransmissionMediumRequirement uint8

// The values of [TransmissionMediumRequirement].
const (
	MediumSpeech          TransmissionMediumRequirement = 0
	Medium64kUnrestricted TransmissionMediumRequirement = 2
	Medium3k1Audio        TransmissionMediumRequirement = 3
	Medium64kPreferred    TransmissionMediumRequirement = 6
	Medium2x64k           TransmissionMediumRequirement = 7
	Medium384k            TransmissionMediumRequirement = 8
	Medium1536k           TransmissionMediumRequirement = 9
	Medium1920k           TransmissionMediumRequirement = 10
)

// String returns the name of the value, or its number if it has none.
func (t TransmissionMediumRequirement) String() string {
	return nameOf(t, transmissionMediumRequirementNames)
}

var transmissionMediumRequirementNames = map[TransmissionMediumRequirement]string{
	MediumSpeech:          "speech",
	Medium64kUnrestricted: "64 kbit/s unrestricted",
	Medium3k1Audio:        "3.1 kHz audio",
	Medium64kPreferred:    "64 kbit/s preferred",
	Medium2x64k:           "2 x 64 kbit/s unrestricted",
	Medium384k:            "384 kbit/s unrestricted",
	Medium1536k:           "1536 kbit/s unrestricted",
	Medium1920k:           "1920 kbit/s unrestricted",
}

func (t *TransmissionMediumRequirement) walk(c *coder) { bits(c, t, 8) }

// TransmissionMediumRequirementPrime is the medium to fall back to (3.55).
type TransmissionMediumRequirementPrime TransmissionMediumRequirement

func (p *TransmissionMediumRequirementPrime) walk(c *coder) {
	(*TransmissionMediumRequirement)(p).walk(c)
}

// String returns the name of the value, or its number if it has none.
func (p TransmissionMediumRequirementPrime) String() string {
	return TransmissionMediumRequirement(p).String()
}

// TransmissionMediumUsed is the medium that a call has fallen back to (3.56).
type TransmissionMediumUsed TransmissionMediumRequirement

func (p *TransmissionMediumUsed) walk(c *coder) { (*TransmissionMediumRequirement)(p).walk(c) }

// String returns the name of the value, or its number if it has none.
func (p TransmissionMediumUsed) String() string { return TransmissionMediumRequirement(p).String() }

// EchoControlInformation reports and requests echo control devices (3.19).
type EchoControlInformation struct {
	Outgoing        uint8 `json:"outgoing"`         // 1 not included nor available, 2 included, 3 not included but available
	Incoming        uint8 `json:"incoming"`         // The values are those of Outgoing.
	OutgoingRequest uint8 `json:"outgoing_request"` // 1 activate, 2 deactivate
	IncomingRequest uint8 `json:"incoming_request"` // The values are those of OutgoingRequest.
	Residue
}

func (p *EchoControlInformation) walk(c *coder) {
	bits(c, &p.IncomingRequest, 2)
	bits(c, &p.OutgoingRequest, 2)
	bits(c, &p.Incoming, 2)
	bits(c, &p.Outgoing, 2)
}

// UserTeleserviceInformation is the high layer compatibility of Q.931 (3.59).
type UserTeleserviceInformation struct {
	CodingStandard  CodingStandard `json:"coding_standard"`
	Interpretation  uint8          `json:"interpretation"`     // 4 the first characteristics are to be used
	Presentation    uint8          `json:"presentation"`       // 1 high layer protocol profile
	Characteristics uint8          `json:"characteristics"`    // 1 telephony, 4 facsimile group 2 or 3
	Extension       Octets         `json:"extension,omitzero"` // extended characteristics
	Residue
}

func (p *UserTeleserviceInformation) walk(c *coder) {
	c.last()
	bits(c, &p.CodingStandard, 2)
	bits(c, &p.Interpretation, 3)
	bits(c, &p.Presentation, 2)

	c.extended(&p.Extension, func() { bits(c, &p.Characteristics, 7) })
}
