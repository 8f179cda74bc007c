package isup

// CalledPartyNumber identifies the called party (3.9).
type CalledPartyNumber struct {
	Nature        NatureOfAddress `json:"nature"`
	INNNotAllowed bool            `json:"inn_not_allowed"` // Routing to an internal network number is not allowed.
	Plan          NumberingPlan   `json:"plan"`
	Digits        Digits          `json:"digits"`
	Residue
}

func (p *CalledPartyNumber) walk(c *coder) {
	c.parity(p.Digits)
	bits(c, &p.Nature, 7)

	c.flag(&p.INNNotAllowed)
	bits(c, &p.Plan, 3)
	c.spare(4)

	c.digits(&p.Digits)
}

// SubsequentNumber carries further digits of the called number in overlap signalling (3.51).
type SubsequentNumber struct {
	Digits Digits `json:"digits"`
	Residue
}

func (p *SubsequentNumber) walk(c *coder) {
	c.parity(p.Digits)
	c.spare(7)

	c.digits(&p.Digits)
}

// CallingPartyNumber identifies the calling party (3.10).
type CallingPartyNumber struct {
	Nature       NatureOfAddress `json:"nature"`
	Incomplete   bool            `json:"incomplete"`
	Plan         NumberingPlan   `json:"plan"`
	Presentation Presentation    `json:"presentation"`
	Screening    Screening       `json:"screening"`
	Digits       Digits          `json:"digits"`
	Residue
}

func (p *CallingPartyNumber) walk(c *coder) {
	c.parity(p.Digits)
	bits(c, &p.Nature, 7)

	c.flag(&p.Incomplete)
	bits(c, &p.Plan, 3)
	bits(c, &p.Presentation, 2)
	bits(c, &p.Screening, 2)

	c.digits(&p.Digits)
}

// GenericNumber is a further number, of the kind that Qualifier names (3.26).
// A message may have several.
type GenericNumber struct {
	Qualifier    NumberQualifier `json:"qualifier"`
	Nature       NatureOfAddress `json:"nature"`
	Incomplete   bool            `json:"incomplete"`
	Plan         NumberingPlan   `json:"plan"`
	Presentation Presentation    `json:"presentation"`
	Screening    Screening       `json:"screening"`
	Digits       Digits          `json:"digits"`
	Residue
}

func (p *GenericNumber) walk(c *coder) {
	bits(c, &p.Qualifier, 8)

	c.parity(p.Digits)
	bits(c, &p.Nature, 7)

	c.flag(&p.Incomplete)
	bits(c, &p.Plan, 3)
	bits(c, &p.Presentation, 2)
	bits(c, &p.Screening, 2)

	c.digits(&p.Digits)
}

// ConnectedNumber identifies the party that answered (3.16).
type ConnectedNumber struct {
	Nature       NatureOfAddress `json:"nature"`
	Plan         NumberingPlan   `json:"plan"`
	Presentation Presentation    `json:"presentation"`
	Screening    Screening       `json:"screening"`
	Digits       Digits          `json:"digits"`
	Residue
}

func (p *ConnectedNumber) walk(c *coder) {
	c.parity(p.Digits)
	bits(c, &p.Nature, 7)

	c.spare(1)
	bits(c, &p.Plan, 3)
	bits(c, &p.Presentation, 2)
	bits(c, &p.Screening, 2)

	c.digits(&p.Digits)
}

// CallTransferNumber identifies the other party after a transfer (3.64).
type CallTransferNumber ConnectedNumber

func (p *CallTransferNumber) walk(c *coder) { (*ConnectedNumber)(p).walk(c) }

// LocationNumber identifies the area that a call comes from (3.30).
type LocationNumber struct {
	Nature        NatureOfAddress `json:"nature"`
	INNNotAllowed bool            `json:"inn_not_allowed"` // Routing to an internal network number is not allowed.
	Plan          NumberingPlan   `json:"plan"`
	Presentation  Presentation    `json:"presentation"`
	Screening     Screening       `json:"screening"`
	Digits        Digits          `json:"digits"`
	Residue
}

func (p *LocationNumber) walk(c *coder) {
	c.parity(p.Digits)
	bits(c, &p.Nature, 7)

	c.flag(&p.INNNotAllowed)
	bits(c, &p.Plan, 3)
	bits(c, &p.Presentation, 2)
	bits(c, &p.Screening, 2)

	c.digits(&p.Digits)
}
