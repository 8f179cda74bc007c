package pidf

import "math"

// scale is a coding of lengths, in which K stands for unit × (ratio^K − 1) metres (Q.763).
type scale struct{ unit, ratio float64 }

var horizontal, vertical = scale{10, 1.1}, scale{45, 1.025}

const (
	sectorStep  = 2 // degrees
	radian      = math.Pi / 180
	earthRadius = 6_371_000 // metres
)

// metres rounds to the tenth that a document shows, so that a length comes back as its code.
func (s scale) metres(code uint8) float64 {
	return math.Round(10*s.unit*(math.Pow(s.ratio, float64(code))-1)) / 10
}

// code returns the smallest code that covers a length.
func (s scale) code(metres float64) (code uint8, fits bool) {
	for code := range uint8(128) {
		if s.metres(code) >= metres {
			return code, true
		}
	}
	return 0, false
}

// enclose returns a circle around positions. It adds them as vectors, and so
// holds across the 180th meridian.
func enclose(positions []position) (centre position, radius float64) {
	var x, y, z float64
	for _, p := range positions {
		latitude, longitude := p[0]*radian, p[1]*radian
		x, y, z = x+math.Cos(latitude)*math.Cos(longitude), y+math.Cos(latitude)*math.Sin(longitude), z+math.Sin(latitude)
	}
	centre = position{math.Atan2(z, math.Hypot(x, y)) / radian, math.Atan2(y, x) / radian}
	for _, p := range positions {
		radius = max(radius, distance(centre, p))
	}
	return centre, radius
}

func distance(a, b position) float64 {
	north, east := math.Sin((a[0]-b[0])*radian/2), math.Sin((a[1]-b[1])*radian/2)
	haversine := north*north + math.Cos(a[0]*radian)*math.Cos(b[0]*radian)*east*east
	return 2 * earthRadius * math.Asin(math.Sqrt(min(haversine, 1)))
}
