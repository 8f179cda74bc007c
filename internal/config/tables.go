package config

import (
	"errors"
	"path/filepath"
	"slices"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/config/table"
	"github.com/isthmus/isthmus/numberfmt"
)

// Table is a file that trunks name under "tables". It is read once, however
// many of them do.
type Table struct {
	table.Source
	Kind   string // portability, callers or locations
	Path   string
	Trunks []string

	country string // in which its numbers are read
}

// readTables reads a trunk's "tables", which must come after its "numbers".
func (r *reader) readTables(t *trunk, v value) {
	profile := &t.Profile
	country := profile.Plan.CountryCode(profile.Numbers)
	r.fields(v,
		field{"portability", func(v value) {
			if file, ok := openTable(r, t, v, Table{Kind: "portability", country: country}, table.OpenPortability); ok {
				profile.Portability = file
			}
		}},
		field{"callers", func(v value) {
			if v.kind == mapping {
				profile.Callers = r.inlineCallers(t, v, country)
			} else if file, ok := openTable(r, t, v, Table{Kind: "callers", country: country}, table.OpenCallers); ok {
				profile.Callers = file
			}
		}},
		field{"locations", func(v value) {
			open := func(path, _ string) (*table.LocationsFile, error) { return table.OpenLocations(path) }
			if file, ok := openTable(r, t, v, Table{Kind: "locations"}, open); ok {
				profile.Locations = file
			}
		}},
	)
}

// openTable reads the file that v names, unless another trunk has had it read.
func openTable[S table.Source](r *reader, t *trunk, v value, want Table, open func(path, country string) (S, error)) (source S, ok bool) {
	if want.Path, ok = r.path(v); !ok || !t.planKnown {
		return source, false
	}
	same := func(known Table) bool {
		return known.Kind == want.Kind && known.Path == want.Path && known.country == want.country
	}
	i := slices.IndexFunc(r.config.Tables, same)
	if i < 0 {
		if old := slices.IndexFunc(r.known, same); old >= 0 && r.known[old].Current() {
			want.Source = r.known[old].Source
		} else if opened, err := open(want.Path, want.country); err != nil {
			r.failTable(v, err)
		} else {
			want.Source = opened
		}
		i, r.config.Tables = len(r.config.Tables), append(r.config.Tables, want)
	}
	known := &r.config.Tables[i]
	known.Trunks = append(known.Trunks, t.Name)
	source, ok = known.Source.(S)
	if ok && source.Summary().Rows == 0 {
		r.warn(v, "%s has no rows", want.Path)
	}
	return source, ok
}

// path reads a file's name, which is relative to the configuration's folder.
func (r *reader) path(v value) (string, bool) {
	path, ok := r.text(v)
	switch {
	case !ok:
		return "", false
	case path == "" || slices.ContainsFunc([]byte(path), func(b byte) bool { return b < ' ' }):
		r.fail(v, "want the name of a file, found %q", path)
		return "", false
	case filepath.IsAbs(path):
		return filepath.Clean(path), true
	default:
		return filepath.Join(filepath.Dir(r.file), path), true
	}
}

// failTable notes a table's errors, in its own file if they have a line there.
func (r *reader) failTable(v value, err error) {
	faults, ok := errors.AsType[table.Faults](err)
	if !ok {
		r.fail(v, "%v", err)
	}
	for _, f := range faults {
		r.errors = append(r.errors, Problem{File: f.File, Line: f.Line, Column: 1, Message: f.Cause})
	}
}

// inlineCallers reads a table of callers that is written out: settings by prefix.
func (r *reader) inlineCallers(t *trunk, v value, country string) numberfmt.Directory {
	callers := table.BuildCallers(country)
	for _, e := range v.entries {
		before := len(r.errors)
		prefix, _ := r.text(v.key(e))
		settings := r.overrides(v.child(e))
		if v, ok := v.child(e).get("country_code"); ok {
			r.fail(v, "it is the trunk's or the user's: move it to their numbers")
		}
		if len(r.errors) > before || !t.planKnown {
			continue
		}
		if err := callers.Add(e.key.at.line, prefix, settings); err != nil {
			r.fail(v.key(e), "%v", err)
		}
	}
	return callers.Table()
}

// readNetwork reads the routing number or the CAC that a route is for.
func (r *reader) readNetwork(route *call.Route, key string, v value) {
	text, ok := r.text(v)
	var settings numberfmt.Settings
	switch err := settings.Set(key, text); {
	case !ok:
	case err != nil:
		r.fail(v, "%v", err)
	case route.Network != "":
		r.fail(v, `a route has either "rn" or "cac"`)
	default:
		text = settings.Get(key)
	}
	route.Network = text // if wrong, then at least not like the route without one
}
