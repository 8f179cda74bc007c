package interwork

import (
	"net/netip"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/isup"
)

const ruleRestricted = "RFC 3325 7: a restricted number stays in the trust domain"

// screen takes out of a signal all that an untrusted trunk may not see.
func (b *Bridge) screen(s *Signal) []Change {
	if b.withheld || len(b.secrets) > 0 {
		s.SDP = b.screenSDP(s.SDP)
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

// screenSDP drops the lines that describe a person, and rids the others of
// secrets. Lines that the media need are rewritten rather than dropped.
func (b *Bridge) screenSDP(sdp []byte) []byte {
	if !b.withheld && !b.secrets.inText(string(sdp)) {
		return sdp
	}
	var out []byte
	for line := range strings.FieldsFuncSeq(string(sdp), func(r rune) bool { return r == '\r' || r == '\n' }) {
		if line = b.screenSDPLine(strings.TrimSpace(line)); line != "" {
			out = append(append(out, line...), "\r\n"...)
		}
	}
	return out
}

func (b *Bridge) screenSDPLine(line string) string {
	kind, value, _ := strings.Cut(line, "=")
	fields, secret := strings.Fields(value), b.secrets.inText(line)
	switch {
	case kind == "i", kind == "u", kind == "e", kind == "p":
		return ""
	case kind == "a" && strings.HasPrefix(value, "ssrc"): // its cname is often the user's URI
		return ""
	case kind == "s":
		return "s=-"
	case kind == "o" && (secret || b.withheld):
		// Not for a secret found elsewhere: that may come in mid-call, and a
		// session keeps its origin.
		return b.secrets.anonymousOrigin(fields)
	case !secret:
		return line
	case kind == "c":
		if _, err := netip.ParseAddr(fields[len(fields)-1]); err == nil && !b.secrets.in(line) {
			return line // it only looks like the number
		}
		return "c=IN IP4 0.0.0.0"
	case kind == "m":
		return "m=" + strings.Join(slices.DeleteFunc(fields, b.secrets.inText), " ")
	case kind == "t":
		return "t=0 0"
	default:
		return ""
	}
}

// anonymousOrigin returns an o= line without its user. As far as it can it
// keeps the version, by which a peer tells that the media have changed.
func (s secrets) anonymousOrigin(fields []string) string {
	const blank = "o=- 0 0 IN IP4 0.0.0.0"
	if len(fields) < 3 {
		return blank
	}
	fields = fields[max(len(fields)-5, 1):] // the user may hold blanks
	for _, line := range [...]string{"o=- " + strings.Join(fields, " "), "o=- 0 " + fields[1] + " IN IP4 0.0.0.0"} {
		if !s.inText(line) {
			return line
		}
	}
	return blank
}
