package interwork

import (
	"github.com/isthmus/isthmus/internal/privacy"
	"github.com/isthmus/isthmus/interwork/internal/g500"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

// Locations is an operator's table between the three digits ABC of the
// Australian mobile location indicator and places on the earth. G549:2002
// 13.1.1 leaves that mapping open. It must be safe for concurrent use.
type Locations interface {
	// Area returns the shape that the digits stand for. The gateway fills in
	// its presentation and screening.
	Area(abc string) (isup.CallingGeodeticLocation, bool)
	// ABC returns the digits of the area that a caller is in.
	ABC(isup.CallingGeodeticLocation) (string, bool)
}

// LocationForm is one of the options of G549:2002 table 13-2. The zero value
// passes on what a call has, except that G500:2000 only knows [LocationABC].
// Where the [Locations] have no answer, the call keeps the form that it came in.
type LocationForm uint8

// The forms, in the order of the table's rows.
const (
	LocationBoth     LocationForm = iota + 1
	LocationABC                   // in the called number, with service digits 62 or 642
	LocationGeodetic              // in the Calling Geodetic Location
)

const (
	keyMoLI       = "moli"
	fieldLocation = "location"

	ruleLocation = "G549 table 13-2: location information"
	ruleNoPlace  = "G549 table 13-2: the table of locations has no such row, so the form stays"
)

// locate gives the caller's location the form that the trunk wants. It returns
// the settings under which the plan then writes the ABC digits, or none.
func (s *Setup) locate(from, to Profile, settings numberfmt.Settings) ([]Change, numberfmt.Settings) {
	form, table := to.Location, to.Locations
	if to.edition() == g500.Y2000 {
		form = LocationABC
	}
	if table == nil {
		table = from.Locations
	}
	if form == 0 || !to.ISUP {
		return nil, settings
	}
	abc := s.Called.Settings.Get(keyMoLI)
	if preset := settings.Get(keyMoLI); abc == "" && preset != "" && s.takesABC(preset, to, settings) {
		abc = preset
	}
	geodetic := isup.CodeCallingGeodeticLocation.String()
	place, placed := isup.Get[isup.CallingGeodeticLocation](s.ISUP)
	placed = placed && (len(place.Points) > 0 || place.Description != "")
	restricted := s.caller.withheld || privacy.Restricts(place.Presentation)

	var changes []Change
	note := func(before, after, rule string) {
		changes = append(changes, Change{Field: fieldLocation, Before: before, After: after, Rule: rule, Restricted: restricted})
	}
	switch {
	case table == nil:
	case abc != "" && !placed && form != LocationABC:
		if place, placed = table.Area(abc); !placed {
			note(abc, abc, ruleNoPlace)
			break
		}
		place.Presentation, place.Screening = isup.PresentationAllowed, isup.NetworkProvided
		if restricted {
			place.Presentation = isup.PresentationRestricted
		}
		s.ISUP.Set(place)
		note(abc, geodetic, ruleLocation)
	// Digits in the called number are the network's word, and pass the screening.
	case abc == "" && placed && form != LocationGeodetic && from.Trusted && (to.Trusted || !restricted):
		found, ok := table.ABC(place)
		if !ok {
			note(geodetic, geodetic, ruleNoPlace)
		} else if s.takesABC(found, to, settings) {
			abc, _ = found, s.Called.Settings.Set(keyMoLI, found)
			note(geodetic, abc, ruleLocation)
		}
	}
	switch {
	case abc == "" || !placed:
	case form == LocationGeodetic: // note 2: without service digit 6
		s.Called.Settings, settings = s.Called.Settings.Without(keyMoLI), settings.Without(keyMoLI)
		note(abc, "", ruleLocation)
	case form == LocationABC && !to.agreement().keeps(isup.CodeCallingGeodeticLocation):
		s.ISUP.Remove(isup.CodeCallingGeodeticLocation)
		note(geodetic, "", ruleLocation)
	}
	return changes, settings
}

// takesABC reports whether the trunk's plan has a place for the digits in the
// called number. Table 5-1 has one only for some services.
func (s *Setup) takesABC(abc string, to Profile, settings numberfmt.Settings) bool {
	n := s.Called
	if n.Settings.Set(keyMoLI, abc) != nil {
		return false
	}
	address, _, err := to.plan().Encode(n, settings)
	written, _, _ := to.plan().Decode(address, settings)
	return err == nil && written.Settings.Get(keyMoLI) == abc
}
