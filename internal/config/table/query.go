package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

// Kinds are the names of the tables.
var Kinds = []string{"portability", "callers", "locations"}

const notFound = "not in the table"

// CheckKind returns an error unless kind is one of [Kinds].
func CheckKind(kind string) error {
	if !slices.Contains(Kinds, kind) {
		return fmt.Errorf("unknown table %q: the tables are %s", kind, strings.Join(Kinds, ", "))
	}
	return nil
}

// Query is a table of any kind, as a person searches it.
type Query struct {
	Source
	// Ask takes a number as it is dialled, or for locations either MoLI digits
	// or "latitude,longitude".
	Ask func(key string) (answer string, err error)
}

// OpenQuery reads a table whose numbers are written as under a plan.
func OpenQuery(kind, path string, plan numberfmt.Plan) (Query, error) {
	country := plan.CountryCode(numberfmt.Settings{})
	switch kind {
	case "portability":
		file, err := OpenPortability(path, country)
		return Query{file, askDirectory(file, plan)}, err
	case "callers":
		file, err := OpenCallers(path, country)
		return Query{file, askDirectory(file, plan)}, err
	case "locations":
		file, err := OpenLocations(path)
		return Query{file, file.ask}, err
	default:
		return Query{}, CheckKind(kind)
	}
}

func askDirectory(d numberfmt.Directory, plan numberfmt.Plan) func(string) (string, error) {
	return func(dialled string) (string, error) {
		n, _, err := plan.Parse(dialled, numberfmt.Settings{})
		if settings, found := d.Lookup(n); found {
			return settings.String(), err
		}
		return notFound, err
	}
}

func (f *LocationsFile) ask(key string) (string, error) {
	north, east, isPoint := strings.Cut(key, ",")
	if !isPoint {
		area, found := f.Area(key)
		if !found {
			return notFound, nil
		}
		latitude, longitude := area.Points[0].Degrees()
		return fmt.Sprintf("%.4f,%.4f within %.0f m", latitude, longitude, metres(area.Uncertainty)), nil
	}
	point, err := readPoint(trim([]byte(north)), trim([]byte(east)))
	if abc, found := f.ABC(isup.CallingGeodeticLocation{Points: []isup.Point{point}}); found {
		return "moli=" + abc, err
	}
	return notFound, err
}
