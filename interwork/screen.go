package interwork

import (
	"slices"

	"github.com/isthmus/isthmus/internal/privacy"
	"github.com/isthmus/isthmus/interwork/sdp"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/mime"
)

const ruleRestricted = "RFC 3325 7: a restricted number stays in the trust domain"

// screen takes out of a signal all that an untrusted trunk may not see.
func (b *Bridge) screen(s *Signal) []Change {
	if b.withheld || len(b.secrets) > 0 {
		if b.withheld || b.secrets.InText(string(s.SDP)) {
			s.SDP = sdp.Anonymous(s.SDP, b.withheld, b.secrets.InText)
		}
		s.Parts = slices.DeleteFunc(slices.Clone(s.Parts), b.revealsInPart)
		if b.secrets.InText(s.Phrase) {
			s.Phrase = ""
		}
		if b.secrets.InText(s.reason) {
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
	if s.ISUP.Body() != nil { // The message is not made of parameters, so it cannot be screened.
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
			cause.Diagnostics = "" // The diagnostic may hold a number, as that of cause 22 does.
			kept = append(kept, isup.Raw(cause))
		}
	}
	if len(changes) > 0 || b.withheld || len(b.secrets) > 0 {
		// A new message leaves behind any octets outside the parameters.
		s.ISUP = &isup.Message{Type: s.ISUP.Type, Parameters: kept}
	}
	return changes
}

// reveals reports whether a parameter of m holds, or may hold, a restricted
// number or location.
func (b *Bridge) reveals(m *isup.Message, raw isup.RawParameter) bool {
	if p, ok := privacy.ReadParty(raw); privacy.IsParty(raw.Code) && (!ok || p.RestrictedIn(m, raw)) {
		return true
	}
	switch raw.Code {
	case isup.CodeCallingGeodeticLocation:
		location, err := isup.Parse[isup.CallingGeodeticLocation](raw.Value)
		if err != nil || privacy.Restricts(location.Presentation) || b.hidden || b.withheld {
			return true
		}
	case isup.CodeDisplayInformation:
		if b.withheld {
			return true // This is usually the caller's name.
		}
	default:
	}
	return b.secrets.InOctets(raw.Value)
}

// revealsInPart reports whether a part holds a restricted number, or might behind its encoding.
func (b *Bridge) revealsInPart(part mime.Part) bool {
	return len(b.secrets) > 0 && (isEncoded(part) || b.secrets.InOctets(part.Content) ||
		slices.ContainsFunc(part.Headers, func(h mime.Header) bool { return b.secrets.InText(h.Name) || b.secrets.InText(h.Value) }))
}

// MayPass reports whether unparsed text from the caller, such as a private header, may go to a trunk. A restricted
// number can hide there in any encoding, so a call that has one takes no such text out of the trust domain. It must be
// called after [Bridge.Forward].
func (b *Bridge) MayPass(to Profile) bool {
	return to.Trusted || !b.restrictsAnything()
}

// restrictsAnything reports whether anything about the call is restricted.
func (b *Bridge) restrictsAnything() bool {
	return b.withheld || b.hidden || b.private || len(b.secrets) > 0
}
