package isup

// UserToUserInformation carries data from one user to the other (3.61).
type UserToUserInformation struct {
	ProtocolDiscriminator uint8  `json:"protocol_discriminator"` // Q.931 4.5.30: 0 user-specific, 4 IA5 characters
	Information           Octets `json:"information"`
}

func (p *UserToUserInformation) walk(c *coder) {
	bits(c, &p.ProtocolDiscriminator, 8)

	c.rest(&p.Information)
}

// UserToUserIndicators requests user-to-user signalling, or answers a request (3.60).
// In a request a service is 2 for wanted and 3 for essential; in a response it is
// 1 for not provided and 2 for provided.
type UserToUserIndicators struct {
	Response           bool  `json:"response"`
	Service1           uint8 `json:"service1"`
	Service2           uint8 `json:"service2"`
	Service3           uint8 `json:"service3"`
	DiscardedByNetwork bool  `json:"discarded_by_network"` // in a response
	Residue
}

func (p *UserToUserIndicators) walk(c *coder) {
	c.flag(&p.DiscardedByNetwork)
	bits(c, &p.Service3, 2)
	bits(c, &p.Service2, 2)
	bits(c, &p.Service1, 2)
	c.flag(&p.Response)
}

// AccessTransport carries Q.931 information elements, such as subaddresses, between the accesses (3.3).
type AccessTransport struct {
	Elements Octets `json:"elements"`
}

func (p *AccessTransport) walk(c *coder) {
	c.rest(&p.Elements)
}

// DisplayInformation carries text for a user (3.77).
type DisplayInformation struct {
	Element Octets `json:"element"` // a Q.931 display information element
}

func (p *DisplayInformation) walk(c *coder) {
	c.rest(&p.Element)
}

// ApplicationTransport carries a segment of data for an application of Q.765 (3.82).
type ApplicationTransport struct {
	Context               uint8  `json:"context"` // 1 PSS1, 3 charging, 4 GAT, 5 BAT
	ContextExtension      Octets `json:"context_extension,omitzero"`
	ReleaseCall           bool   `json:"release_call"`
	SendNotification      bool   `json:"send_notification"`
	NewSequence           bool   `json:"new_sequence"`
	SegmentsLeft          uint8  `json:"segments_left"`
	SegmentationReference Octets `json:"segmentation_reference,omitzero"`
	Information           Octets `json:"information"` // from context 4 on, it starts with two addresses
	Residue
}

func (p *ApplicationTransport) walk(c *coder) {
	c.extended(&p.ContextExtension, func() { bits(c, &p.Context, 7) })

	c.last()
	c.spare(5)
	c.flag(&p.SendNotification)
	c.flag(&p.ReleaseCall)

	c.extended(&p.SegmentationReference, func() {
		c.flag(&p.NewSequence)
		bits(c, &p.SegmentsLeft, 6)
	})
	c.rest(&p.Information)
}

// RemoteOperations carries the components of a remote operation (3.48).
type RemoteOperations struct {
	ProtocolProfile uint8  `json:"protocol_profile"` // 17 remote operations protocol
	Components      Octets `json:"components"`       // in BER
	Residue
}

func (p *RemoteOperations) walk(c *coder) {
	c.last()
	c.spare(2)
	bits(c, &p.ProtocolProfile, 5)

	c.rest(&p.Components)
}
