package table

import (
	"math"

	"github.com/isthmus/isthmus/isup"
)

// Locations maps the digits ABC of the Australian mobile location indicator to
// circles on the earth, and back. It is an interwork.Locations.
type Locations struct {
	Summary
	areas []area // There are at most a thousand areas, since ABC has three digits.
}

type area struct {
	abc    string
	centre isup.Point
	radius float64 // the radius in metres
	line   int

	uncertainty uint8  // the radius, as the wire codes it
	position    vector // the position of the circle's centre
}

// Area returns the circle that the digits stand for.
func (l *Locations) Area(abc string) (isup.CallingGeodeticLocation, bool) {
	for i := range l.areas {
		if a := &l.areas[i]; a.abc == abc {
			return isup.CallingGeodeticLocation{Shape: isup.ShapePointWithUncertainty, Points: []isup.Point{a.centre}, Uncertainty: a.uncertainty}, true
		}
	}
	return isup.CallingGeodeticLocation{}, false
}

// ABC returns the digits of the smallest circle that holds the middle of a location. Among
// equal circles it takes the nearest, so a location that Area returned gives its own digits back.
func (l *Locations) ABC(location isup.CallingGeodeticLocation) (string, bool) {
	if len(location.Points) == 0 {
		return "", false
	}
	at, circle := middle(location.Points...), location.Shape == isup.ShapePointWithUncertainty
	var best *area
	var nearest float64
	for i := range l.areas {
		a := &l.areas[i]
		if circle && a.centre == location.Points[0] && a.uncertainty == location.Uncertainty {
			return a.abc, true
		}
		d := a.position.distance(at)
		if d <= a.radius && (best == nil || a.radius < best.radius || a.radius == best.radius && d < nearest) {
			best, nearest = a, d
		}
	}
	if best == nil {
		return "", false
	}
	return best.abc, true
}

// metres returns the radius that an uncertainty code stands for (Q.763).
func metres(code uint8) float64 { return 10 * (math.Pow(1.1, float64(code)) - 1) }

// uncertaintyOf returns the least code that covers a radius of up to maxRadius.
func uncertaintyOf(radius float64) (code uint8) {
	for metres(code) < radius {
		code++
	}
	return code
}

// vector is a unit vector from the centre of the earth. The earth is taken for a sphere,
// which errs by less than one step of the uncertainty code.
type vector struct{ x, y, z float64 }

const earthRadius = 6_371_000 // metres

func middle(points ...isup.Point) (v vector) {
	for _, p := range points {
		latitude, longitude := p.Degrees()
		sinLat, cosLat := math.Sincos(latitude * math.Pi / 180)
		sinLon, cosLon := math.Sincos(longitude * math.Pi / 180)
		v = vector{v.x + cosLat*cosLon, v.y + cosLat*sinLon, v.z + sinLat}
	}
	length := v.length()
	return vector{v.x / length, v.y / length, v.z / length}
}

func (v vector) length() float64 { return math.Sqrt(v.x*v.x + v.y*v.y + v.z*v.z) }

// distance returns the distance between two points in metres, along the earth's surface.
func (v vector) distance(w vector) float64 {
	chord := vector{v.x - w.x, v.y - w.y, v.z - w.z}.length()
	return 2 * earthRadius * math.Asin(min(chord/2, 1))
}
