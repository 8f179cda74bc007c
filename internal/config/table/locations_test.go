package table

import (
	"math"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/isup"
)

const locationsText = `ABC;Lat;Lon;Radius (m)
200;-33,8688;151,2093;700 000
201;33.8688° S;151.2093 E;40000
202;−33.8150;151.0011;40000
`

func point(latitude, longitude float64) isup.Point {
	p, _ := isup.PointAt(latitude, longitude)
	return p
}

func TestLocations(t *testing.T) {
	l := must(ReadLocations("f", strings.NewReader(locationsText)))
	for _, abc := range []string{"200", "201", "202"} {
		area, _ := l.Area(abc)
		back, _ := l.ABC(area)
		equal(t, "there and back", back, abc)
	}
	area, _ := l.Area("201")
	// 33.8688/90 × 2^23, 151.2093/360 × 2^24, and 10 × (1.1^87 − 1) is just short of 40 km.
	equal(t, "centre", area.Points[0], isup.Point{South: true, Latitude: 3156800, Longitude: 7046864})
	equal(t, "uncertainty", area.Uncertainty, 88)
	_, found := l.Area("203")
	equal(t, "found 203", found, false)

	for place, c := range map[string]struct {
		points []isup.Point
		want   string
	}{
		"Bondi":           {[]isup.Point{point(-33.89, 151.27)}, "201"},
		"Blacktown":       {[]isup.Point{point(-33.77, 150.91)}, "202"},
		"Dubbo":           {[]isup.Point{point(-32.25, 148.6)}, "200"},
		"Perth":           {[]isup.Point{point(-31.95, 115.86)}, ""},
		"around Bondi":    {[]isup.Point{point(-32.89, 151.27), point(-34.39, 150.27), point(-34.39, 152.27)}, "201"},
		"not in the call": {nil, ""},
	} {
		abc, _ := l.ABC(isup.CallingGeodeticLocation{Points: c.points})
		equal(t, place, abc, c.want)
	}
}

func TestDistance(t *testing.T) {
	sydneyToMelbourne := middle(point(-33.8688, 151.2093)).distance(middle(point(-37.8136, 144.9631)))
	equal(t, "km", math.Round(sydneyToMelbourne/1000), 713)
	equal(t, "the largest radius has a code", uncertaintyOf(maxRadius), 127)
}

func TestBadLocations(t *testing.T) {
	for row, want := range map[string]string{
		"20;-33;151;500":              "if a leading zero was lost",
		"203;151;-33;500":             "are they swapped",
		"203;-338688;151;500":         "is a decimal mark lost",
		"203;-33 S;151;500":           "want decimal degrees",
		"203;33 E;151;500":            "want decimal degrees",
		"203;-3.39E+01;151;500":       "a spreadsheet has rounded",
		"203;NaN;151;500":             "want decimal degrees",
		"203;-33;151;1.500":           "want whole metres",
		"203;-33;151;":                "want whole metres",
		"201;-33;151;500":             "f:5: moli 201 has another area on line 3",
		"203;-33.8688;151.2093;40001": "f:5: moli 203 has the same area as 201 on line 3",
	} {
		_, err := ReadLocations("f", strings.NewReader(locationsText+row))
		refused(t, row, err, want)
	}
}
