package config

import (
	"slices"

	"github.com/isthmus/isthmus/call"
)

func (r *reader) readRoutes(v value) {
	seen := map[match]position{}
	for _, item := range v.list() {
		route, matchKnown := r.readRoute(item)
		r.config.Routes = append(r.config.Routes, route)
		switch first, twice := seen[matchOf(route)]; {
		case !matchKnown:
		case !twice:
			seen[matchOf(route)] = item.at
		case route.Prefix == "":
			r.fail(item, `a route from %q with no prefix is given twice, first on line %d: list both trunks in one "to"`, route.From, first.line)
		default:
			r.fail(item, `a route from %q with prefix %q is given twice, first on line %d: list both trunks in one "to"`, route.From, route.Prefix, first.line)
		}
	}
	r.checkOrigins(v.list())
	r.checkEmergencyCalls(v.list())
}

// readRoute also reports whether it could tell which calls the route matches.
func (r *reader) readRoute(v value) (route call.Route, matchKnown bool) {
	var from *trunk
	prefixKnown := true
	r.fields(v,
		field{"from", func(v value) {
			if from = r.trunk(v); from != nil {
				route.From, from.routed = from.Name, true
			}
		}},
		field{"prefix", func(v value) { route.Prefix, prefixKnown = r.prefix(v, from) }},
		field{"rn", func(v value) { r.readNetwork(&route, "rn", v) }},
		field{"cac", func(v value) { r.readNetwork(&route, "cac", v) }},
		field{"to", func(v value) { route.To, route.Weights = r.destinations(v) }},
		field{"numbers", func(v value) {
			route.Numbers = r.overrides(v)
			if v, ok := v.get("country_code"); ok {
				r.warn(v, "it has no effect: a number is written with the outgoing trunk's")
			}
		}},
	)
	// A key that is misspelt has been reported, and may be any of these.
	misspelt := slices.ContainsFunc(v.entries, func(e entry) bool {
		return !slices.Contains([]string{"from", "prefix", "rn", "cac", "to", "numbers"}, e.key.text)
	})
	for _, key := range []string{"from", "to"} {
		if _, ok := v.get(key); !ok && !misspelt && (v.kind == mapping || v.kind == null) {
			r.fail(v, "the route needs a %q", key)
		}
	}
	return route, from != nil && prefixKnown && !misspelt
}

func (r *reader) destinations(v value) (names []string, weights []int) {
	if len(v.list()) == 0 {
		r.fail(v, "want at least one trunk")
	}
	weights = r.weighted(v, "trunk", "carrier", func(item value) bool {
		switch t := r.trunk(item); {
		case t == nil:
		case slices.Contains(names, t.Name):
			r.fail(item, "trunk %q is given twice", t.Name)
		case !t.reachable:
			r.fail(item, "trunk %q has neither peers nor users, so no call can go there", t.Name)
		default:
			names = append(names, t.Name)
			return true
		}
		return false
	})
	return names, weights
}

// trunk returns the trunk that v names, or nil.
func (r *reader) trunk(v value) *trunk {
	name, ok := r.text(v)
	if ok && r.trunks != nil && r.trunks[name] == nil {
		r.fail(v, "unknown trunk %q: %s", name, suggest(name, r.names))
	}
	return r.trunks[name]
}
