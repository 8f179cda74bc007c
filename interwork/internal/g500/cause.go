package g500

import "github.com/isthmus/isthmus/isup"

// causes2000 is table 13-6: what G500:2000 has for each cause that it lacks.
var causes2000 = map[isup.Cause]isup.Cause{
	4:  31, // send special information tone
	20: 18, // subscriber absent
	25: 31, // exchange routing error
	50: 63, // requested facility not subscribed
	62: 63, // inconsistency in designated outgoing access information and subscriber class
	69: 79, // requested facility not implemented
	70: 79, // only restricted digital information bearer capability is available
	91: 5,  // invalid transit network selection
}

const (
	ruleCause          = "G549 table 13-6: G500:2000 lacks the cause"
	ruleCoding         = "G549 table 13-3: only ITU-T's coding and Q.931's causes are valid"
	ruleRecommendation = "G549 table 13-3: G500:2000 names the recommendation, which is otherwise implied"
)

// maxDiagnostics is what a parameter has room for after three octets.
const maxDiagnostics = 252

// Cause converts cause indicators to the edition To. If their value has been agreed, table 13-6 leaves it alone (13.5).
func (c *Crossing) Cause(p *isup.CauseIndicators, agreed bool) {
	if c.To != ITU && (p.CodingStandard != isup.CodingITU || p.Recommendation != 0) {
		set(c, "cause coding", &p.CodingStandard, isup.CodingITU, ruleCoding)
		set(c, "cause recommendation", &p.Recommendation, 0, ruleCoding)
		c.setCause(p, unspecified(p.Value), ruleCoding)
	}
	if value, lacking := causes2000[p.Value]; lacking && c.To == Y2000 && !agreed {
		c.setCause(p, value, ruleCause)
	}
	switch named := c.To == Y2000; {
	case p.Recommendation != 0 || p.HasRecommendation == named:
	case named:
		p.HasRecommendation, p.Residue = true, isup.Residue{}
		p.Diagnostics = p.Diagnostics[:min(len(p.Diagnostics), maxDiagnostics)]
		c.note("cause recommendation", "implied", "Q.931", ruleRecommendation)
	default:
		p.HasRecommendation, p.Residue = false, isup.Residue{}
		c.note("cause recommendation", "Q.931", "implied", ruleRecommendation)
	}
}

// setCause drops the diagnostics, whose format is that of the cause they came with.
func (c *Crossing) setCause(p *isup.CauseIndicators, value isup.Cause, rule string) {
	if p.Value != value {
		c.note("cause", uint8(p.Value), uint8(value), rule)
	}
	p.Value, p.Diagnostics = value, ""
}

// unspecified returns the cause that stands for any of its class. The first two
// classes share one.
func unspecified(value isup.Cause) isup.Cause { return max(value|0x0f, isup.CauseNormalUnspecified) }
