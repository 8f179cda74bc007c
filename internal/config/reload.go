package config

import (
	"cmp"
	"errors"
	"reflect"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/internal/config/table"
)

// reloadable lists the keys, outside trunks and routes, that a running gateway
// takes over, each with its field. Any other needs a restart. Whoever adds a key
// here has its user read Gateway.Config each time, or adds to Gateway.commit.
var reloadable = map[string]func(*Config) any{
	"sip.realm":       func(c *Config) any { return &c.SIP.Realm },
	"sip.tls":         func(c *Config) any { return &c.SIP.Certificate },
	"sip.dns":         func(c *Config) any { return &c.SIP.DNS },
	"admin.token":     func(c *Config) any { return &c.Admin.Token },
	"admin.token_env": func(c *Config) any { return &c.Admin.Token },
	"admin.tls":       func(c *Config) any { return &c.Admin.Certificate },
	"log.level":       func(c *Config) any { return &c.Log.Level },
	"limits.calls":    func(c *Config) any { return &c.Limits.Calls },
	"shutdown.drain":  func(c *Config) any { return &c.Drain },
	"tracing.sample":  func(c *Config) any { return &c.Tracing.Sample },
	"tracing.ui":      func(c *Config) any { return &c.Tracing.UI },
	"tracing.always":  func(c *Config) any { return &c.Tracing.Always },
}

// Reload reads the configuration's file again, for a gateway that runs with it.
// The result shares the tables whose files are as they were. Beside what Load
// refuses, it refuses a password that is unset and a change that needs a restart.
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

// restarts returns what differs from old and cannot be reloaded. The values
// decide, so a default may be written out, and a file that a key names counts
// too. The outline only finds the key.
func (c *Config) restarts(old *Config) (problems Problems) {
	changed := c.outline.since(old.outline)
	refuse := func(k outlined, message string) {
		if i := slices.IndexFunc(c.outline, func(o outlined) bool { return o.trunk == k.trunk && o.key == "" }); i >= 0 {
			k.at = cmp.Or(k.at, c.outline[i].at)
		}
		problems = append(problems, Problem{c.file, max(k.at.line, 1), max(k.at.column, 1), k.path(), message})
	}
	was, now := reflect.ValueOf(old.fixed()), reflect.ValueOf(c.fixed())
	for i := range now.NumField() {
		field := now.Type().Field(i)
		if !field.IsExported() || reflect.DeepEqual(was.Field(i).Interface(), now.Field(i).Interface()) {
			continue
		}
		section := strings.ToLower(field.Name)
		keys := changed.where(func(k outlined) bool {
			return k.trunk == "" && strings.HasPrefix(k.key+".", section+".") && reloadable[k.key] == nil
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
				return k.trunk == t.Name && k.key != "timers.no_answer" && !slices.Contains(everyType, k.key)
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

// fixed returns the sections without what can be reloaded.
func (c *Config) fixed() Config {
	rest := *c
	rest.Trunks, rest.Routes, rest.Tables, rest.Warnings, rest.EmergencyWarnings, rest.Unset = nil, nil, nil, nil, nil, nil
	for _, field := range reloadable {
		reflect.ValueOf(field(&rest)).Elem().SetZero()
	}
	if c.Cluster != nil {
		rest.Cluster = new(c.Cluster.Fixed())
	}
	return rest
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
		heirs := slices.DeleteFunc(slices.Clone(c.Tables), func(t Table) bool {
			return t.Kind != was.Kind || !slices.ContainsFunc(t.Trunks, func(name string) bool { return slices.Contains(was.Trunks, name) })
		})
		if len(heirs) == 1 { // with more, each trunk has its own now
			heir := heirs[0].Source.(*table.PortabilityFile)
			steps = append(steps, func() { file.Yield(heir) })
		}
	}
	return steps
}

func (c *Config) has(t Table) bool {
	return slices.ContainsFunc(c.Tables, func(own Table) bool { return own.Source == t.Source })
}
