package interwork

import (
	"slices"

	"github.com/isthmus/isthmus/interwork/sdp"
	"github.com/isthmus/isthmus/isup"
)

const ruleRestricted = "RFC 3325 7: a restricted number stays in the trust domain"

// screen takes out of a signal all that an untrusted trunk may not see.
func (b *Bridge) screen(s *Signal) []Change {
	if b.withheld || len(b.secrets) > 0 {
		if b.withheld || b.secrets.inText(string(s.SDP)) {
			s.SDP = sdp.Anonymous(s.SDP, b.withheld, b.secrets.inText)
		}
		s.Parts = slices.DeleteFunc(slices.Clone(s.Parts), b.secrets.inPart)
		if b.secrets.inText(s.Phrase) {
			s.Phrase = ""
		}
		if b.secrets.inText(s.reason) {
			s.reason = ""
		}
	}
	if len(s.Parts) > 0 {
		s.Parts = slices.DeleteFunc(slices.Clone(s.Parts), b.revealsLocation)
	}
	b.screenExtras(s)
	if s.ISUP == nil {
		return nil
	}
	if s.ISUP.Body() != nil { // not made of parameters, so it cannot be screened
		change := Change{Field: "message", Before: s.ISUP.Type.String(), Rule: ruleRestricted}
		s.ISUP = nil
		return []Change{change}
	}

	changes := b.screenSubaddress(s)
	kept := make([]isup.RawParameter, 0, len(s.ISUP.Parameters))
	called := slices.IndexFunc(s.ISUP.Parameters, func(p isup.RawParameter) bool { return p.Code == isup.CodeCalledPartyNumber })
	for i, raw := range s.ISUP.Parameters {
		if s.ISUP.Type == isup.IAM && i == called || !b.reveals(s.ISUP, raw) {
			kept = append(kept, raw)
			continue
		}
		changes = append(changes, Change{Field: "parameter", Before: raw.Code.String(), Rule: ruleRestricted})
		if cause, err := isup.Parse[isup.CauseIndicators](raw.Value); err == nil && raw.Code == isup.CodeCauseIndicators {
			cause.Diagnostics = "" // such as the new number of cause 22
			kept = append(kept, isup.Raw(cause))
		}
	}
	if len(changes) > 0 || b.withheld || len(b.secrets) > 0 {
		// A new message, so that no octets beyond the parameters come along.
		s.ISUP = &isup.Message{Type: s.ISUP.Type, Parameters: kept}
	}
	return changes
}

// reveals reports whether a parameter of m holds, or may hold, a restricted
// number or location.
func (b *Bridge) reveals(m *isup.Message, raw isup.RawParameter) bool {
	if read := parties[raw.Code]; read != nil {
		p, err := read(raw.Value)
		if err != nil || p.restrictedIn(m, raw) {
			return true
		}
	}
	switch raw.Code {
	case isup.CodeCallingGeodeticLocation:
		location, err := isup.Parse[isup.CallingGeodeticLocation](raw.Value)
		if err != nil || isRestricted(location.Presentation) || b.hidden || b.withheld {
			return true
		}
	case isup.CodeDisplayInformation:
		if b.withheld {
			return true // the caller's name, as a rule
		}
	default:
	}
	return b.secrets.inOctets(raw.Value)
}
