package config

import (
	"cmp"
	"errors"
	"reflect"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/internal/config/table"
)

// Reload reads the configuration's file again, for a gateway that runs with it.
// The result shares the tables whose files have not changed. Besides what Load
// refuses, Reload refuses a password that is unset and a change that needs a restart.
func (c *Config) Reload() (*Config, error) {
	if c.file == "" {
		return nil, errors.New("the configuration was not read from a file")
	}
	next, err := load(c.file, c.Tables)
	if err != nil {
		return nil, err
	}
	if problems := slices.Concat(next.Unset, next.restarts(c)); len(problems) > 0 {
		return nil, problems
	}
	return next, nil
}

const needsRestart = "a change here needs a restart"

// restarts returns a problem for each change since old that cannot be reloaded. It compares what was read and not the
// text, so writing out a default is no change, while an edit of a file that a key names is one. The outline only locates the key.
func (c *Config) restarts(old *Config) (problems Problems) {
	changed := c.outline.since(old.outline)
	r, sample := newReader(""), new(trunk)
	declared := r.root().keys
	ofSS7 := slices.Concat(r.ss7.m3uaLayout(sample, r.commonTrunkKeys(sample)).keys, r.ss7.e1Layout(sample, nil).keys)
	refuse := func(k outlined, message string) {
		if i := slices.IndexFunc(c.outline, func(o outlined) bool { return o.trunk == k.trunk && o.key == "" }); i >= 0 {
			k.at = cmp.Or(k.at, c.outline[i].at)
		}
		problems = append(problems, Problem{File: c.file, Line: max(k.at.Line, 1), Column: max(k.at.Column, 1),
			Path: k.path(), Message: message})
	}
	was, now := reflect.ValueOf(old.fixed()), reflect.ValueOf(c.fixed())
	for i := range now.NumField() {
		field := now.Type().Field(i)
		if !field.IsExported() || reflect.DeepEqual(was.Field(i).Interface(), now.Field(i).Interface()) {
			continue
		}
		section := strings.ToLower(field.Name)
		keys := changed.where(func(k outlined) bool {
			return k.trunk == "" && strings.HasPrefix(k.key+".", section+".") && !reloads(declared, k.key)
		})
		if len(keys) == 0 {
			refuse(outlined{key: section}, "a file that it names has changed, which needs a restart")
		}
		for _, k := range keys {
			refuse(k, needsRestart)
		}
	}
	if c.Admin.Scheme() != old.Admin.Scheme() {
		for _, k := range changed.where(func(k outlined) bool { return k.path() == "admin.tls" }) {
			refuse(k, "turning TLS on or off needs a restart")
		}
	}

	before, after := old.ss7Trunks(), c.ss7Trunks()
	var indirect []string
	for _, t := range slices.Concat(c.Trunks, old.Trunks) {
		was, now := before[t.Name], after[t.Name]
		delete(before, t.Name)
		delete(after, t.Name)
		switch {
		case reflect.DeepEqual(was, now):
		case was == nil:
			refuse(outlined{trunk: t.Name}, "adding a trunk of type m3ua or e1 needs a restart")
		case now == nil:
			refuse(outlined{trunk: t.Name}, "removing a trunk of type m3ua or e1 needs a restart")
		default:
			keys := changed.where(func(k outlined) bool {
				return k.trunk == t.Name && !reloads(ofSS7, k.key)
			})
			if len(keys) == 0 {
				indirect = append(indirect, t.Name)
			}
			for _, k := range keys {
				refuse(k, needsRestart)
			}
		}
	}
	if len(problems) == 0 && len(indirect) > 0 {
		refuse(outlined{trunk: indirect[0]}, "its links or bearer would change with its plan or the order of the trunks, which needs a restart")
	}
	return problems
}

// reloads reports whether the key at a dotted path, or a key around it, is declared to reload.
func reloads(keys []declaration, path string) bool {
	name, rest, _ := strings.Cut(path, ".")
	return slices.ContainsFunc(keys, func(k declaration) bool { return k.name == name && (k.reloadable || reloads(k.form.keys, rest)) })
}

// fixed returns a copy of the sections in which all that can be reloaded is zero.
func (c *Config) fixed() Config {
	r := newReader("")
	rest := &r.config
	*rest = *c
	rest.Trunks, rest.Routes, rest.Tables, rest.Warnings, rest.EmergencyWarnings, rest.Unset = nil, nil, nil, nil, nil, nil
	if c.Cluster != nil {
		rest.Cluster = new(c.Cluster.Fixed())
	}
	clearReloadable(r.root().keys)
	return *rest
}

func clearReloadable(keys []declaration) {
	for _, k := range keys {
		for _, field := range k.fields {
			reflect.ValueOf(field).Elem().SetZero()
		}
		clearReloadable(k.form.keys)
	}
}

func (c *Config) ss7Trunks() map[string]*SS7Trunk {
	byName := map[string]*SS7Trunk{}
	for _, t := range c.Trunks {
		byName[t.Name] = t.SS7
	}
	return byName
}

// Handover returns a function for each portability table of old that has been
// replaced. It frees the table, and has the calls that still hold it use the new one.
func (c *Config) Handover(old *Config) (steps []func()) {
	for _, was := range old.Tables {
		file, ok := was.Source.(*table.PortabilityFile)
		if !ok || c.has(was) {
			continue
		}
		successors := slices.DeleteFunc(slices.Clone(c.Tables), func(t Table) bool {
			return t.Kind != was.Kind || !slices.ContainsFunc(t.Trunks, func(name string) bool { return slices.Contains(was.Trunks, name) })
		})
		if len(successors) == 1 { // With several successors, the trunks no longer share one table.
			successor := successors[0].Source.(*table.PortabilityFile)
			steps = append(steps, func() { file.ForwardTo(successor) })
		}
	}
	return steps
}

func (c *Config) has(t Table) bool {
	return slices.ContainsFunc(c.Tables, func(own Table) bool { return own.Source == t.Source })
}
