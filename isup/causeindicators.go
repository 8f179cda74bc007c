package isup

// CodingStandard says whose code points a parameter uses (Q.850 2.2.2).
type CodingStandard uint8

// The values of [CodingStandard].
const (
	CodingITU             CodingStandard = 0
	CodingISO             CodingStandard = 1
	CodingNational        CodingStandard = 2
	CodingNetworkSpecific CodingStandard = 3
)

// String returns the name of the value, or its number if it has none.
func (c CodingStandard) String() string { return nameOf(c, codingStandardNames) }

var codingStandardNames = map[CodingStandard]string{
	CodingITU:             "ITU-T",
	CodingISO:             "ISO/IEC",
	CodingNational:        "national",
	CodingNetworkSpecific: "network specific",
}

// Location says where a cause arose (Q.850 2.2.3).
type Location uint8

// The values of [Location].
const (
	LocationUser               Location = 0
	LocationPrivateLocal       Location = 1
	LocationPublicLocal        Location = 2
	LocationTransit            Location = 3
	LocationPublicRemote       Location = 4
	LocationPrivateRemote      Location = 5
	LocationInternational      Location = 7
	LocationBeyondInterworking Location = 10
)

// String returns the name of the value, or its number if it has none.
func (l Location) String() string { return nameOf(l, locationNames) }

var locationNames = map[Location]string{
	LocationUser:               "user",
	LocationPrivateLocal:       "private network serving the local user",
	LocationPublicLocal:        "public network serving the local user",
	LocationTransit:            "transit network",
	LocationPublicRemote:       "public network serving the remote user",
	LocationPrivateRemote:      "private network serving the remote user",
	LocationInternational:      "international network",
	LocationBeyondInterworking: "network beyond the interworking point",
}

// CauseIndicators says why and where a call ended or a request failed (3.12, Q.850 2.1).
type CauseIndicators struct {
	CodingStandard    CodingStandard `json:"coding_standard"`
	Location          Location       `json:"location"`
	HasRecommendation bool           `json:"has_recommendation,omitzero"` // Octet 1a is sent even if Recommendation is 0.
	Recommendation    uint8          `json:"recommendation,omitzero"`
	Value             Cause          `json:"value"`
	Diagnostics       Octets         `json:"diagnostics,omitzero"`
	Residue
}

func (p *CauseIndicators) walk(c *coder) {
	// Two octets are a location and a cause whatever the first extension
	// indicator says. In any longer form it has to be right.
	if b := c.unread(); len(b) > 2 {
		p.HasRecommendation = b[0]&0x80 == 0
	}
	recommendation := p.HasRecommendation || p.Recommendation != 0
	if recommendation || p.Diagnostics != "" {
		c.residue.Spare &^= 1
	}
	c.fixed(bit(!recommendation), 1)
	bits(c, &p.CodingStandard, 2)
	c.spare(1)
	bits(c, &p.Location, 4)

	if recommendation {
		c.last()
		bits(c, &p.Recommendation, 7)
	} else {
		c.spareCount++ // The next bit keeps its place in the residue.
	}

	c.last()
	bits(c, &p.Value, 7)

	c.rest(&p.Diagnostics)
}
