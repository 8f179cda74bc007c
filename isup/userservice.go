package isup

// TransferCapability is the information transfer capability of Q.931 4.5.5.
type TransferCapability uint8

// The values of [TransferCapability].
const (
	CapabilitySpeech                TransferCapability = 0x00
	CapabilityUnrestricted          TransferCapability = 0x08
	CapabilityRestricted            TransferCapability = 0x09
	Capability3k1Audio              TransferCapability = 0x10
	CapabilityUnrestrictedWithTones TransferCapability = 0x11
	CapabilityVideo                 TransferCapability = 0x18
)

// String returns the name of the value, or its number if it has none.
func (t TransferCapability) String() string { return nameOf(t, transferCapabilityNames) }

var transferCapabilityNames = map[TransferCapability]string{
	CapabilitySpeech:                "speech",
	CapabilityUnrestricted:          "unrestricted digital information",
	CapabilityRestricted:            "restricted digital information",
	Capability3k1Audio:              "3.1 kHz audio",
	CapabilityUnrestrictedWithTones: "unrestricted digital information with tones",
	CapabilityVideo:                 "video",
}

// TransferRate is the information transfer rate of Q.931 4.5.5.
type TransferRate uint8

// The values of [TransferRate].
const (
	RatePacket    TransferRate = 0x00
	Rate64k       TransferRate = 0x10
	Rate2x64k     TransferRate = 0x11
	Rate384k      TransferRate = 0x13
	Rate1536k     TransferRate = 0x15
	Rate1920k     TransferRate = 0x17
	RateMultirate TransferRate = 0x18
)

// String returns the name of the value, or its number if it has none.
func (t TransferRate) String() string { return nameOf(t, transferRateNames) }

var transferRateNames = map[TransferRate]string{
	RatePacket:    "packet mode",
	Rate64k:       "64 kbit/s",
	Rate2x64k:     "2 x 64 kbit/s",
	Rate384k:      "384 kbit/s",
	Rate1536k:     "1536 kbit/s",
	Rate1920k:     "1920 kbit/s",
	RateMultirate: "multirate",
}

// Layer1Protocol is the user information layer 1 protocol of Q.931 4.5.5.
type Layer1Protocol uint8

// The values of [Layer1Protocol].
const (
	Layer1V110  Layer1Protocol = 1
	Layer1MuLaw Layer1Protocol = 2
	Layer1ALaw  Layer1Protocol = 3
	Layer1ADPCM Layer1Protocol = 4
	Layer1H221  Layer1Protocol = 5
	Layer1V120  Layer1Protocol = 8
	Layer1X31   Layer1Protocol = 9
)

// String returns the name of the value, or its number if it has none.
func (l Layer1Protocol) String() string { return nameOf(l, layer1ProtocolNames) }

var layer1ProtocolNames = map[Layer1Protocol]string{
	Layer1V110:  "V.110",
	Layer1MuLaw: "G.711 mu-law",
	Layer1ALaw:  "G.711 A-law",
	Layer1ADPCM: "G.721 ADPCM",
	Layer1H221:  "H.221 and H.242",
	Layer1V120:  "V.120",
	Layer1X31:   "X.31 flag stuffing",
}

// UserServiceInformation is the bearer capability of Q.931 4.5.5, whose octet numbers are used here (3.57).
type UserServiceInformation struct {
	CodingStandard      CodingStandard     `json:"coding_standard"`
	Capability          TransferCapability `json:"capability"`
	CapabilityExtension Octets             `json:"capability_extension,omitzero"` // octet 3a
	Mode                uint8              `json:"mode"`                          // 0 circuit, 2 packet
	Rate                TransferRate       `json:"rate"`
	RateExtension       Octets             `json:"rate_extension,omitzero"`   // octets 4a and 4b
	RateMultiplier      uint8              `json:"rate_multiplier,omitzero"`  // only with RateMultirate
	Layer1              Layer1Protocol     `json:"layer1,omitzero"`           // 0 leaves octet 5 out
	Layer1Extension     Octets             `json:"layer1_extension,omitzero"` // octets 5a to 5d
	UpperLayers         Octets             `json:"upper_layers,omitzero"`     // octets 6 and 7
	Residue
}

func (p *UserServiceInformation) walk(c *coder) {
	c.extended(&p.CapabilityExtension, func() {
		bits(c, &p.CodingStandard, 2)
		bits(c, &p.Capability, 5)
	})
	c.extended(&p.RateExtension, func() {
		bits(c, &p.Mode, 2)
		bits(c, &p.Rate, 5)
	})
	if p.Rate == RateMultirate {
		c.last()
		bits(c, &p.RateMultiplier, 7)
	} else {
		absent(c, &p.RateMultiplier, "unless the rate is multirate")
	}

	if p.Layer1 != 0 || startsWithLayer1(c.unread()) {
		c.extended(&p.Layer1Extension, func() {
			c.move(layer1Identifier, 2)
			bits(c, &p.Layer1, 5)
		})
	} else {
		absent(c, &p.Layer1Extension, "without a layer 1 protocol")
		if startsWithLayer1([]byte(p.UpperLayers)) {
			c.fail(&p.UpperLayers, "starts with the octet of layer 1")
		}
	}
	c.rest(&p.UpperLayers)
}

const layer1Identifier = 0b01

func startsWithLayer1(b []byte) bool {
	return len(b) > 0 && b[0]>>5&3 == layer1Identifier && b[0]&0x1f != 0
}

// UserServiceInformationPrime is the preferred bearer of a call that may fall back (3.58).
type UserServiceInformationPrime UserServiceInformation

func (p *UserServiceInformationPrime) walk(c *coder) { (*UserServiceInformation)(p).walk(c) }
