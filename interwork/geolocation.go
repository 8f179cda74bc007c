package interwork

import (
	"bytes"
	"net/url"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/internal/lib/sipuri"
	"github.com/isthmus/isthmus/internal/privacy"
	"github.com/isthmus/isthmus/interwork/internal/pidf"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/mime"
)

const (
	ruleConveyed = "RFC 6442: the caller's location"
	ownContentID = "location@" + unknownHost
	maxLocations = 4
)

func isContentID(uri string) bool { return len(uri) > 4 && strings.EqualFold(uri[:4], "cid:") }

// partAt returns the index of the part that a cid: URI names (RFC 2392), or -1.
func partAt(parts []mime.Part, uri string) int {
	id, _ := url.PathUnescape(uri[len("cid:"):])
	return slices.IndexFunc(parts, func(p mime.Part) bool { return id != "" && strings.Trim(p.Get("Content-ID"), "<> ") == id })
}

func isPIDF(p mime.Part) bool { return p.MediaType() == pidf.MediaType }

// readLocation reads Geolocation (RFC 6442), and gives an IAM that has no location
// the first that ISUP can carry. A reference is passed on, and never fetched.
func (s *Setup) readLocation(lines Services) (changes []Change) {
	values := lines.list(headerLocation)
	if values == nil {
		return nil
	}
	e := s.editExtras()
	e.routing = slices.ContainsFunc(lines.list(headerRouting), func(v string) bool { return strings.EqualFold(v, "yes") })
	for _, value := range values[:min(len(values), maxLocations)] {
		address, _ := sipuri.Cut(value, ';')
		uri := parseAddress(address).URI
		if !strings.Contains(uri, ":") || strings.ContainsFunc(uri, func(r rune) bool { return r <= ' ' || r > '~' || strings.ContainsRune(`<>"`, r) }) {
			continue
		}
		if !isContentID(uri) {
			e.locations = append(e.locations, uri)
			continue
		}
		i := partAt(s.Parts, uri)
		if i < 0 && len(s.Parts) == 1 && isPIDF(s.Parts[0]) && s.Parts[0].Get("Content-ID") == "" {
			// A body of one part has its Content-ID among the SIP headers.
			i, uri = 0, "cid:"+ownContentID
			s.Parts = []mime.Part{locationPart(s.Parts[0].Content)}
		}
		if i < 0 {
			changes = append(changes, Change{Field: fieldLocation, Before: headerLocation, Rule: "RFC 6442: no body part has its Content-ID"})
			continue
		}
		e.locations = append(e.locations, uri)
		changes = append(changes, s.readPIDF(s.Parts[i].Content, e)...)
	}
	return changes
}

func (s *Setup) readPIDF(text []byte, e *extras) []Change {
	d, err := pidf.Parse(text)
	e.hidden = e.hidden || d.Restricted
	if err != nil {
		return []Change{{Field: fieldLocation, Before: pidf.MediaType, Rule: err.Error()}}
	}
	if len(d.Place.Points) == 0 || s.ISUP.Has(isup.CodeCallingGeodeticLocation) {
		return nil
	}
	d.Place.Presentation = presentationOf(d.Restricted || s.caller.withheld)
	if s.profile.Trusted {
		d.Place.Screening = isup.NetworkProvided
	}
	s.ISUP.Set(d.Place)
	return []Change{{Field: fieldLocation, Before: pidf.MediaType, After: isup.CodeCallingGeodeticLocation.String(), Rule: ruleConveyed}}
}

// hidesLocation reports whether the caller's location is restricted, in any form.
func (s *Setup) hidesLocation() bool {
	place, ok := isup.Get[isup.CallingGeodeticLocation](s.ISUP)
	return privacy.Restricts(place.Presentation) || !ok && s.ISUP.Has(isup.CodeCallingGeodeticLocation) || s.extras != nil && s.extras.hidden
}

// locationToPIDF gives a plain SIP trunk the IAM's location as PIDF-LO, unless the call has such a body already.
func (s *Setup) locationToPIDF() []Change {
	if s.profile.OmitLocation {
		s.Parts = slices.DeleteFunc(slices.Clone(s.Parts), isPIDF)
		if s.extras != nil {
			s.editExtras().locations = nil
		}
		return nil
	}
	if s.profile.ISUP || !s.ISUP.Has(isup.CodeCallingGeodeticLocation) || slices.ContainsFunc(s.readExtras().locations, isContentID) {
		return nil
	}
	place, _ := isup.Get[isup.CallingGeodeticLocation](s.ISUP)
	text := pidf.Document{Place: place, Restricted: privacy.Restricts(place.Presentation) || s.caller.withheld}.Bytes()
	if text == nil || place.Presentation == isup.AddressNotAvailable {
		return nil
	}
	e := s.editExtras()
	e.locations, e.routing = append([]string{"cid:" + ownContentID}, e.locations...), e.routing || s.Emergency()
	s.Parts = append([]mime.Part{locationPart(text)}, s.Parts...)
	return []Change{{Field: fieldLocation, Before: isup.CodeCallingGeodeticLocation.String(), After: pidf.MediaType, Rule: ruleConveyed}}
}

// locationPart returns a PIDF-LO body part. Its handling is optional, so that a peer without support for location takes
// the call.
func locationPart(text []byte) mime.Part {
	return mime.Part{Content: text, Headers: []mime.Header{
		{Name: "Content-Type", Value: pidf.MediaType},
		{Name: "Content-ID", Value: "<" + ownContentID + ">"},
		{Name: "Content-Disposition", Value: "by-reference;handling=optional"},
	}}
}

// writeLocation adds a Geolocation header for the locations that have passed the screening.
func (s Setup) writeLocation(lines Services) Services {
	before := len(lines)
	for _, uri := range s.extras.locations {
		if !isContentID(uri) || partAt(s.Parts, uri) >= 0 {
			lines = with(lines, headerLocation, "<"+uri+">")
		}
	}
	if s.extras.routing && len(lines) > before {
		lines = with(lines, headerRouting, "yes")
	}
	return lines
}

// revealsLocation reports whether a part holds a restricted location, or may.
func (b *Bridge) revealsLocation(part mime.Part) bool {
	text := bytes.ToLower(part.Content)
	located := isPIDF(part) || bytes.Contains(text, []byte("geopriv")) // The location may be nested or mislabelled.
	switch {
	case isEncoded(part) || isPIDF(part) && bytes.IndexByte(text, 0) >= 0: // A zero octet suggests UTF-16, which cannot be searched.
		return located || b.hidden
	case located && (b.hidden || b.withheld):
		return true
	case !bytes.Contains(text, []byte("retransmission-allowed")):
		return false
	}
	d, err := pidf.Parse(part.Content)
	return err != nil || d.Restricted
}
