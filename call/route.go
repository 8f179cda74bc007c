package call

import (
	"cmp"
	"fmt"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/numberfmt"
)

// Route says where the calls of a trunk go. A route for the call's network beats
// any without one, and after that the longest prefix wins.
type Route struct {
	From string
	// Prefix is matched against the called number as [numberfmt.Number.String]
	// gives it, or against the name that was called. Empty matches any call.
	Prefix string
	// Network, unless empty, limits the route to the calls for one network: those
	// with that routing number or carrier access code, which the call has brought
	// or the portability table of From has found.
	Network string
	// To lists the trunks to try, in order.
	To []string
	// Weights, if any, has a weight for each trunk in To. They change the order of the trunks as [Order] describes.
	Weights []int
	// Numbers override the number settings of the user and of both trunks.
	Numbers numberfmt.Settings
}

type route struct {
	to     []*Trunk
	shares *Shares
	given  Route
}

// order returns the trunks in the order in which the next call tries them. A draining trunk refuses all but emergency
// calls, which try it last.
func (r *route) order(emergency bool) []*Trunk {
	trunks := Order(r.shares, r.to)
	if !emergency {
		return trunks
	}
	var open, draining []*Trunk
	for _, t := range trunks {
		if t.load.draining.Load() {
			draining = append(draining, t)
		} else {
			open = append(open, t)
		}
	}
	return append(open, draining...)
}

// scope is what a route applies to, beside its prefix.
type scope struct{ from, network string }

type routes map[scope]*prefixes

func newRoutes(list []Route, trunks map[string]*Trunk) (routes, error) {
	type key struct {
		scope
		prefix string
	}
	byScope, seen := map[scope][]route{}, make(map[key]bool, len(list))
	for _, r := range list {
		k := key{scope{r.From, r.Network}, r.Prefix}
		fail := func(why string) (routes, error) {
			return nil, fmt.Errorf("route from %q with prefix %q: %s", r.From, r.Prefix, why)
		}
		switch {
		case trunks[r.From] == nil:
			return fail("no such trunk")
		case seen[k]:
			return fail("given twice")
		case len(r.To) == 0:
			return fail("leads to no trunk")
		}
		resolved := route{shares: NewShares(r.Weights), given: r}
		for _, name := range r.To {
			if trunks[name] == nil || trunks[name].Dialer == nil {
				return fail(fmt.Sprintf("no trunk %q takes calls", name))
			}
			resolved.to = append(resolved.to, trunks[name])
		}
		byScope[k.scope], seen[k] = append(byScope[k.scope], resolved), true
	}
	table := routes{}
	for s, list := range byScope {
		table[s] = newPrefixes(list)
	}
	return table, nil
}

// Route returns the route that a call from a trunk takes, if it has one.
func (s *Switch) Route(from string, setup interwork.Setup) (Route, bool) {
	if r := s.Routing().routes.routeOf(from, &setup); r != nil {
		return r.given, true
	}
	return Route{}, false
}

// find returns the route of a call, or nil. The called number's settings may name a network.
func (r routes) find(from, called string, routing numberfmt.Settings) *route {
	if network := cmp.Or(routing.Get("rn"), routing.Get("cac")); network != "" {
		if found := r[scope{from, network}].longest(called); found != nil {
			return found
		}
	}
	return r[scope{from, ""}].longest(called)
}
