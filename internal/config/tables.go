package config

import (
	"cmp"
	"errors"
	"slices"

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

	country string // the country code with which its numbers are read
}

// tableSet holds the tables that the file's trunks have named so far.
type tableSet struct {
	opened   []Table
	previous []Table // the tables of the configuration that is being reloaded
}

// section is a trunk's "tables". It must be read after the trunk's "numbers", which give the country.
func (s *tableSet) section(t *trunk) form {
	p := &t.Profile
	openLocations := func(path, _ string) (*table.LocationsFile, error) { return table.OpenLocations(path) }
	return section(
		key("portability", tableFile(s, t, "portability", table.OpenPortability, func(f *table.PortabilityFile) { p.Portability = f }),
			"This table maps a called number or range to its routing number in Sweden, or to its CAC in Australia. "+
				"It serves calls from the trunk that bring no routing of their own."),
		key("callers", shortOrLong(tableFile(s, t, "callers",
			table.OpenCallers, func(f *table.CallersFile) { p.Callers = f }), fresh(t.inlineCallers)),
			"This table maps the start of a caller's number to number settings, for calls from the trunk. "+
				"It may be written out in place of a file, and cannot set `country_code`."),
		key("locations", tableFile(s, t, "locations", openLocations, func(f *table.LocationsFile) { p.Locations = f }),
			"This table maps between the MoLI digits ABC and circles on the earth, for calls to and from the trunk."),
	)
}

// tableFile is the name of a table's file. The file is read unless another trunk or the previous configuration has it already.
func tableFile[S table.Source](s *tableSet, t *trunk, kind string, open func(path, country string) (S, error), use func(S)) form {
	return filePath(func(v value, path string) {
		if !t.planKnown {
			return
		}
		want := Table{Kind: kind, Path: path}
		if kind != "locations" { // That table holds no telephone numbers.
			want.country = t.country()
		}
		same := func(known Table) bool {
			return known.Kind == kind && known.Path == path && known.country == want.country
		}
		i := slices.IndexFunc(s.opened, same)
		if i < 0 {
			if old := slices.IndexFunc(s.previous, same); old >= 0 && s.previous[old].Current() {
				want.Source = s.previous[old].Source
			} else if opened, err := open(path, want.country); err != nil {
				failTable(v, err)
			} else {
				want.Source = opened
			}
			i, s.opened = len(s.opened), append(s.opened, want)
		}
		known := &s.opened[i]
		known.Trunks = append(known.Trunks, t.Name)
		if source, ok := known.Source.(S); ok {
			use(source)
			if source.Summary().Rows == 0 {
				v.Warn("%s has no rows", path)
			}
		}
	})
}

// failTable notes a table's errors. Those that have a line in the table's file are reported there.
func failTable(v value, err error) {
	faults, ok := errors.AsType[table.Faults](err)
	if !ok {
		v.Fail("%v", err)
	}
	for _, f := range faults {
		v.File.Errors = append(v.File.Errors, Problem{File: f.File, Line: f.Line, Column: 1, Message: f.Cause})
	}
}

// inlineCallers is a table of callers that is written out in the configuration, as settings by prefix.
func (t *trunk) inlineCallers() form {
	callers := table.BuildCallers(cmp.Or(t.Profile.Plan, defaultPlan).CountryCode(t.Profile.Numbers))
	return mapOf("PREFIX", callSettings(new(numberfmt.Settings)), func(name, v value) {
		var settings numberfmt.Settings
		prefix, prefixValid := name.Text()
		valid := v.Try(callSettings(&settings).read)
		if country, ok := v.Get("country_code"); ok {
			country.Fail("it is the trunk's or the user's: move it to their numbers")
		} else if valid && prefixValid && t.planKnown {
			name.Accept(callers.Add(name.At.Line, prefix, settings))
		}
	}).then(func(value) { t.Profile.Callers = callers.Table() })
}
