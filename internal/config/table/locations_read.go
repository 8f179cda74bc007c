package table

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

const (
	maxLocationRows = 10_000
	maxRadius       = 1_800_000 // The largest uncertainty code stands for little more than this many metres.

	locationsHeader = "moli,latitude,longitude,radius"
)

var locationsLayout = &layout{
	columns: []column{
		{required: true, names: []string{"moli", "abc", "moli abc", "moli code"}},
		{required: true, names: []string{"latitude", "lat"}},
		{required: true, names: []string{"longitude", "lon", "long", "lng"}},
		{required: true, names: []string{"radius", "radius m", "uncertainty"}},
	},
	isRow: func(cells [][]byte) bool {
		return len(slices.DeleteFunc(slices.Clone(cells), func(cell []byte) bool { return !isNumeric(cell) && !degreesForm.Match(cell) })) >= 3
	},
	arrange: inOrder(4, locationsHeader),
	example: locationsHeader,
}

// ReadLocations reads a table of locations. The name is for messages. An error
// is of type [Faults].
func ReadLocations(name string, file io.Reader) (*Locations, error) {
	l := &Locations{}
	summary, report := readRows(name, file, locationsLayout, maxLocationRows, l.add)
	if err := report.err(); err != nil {
		return nil, err
	}
	l.Summary = summary
	return l, nil
}

func (l *Locations) add(line int, row [][]byte) error {
	a, err := readArea(whole(row[0]), row[1], row[2], whole(row[3]))
	if err != nil {
		return err
	}
	for _, other := range l.areas {
		switch sameCircle := other.centre == a.centre && other.uncertainty == a.uncertainty; {
		case other.abc == a.abc && sameCircle && other.radius == a.radius:
			return nil
		case other.abc == a.abc:
			return fmt.Errorf("moli %s has another area on line %d", a.abc, other.line)
		case sameCircle:
			return fmt.Errorf("moli %s has the same area as %s on line %d, so a location could not be mapped back",
				a.abc, other.abc, other.line)
		}
	}
	a.line = line
	l.areas = append(l.areas, a)
	return nil
}

func readArea(abc, north, east, radius []byte) (area, error) {
	var settings numberfmt.Settings
	if err := settings.Set("moli", fmt.Sprintf("%.60s", abc)); err != nil {
		return area{}, explainCode(err, abc)
	}
	centre, err := readPoint(north, east)
	if err != nil {
		return area{}, err
	}
	size, err := readRadius(radius)
	return area{abc: settings.Get("moli"), centre: centre, radius: size, uncertainty: uncertaintyOf(size), position: middle(centre)}, err
}

func readPoint(north, east []byte) (isup.Point, error) {
	latitude, err := degrees("latitude", north, "N", "S")
	if err != nil {
		return isup.Point{}, err
	}
	longitude, err := degrees("longitude", east, "E", "W")
	if err != nil {
		return isup.Point{}, err
	}
	point, ok := isup.PointAt(latitude, longitude)
	if !ok {
		return isup.Point{}, fmt.Errorf("latitude %g and longitude %g are not on the earth: are they swapped, or is a decimal mark lost?",
			latitude, longitude)
	}
	return point, nil
}

var degreesForm = regexp.MustCompile(`^([+\x{2212}\x{2013}-]?)([0-9]{1,9}(?:[.,][0-9]+)?)\pZ?°?\pZ?([NSEW]?)$`)

// degrees reads decimal degrees, with a sign or with the letter of a hemisphere.
// A comma is a decimal mark, as no angle has thousands.
func degrees(what string, cell []byte, positive, negative string) (float64, error) {
	if scientific.Match(cell) {
		return 0, rounded(cell)
	}
	if m := degreesForm.FindStringSubmatch(string(cell)); m != nil {
		sign, side := m[1], m[3]
		value, err := strconv.ParseFloat(strings.Replace(m[2], ",", ".", 1), 64)
		switch {
		case side == "" && sign != "" && sign != "+", side == negative && sign == "":
			return -value, err
		case side == "", side == positive && sign == "":
			return value, err
		}
	}
	return 0, fmt.Errorf("the %s is %s: want decimal degrees, with a sign or with %s or %s after them", what, quote(cell), positive, negative)
}

// readRadius refuses 1.500 and 1,500, which some read as a thousand times what others do.
func readRadius(cell []byte) (float64, error) {
	digits := strings.Join(strings.FieldsFunc(string(cell), invisible), "")
	radius, err := strconv.ParseUint(digits, 10, 32)
	if err != nil || radius < 1 || radius > maxRadius {
		return 0, fmt.Errorf("the radius is %s: want whole metres from 1 to %d, without a point or a comma", quote(cell), maxRadius)
	}
	return float64(radius), nil
}
