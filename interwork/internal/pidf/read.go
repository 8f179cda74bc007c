package pidf

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/isthmus/isthmus/isup"
)

const (
	maxVertices       = 15 // of ISUP's polygon
	maxAltitude       = 1<<15 - 1
	defaultConfidence = 95 // RFC 7459
)

// placeIn returns the first usable shape of a location-info. Where ISUP lacks
// the shape or its precision, the result covers it.
func placeIn(information *element) (isup.CallingGeodeticLocation, bool) {
	for _, e := range information.all("Point", "Circle", "Ellipse", "ArcBand", "Polygon", "Sphere", "Ellipsoid", "Prism") {
		s := shape{element: e}
		place := s.read()
		if place.Shape != isup.ShapePoint {
			place.Confidence = confidenceIn(information)
		}
		if !s.bad {
			return place, true
		}
	}
	return isup.CallingGeodeticLocation{}, false
}

func confidenceIn(information *element) uint8 {
	text := information.first("confidence").value()
	if text == "" {
		return defaultConfidence
	}
	if percent, err := strconv.ParseFloat(text, 64); err == nil && 0 <= percent && percent <= 100 {
		return uint8(percent)
	}
	return 0 // Zero means "no information".
}

// shape reads an element, and notes if anything about it is wrong.
type shape struct {
	*element
	bad bool
}

func (s *shape) require(holds bool) { s.bad = s.bad || !holds }

func (s *shape) read() (place isup.CallingGeodeticLocation) {
	positions := s.positions()
	s.require(len(positions) > 0)
	if s.bad {
		return place
	}
	if s.name == "Polygon" || s.name == "Prism" {
		return s.polygon(positions)
	}
	s.require(len(positions) == 1)
	centre := positions[0]
	place.Points = []isup.Point{s.point(centre)}

	var across, up float64
	switch s.name {
	case "Ellipse":
		place.Shape = isup.ShapeEllipse
		place.MajorRadius, place.MinorRadius = s.code(horizontal, s.length("semiMajorAxis")), s.code(horizontal, s.length("semiMinorAxis"))
		place.Orientation = uint8(int(math.Round(s.bearing("orientation"))) % 180)
		return place
	case "ArcBand": // ISUP's sector has no inner radius.
		start, opening := s.bearing("startAngle"), s.angle("openingAngle")
		s.require(0 < opening && opening <= 360)
		offset := math.Floor(start / sectorStep)
		place.Shape, place.Radius = isup.ShapeSector, s.code(horizontal, s.length("outerRadius"))
		place.Offset, place.IncludedAngle = uint8(offset), uint8(min(math.Ceil((start+opening)/sectorStep)-offset, 360/sectorStep))
		return place
	case "Circle":
		across = s.length("radius")
	case "Sphere":
		across = s.length("radius")
		up = across
	case "Ellipsoid":
		across, up = max(s.length("semiMajorAxis"), s.length("semiMinorAxis")), s.length("verticalAxis")
	}
	place.Uncertainty = s.code(horizontal, across)
	upCode, fits := vertical.code(up)
	switch {
	case len(centre) == 3 && s.name != "Circle" && fits && math.Abs(centre[2]) <= maxAltitude:
		place.Shape, place.AltitudeUncertainty = isup.ShapePointWithAltitude, upCode
		place.BelowEllipsoid, place.Altitude = centre[2] < 0, uint16(math.Round(math.Abs(centre[2])))
	case s.name != "Point":
		place.Shape = isup.ShapePointWithUncertainty
	}
	return place
}

// A position is a latitude, a longitude and perhaps an altitude.
type position []float64

func (s *shape) positions() (positions []position) {
	system := strings.ToLower(s.attribute("srsName"))
	dimensions := 2
	if strings.HasSuffix(system, ":4979") {
		dimensions = 3
	} else {
		s.require(system == "" || strings.HasSuffix(system, ":4326")) // Both systems are WGS 84.
	}
	for _, e := range s.all("pos", "posList") {
		var numbers position
		for word := range strings.FieldsSeq(e.value()) {
			numbers = append(numbers, s.number(word))
		}
		if e.name == "pos" {
			s.require(len(numbers) == 2 || len(numbers) == 3)
			positions = append(positions, numbers)
		} else {
			s.require(len(numbers)%dimensions == 0)
			positions = slices.AppendSeq(positions, slices.Chunk(numbers, dimensions))
		}
	}
	return positions
}

func (s *shape) polygon(ring []position) isup.CallingGeodeticLocation {
	if last := len(ring) - 1; slices.Equal(ring[0], ring[last]) {
		ring = ring[:last]
	}
	s.require(len(ring) >= 3)
	place := isup.CallingGeodeticLocation{Shape: isup.ShapePolygon}
	for _, vertex := range slices.Backward(ring) { // GML goes anticlockwise, and ISUP clockwise
		place.Points = append(place.Points, s.point(vertex))
	}
	if len(ring) <= maxVertices {
		return place
	}
	centre, radius := enclose(ring)
	return isup.CallingGeodeticLocation{Shape: isup.ShapePointWithUncertainty, Points: []isup.Point{s.point(centre)}, Uncertainty: s.code(horizontal, radius)}
}

func (s *shape) point(p position) isup.Point {
	point, onEarth := isup.PointAt(p[0], p[1])
	s.require(onEarth)
	return point
}

func (s *shape) number(text string) float64 {
	n, err := strconv.ParseFloat(text, 64)
	s.require(err == nil && math.Abs(n) < 1e9)
	if s.bad {
		return 0
	}
	return n
}

func (s *shape) length(name string) float64 {
	e := s.first(name)
	unit, metres := e.attribute("uom"), s.number(e.value())
	s.require(metres >= 0 && (unit == "" || strings.HasSuffix(unit, ":9001")))
	return metres
}

// angle returns degrees.
func (s *shape) angle(name string) float64 {
	e := s.first(name)
	unit, angle := e.attribute("uom"), s.number(e.value())
	if strings.HasSuffix(unit, ":9101") {
		return angle / radian
	}
	s.require(unit == "" || strings.HasSuffix(unit, ":9102"))
	return angle
}

// bearing returns degrees from 0 to below 360.
func (s *shape) bearing(name string) float64 { return math.Mod(math.Mod(s.angle(name), 360)+360, 360) }

func (s *shape) code(by scale, metres float64) uint8 {
	code, fits := by.code(metres)
	s.require(fits)
	return code
}
