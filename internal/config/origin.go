package config

import (
	"fmt"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/numberfmt"
	"github.com/isthmus/isthmus/sip"
)

// checkOrigins refuses the routes on which an emergency call could reach a Swedish
// exchange without an origin code. The call itself is never refused for that, so
// nobody would notice until it reached the wrong call centre. items are the
// values of the routes.
func (r *reader) checkOrigins(items []value) {
	if len(r.errors) > 0 {
		return // any of them may be about an origin
	}
	for _, name := range r.names {
		from := r.trunks[name]
		callers := from.withoutOrigin()
		if callers == "" {
			continue
		}
		for _, i := range from.emergencyRoutes(r.config.Routes) {
			route := r.config.Routes[i]
			for _, to := range route.To {
				p := r.trunks[to].Profile
				if p.Plan.Name() == "se" && (p.ISUP || p.WireDigits) && !hasOrigin(route.Numbers, p.Numbers) {
					r.fail(items[i], `112 from %s could leave on trunk %q without an origin code (ITS 6.2.1): set "origin" in the numbers of this route or of either trunk`, callers, to)
				}
			}
		}
	}
}

func hasOrigin(settings ...numberfmt.Settings) bool {
	return slices.ContainsFunc(settings, func(s numberfmt.Settings) bool { return s.Get("origin") != "" })
}

// withoutOrigin names callers on the trunk who may have no origin code, or none.
func (t *trunk) withoutOrigin() string {
	p := t.Profile
	var anyCaller numberfmt.Settings
	if p.Callers != nil {
		// Only this row speaks for every caller.
		anyCaller, _ = p.Callers.Lookup(numberfmt.Number{})
	}
	if hasOrigin(p.Numbers, anyCaller) {
		return ""
	}
	if i := slices.IndexFunc(t.Users, func(u sip.User) bool { return !hasOrigin(u.Numbers) }); i >= 0 {
		return fmt.Sprintf("user %q", t.Users[i].Name)
	}
	onlyUsers := len(t.Users) > 0 && len(t.peers) == 0
	bringTheirOwn := p.Trusted && (p.ISUP || p.WireDigits) && p.Plan.Name() == "se"
	if onlyUsers || bringTheirOwn {
		return ""
	}
	return fmt.Sprintf("trunk %q", t.Name)
}

// emergencyRoutes returns the indexes of the routes that the trunk's emergency
// calls take. Every emergency number is below 200, but for Sweden's old one,
// which a trunk without a country routes as it was dialled.
func (t *trunk) emergencyRoutes(routes []call.Route) (taken []int) {
	var called []string
	if n, _ := t.Profile.Parse("90000"); n.Kind == numberfmt.Dialled && t.Profile.Plan.CountryCode(t.Profile.Numbers) == "" {
		called = append(called, n.String())
	}
	for code := range 200 {
		if n, _ := t.Profile.Parse(fmt.Sprintf("%03d", code)); n.Emergency() {
			called = append(called, n.String())
		}
	}
	for _, number := range called {
		best := -1
		for i, route := range routes {
			if route.From == t.Name && route.Network == "" && strings.HasPrefix(number, route.Prefix) && (best < 0 || len(route.Prefix) > len(routes[best].Prefix)) {
				best = i
			}
		}
		if best >= 0 && !slices.Contains(taken, best) {
			taken = append(taken, best)
		}
	}
	return taken
}
