package config

import (
	"slices"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/config/yamlfile"
	"github.com/isthmus/isthmus/numberfmt"
)

// routeReader holds one route while it is read.
type routeReader struct {
	*reader
	route         call.Route
	from          *trunk // nil if the trunk is unknown
	prefixUnknown bool
}

func (r *reader) routesSection() form {
	seen := map[match]int{} // the line of the first route with each match
	return list(fresh(func() form {
		rr := &routeReader{reader: r}
		keys := rr.section()
		return keys.then(func(v value) { rr.add(v, keys.keys, seen) })
	})).then(func(v value) {
		r.checkOrigins(v.List())
		r.checkEmergencyCalls(v.List())
	})
}

func (r *routeReader) section() form {
	return section(
		key("from", r.trunkName(func(_ value, t *trunk) { r.from, r.route.From, t.routed = t, t.Name, true }),
			"The route takes calls that come in on this trunk.").required(""),
		key("prefix", scalar("the start of a number, such as `+468`, or of a name", func(v value) {
			prefix, known := readPrefix(v, r.from)
			r.route.Prefix, r.prefixUnknown = prefix, !known
		}), "The called number must start with this, after the incoming trunk's plan has read it. There are no wildcards.").
			without("any call"),
		key("rn", r.network("rn", "three digits"),
			"The call must have this routing number. Such a route beats any without `rn` or `cac`.").without("any call"),
		key("cac", r.network("cac", "14XY, 15XY or 16XY"),
			"The call must have this carrier access code. A route cannot have both `rn` and `cac`.").without("any call"),
		key("to", r.destinations(),
			"The call tries these trunks, in order or by weight. A SIP trunk among them needs peers or users.").required(""),
		key("numbers", callSettings(&r.route.Numbers).then(func(numbers value) {
			if v, ok := numbers.Get("country_code"); ok {
				v.Warn("it has no effect: a number is written with the outgoing trunk's")
			}
		}), "These settings apply to the route's calls. They beat those of the user and of both trunks, but not what the call itself carries."),
	)
}

// add appends the route v, and refuses it if it lacks a key or matches the same calls as an earlier route.
func (r *routeReader) add(v value, keys []declaration, seen map[match]int) {
	route := r.route
	r.config.Routes = append(r.config.Routes, route)
	for name := range v.Entries() {
		if !declares(keys, name.Raw) {
			return // The unknown key has been reported, and may be a misspelling of any other.
		}
	}
	for _, k := range keys {
		if k.isRequired && !v.Has(k.name) && (v.Kind == yamlfile.Mapping || v.Kind == yamlfile.Null) {
			v.Fail("the route needs a %q", k.name)
		}
	}
	switch first, twice := seen[matchOf(route)]; {
	case r.from == nil || r.prefixUnknown:
	case !twice:
		seen[matchOf(route)] = v.At.Line
	case route.Prefix == "":
		v.Fail(`a route from %q with no prefix is given twice, first on line %d: list both trunks in one "to"`, route.From, first)
	default:
		v.Fail(`a route from %q with prefix %q is given twice, first on line %d: list both trunks in one "to"`,
			route.From, route.Prefix, first)
	}
}

// trunkName is the name of one of the file's trunks.
func (r *routeReader) trunkName(use func(value, *trunk)) form {
	return text("a trunk's name", func(v value, name string) {
		if t := r.trunks[name]; t != nil {
			use(v, t)
		} else if r.trunks != nil {
			v.Fail("unknown trunk %q: %s", name, suggest(name, r.names))
		}
	})
}

func (r *routeReader) destinations() form {
	to := &r.route.To
	one := r.trunkName(func(v value, t *trunk) {
		switch {
		case slices.Contains(*to, t.Name):
			v.Fail("trunk %q is given twice", t.Name)
		case !t.reachable:
			v.Fail("trunk %q has neither peers nor users, so no call can go there", t.Name)
		default:
			*to = append(*to, t.Name)
		}
	})
	item := key("trunk", one, "This is the name of a trunk that has a weight.").required("carrier")
	return weighted(&r.route.Weights, item, func() int { return len(*to) }).then(func(v value) {
		if len(*to) == 0 && len(v.List()) == 0 {
			v.Fail("want at least one trunk")
		}
	})
}

// network is the routing number or the carrier access code that a route is for. The setting is "rn" or "cac".
func (r *routeReader) network(setting, phrase string) form {
	return text(phrase, func(v value, text string) {
		var settings numberfmt.Settings
		switch err := settings.Set(setting, text); {
		case err != nil:
			v.Fail("%v", err)
		case r.route.Network != "":
			v.Fail(`a route has either "rn" or "cac"`)
		default:
			text = settings.Get(setting)
		}
		r.route.Network = text // Even a wrong text keeps the route from being taken for a twin of the one without a network.
	})
}
