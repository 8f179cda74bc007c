package isup

// PivotCapability offers to reroute a call from an earlier exchange (3.84).
type PivotCapability struct {
	Possible                    uint8 `json:"possible"` // 1 before ACM, 2 before ANM, 3 at any time
	NoInterworkingToRedirection bool  `json:"no_interworking_to_redirection"`
	Residue
}

func (p *PivotCapability) walk(c *coder) {
	c.last()
	c.flag(&p.NoInterworkingToRedirection)
	c.spare(3)
	bits(c, &p.Possible, 3)
}

// PivotRoutingIndicators controls pivot routing (3.85).
type PivotRoutingIndicators struct {
	Indicator uint8 `json:"indicator"` // 1 request, 2 cancel, 3 failure, 4 interworking to redirection prohibited
	Residue
}

func (p *PivotRoutingIndicators) walk(c *coder) {
	c.last()
	bits(c, &p.Indicator, 7)
}

// PivotStatus says whether pivot routing will be used (3.92).
type PivotStatus struct {
	Status uint8 `json:"status"` // 1 acknowledged, 2 will not be invoked
	Residue
}

func (p *PivotStatus) walk(c *coder) {
	c.last()
	c.spare(5)
	bits(c, &p.Status, 2)
}

// PivotCounter counts the times that a call was pivoted (3.93).
type PivotCounter HopCounter

func (p *PivotCounter) walk(c *coder) { (*HopCounter)(p).walk(c) }

// PivotRoutingForwardInformation carries details of pivot routing (3.94).
type PivotRoutingForwardInformation struct {
	Items []InformationItem `json:"items"`
}

func (p *PivotRoutingForwardInformation) walk(c *coder) {
	repeat(c, &p.Items, (*InformationItem).walk, anyLeft)
}

// InformationItem is one detail of pivot routing or of redirection.
type InformationItem struct {
	Tag   uint8  `json:"tag"`
	Value Octets `json:"value"`
}

func (p *InformationItem) walk(c *coder) {
	bits(c, &p.Tag, 8)
	c.counted(&p.Value)
}

// PivotRoutingBackwardInformation carries details of pivot routing (3.95).
type PivotRoutingBackwardInformation PivotRoutingForwardInformation

func (p *PivotRoutingBackwardInformation) walk(c *coder) {
	(*PivotRoutingForwardInformation)(p).walk(c)
}

// RedirectCapability offers to redirect a call on release (3.96).
type RedirectCapability struct {
	Possible uint8 `json:"possible"` // 1 before ACM, 2 before ANM, 3 at any time
	Residue
}

func (p *RedirectCapability) walk(c *coder) {
	c.last()
	c.spare(4)
	bits(c, &p.Possible, 3)
}

// RedirectCounter counts the times that a call was redirected on release (3.97).
type RedirectCounter HopCounter

func (p *RedirectCounter) walk(c *coder) { (*HopCounter)(p).walk(c) }

// RedirectStatus says whether redirection on release will be used (3.98).
type RedirectStatus PivotStatus

func (p *RedirectStatus) walk(c *coder) { (*PivotStatus)(p).walk(c) }

// RedirectForwardInformation carries details of redirection on release (3.99).
type RedirectForwardInformation PivotRoutingForwardInformation

func (p *RedirectForwardInformation) walk(c *coder) { (*PivotRoutingForwardInformation)(p).walk(c) }

// RedirectBackwardInformation carries details of redirection on release (3.100).
type RedirectBackwardInformation PivotRoutingForwardInformation

func (p *RedirectBackwardInformation) walk(c *coder) { (*PivotRoutingForwardInformation)(p).walk(c) }
