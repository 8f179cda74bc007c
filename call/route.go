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
	// Weights, if any, are those of the trunks in To, and change that as [Order] does.
	Weights []int
	// Numbers beat the settings of the user and of both trunks.
	Numbers numberfmt.Settings
}

type route struct {
	to      []*Trunk
	shares  *Shares
	numbers numberfmt.Settings
	given   Route
}

// order returns the trunks as the next call tries them. Those that drain refuse
// all but an emergency call, which tries them last.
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

type routeKey struct{ from, network, prefix string }

// routes finds a route in two look-ups for each character that a prefix can have,
// however many routes there are.
type routes struct {
	byKey   map[routeKey]*route
	longest int
}

func newRoutes(list []Route, trunks map[string]*Trunk) (routes, error) {
	table := routes{byKey: make(map[routeKey]*route, len(list))}
	for _, r := range list {
		key := routeKey{r.From, r.Network, r.Prefix}
		fail := func(why string) (routes, error) {
			return routes{}, fmt.Errorf("route from %q with prefix %q: %s", r.From, r.Prefix, why)
		}
		switch {
		case trunks[r.From] == nil:
			return fail("no such trunk")
		case table.byKey[key] != nil:
			return fail("given twice")
		case len(r.To) == 0:
			return fail("leads to no trunk")
		}
		resolved := &route{shares: NewShares(r.Weights), numbers: r.Numbers}
		for _, name := range r.To {
			if trunks[name] == nil || trunks[name].Dialer == nil {
				return fail(fmt.Sprintf("no trunk %q takes calls", name))
			}
			resolved.to = append(resolved.to, trunks[name])
		}
		resolved.given = r
		table.byKey[key], table.longest = resolved, max(table.longest, len(r.Prefix))
	}
	return table, nil
}

// Route returns the route that a call from a trunk takes, if it has one.
func (s *Switch) Route(from string, setup interwork.Setup) (Route, bool) {
	if r := s.Routing().routes.find(from, cmp.Or(setup.User, setup.Called.String()), setup.Called.Settings); r != nil {
		return r.given, true
	}
	return Route{}, false
}

// find returns the route of a call, or nil. routing are its number's settings.
func (r routes) find(from, called string, routing numberfmt.Settings) *route {
	if network := cmp.Or(routing.Get("rn"), routing.Get("cac")); network != "" {
		if found := r.longestPrefix(from, network, called); found != nil {
			return found
		}
	}
	return r.longestPrefix(from, "", called)
}

func (r routes) longestPrefix(from, network, called string) *route {
	for n := min(len(called), r.longest); n >= 0; n-- {
		if found := r.byKey[routeKey{from, network, called[:n]}]; found != nil {
			return found
		}
	}
	return nil
}
