package config

import (
	"fmt"
	"slices"

	"github.com/isthmus/isthmus/numberfmt"
	"github.com/isthmus/isthmus/sip"
)

// checkOrigins refuses the routes on which an emergency call could reach a Swedish
// exchange without an origin code. The call itself is never refused for that, so
// nobody would notice until it reached the wrong call centre. The items are
// the values of the routes.
func (r *reader) checkOrigins(items []value) {
	if r.file.Failed() {
		return // Any of the errors may be about an origin code.
	}
	for _, name := range r.names {
		from := r.trunks[name]
		callers := from.withoutOrigin()
		if callers == "" {
			continue
		}
		taken, _ := from.emergencyRoutes(r.config.Routes)
		for _, i := range taken {
			route := r.config.Routes[i]
			for _, to := range route.To {
				p := r.trunks[to].Profile
				if p.Plan.Name() == "se" && (p.ISUP || p.WireDigits) && !hasOrigin(route.Numbers, p.Numbers) {
					items[i].Fail(`112 from %s could leave on trunk %q without an origin code (ITS 6.2.1): `+
						`set "origin" in the numbers of this route or of either trunk`, callers, to)
				}
			}
		}
	}
}

func hasOrigin(settings ...numberfmt.Settings) bool {
	return slices.ContainsFunc(settings, func(s numberfmt.Settings) bool { return s.Get("origin") != "" })
}

// withoutOrigin names a caller on the trunk who may have no origin code. It returns "" if every caller has one.
func (t *trunk) withoutOrigin() string {
	p := t.Profile
	var anyCaller numberfmt.Settings
	if p.Callers != nil {
		// Only the table's default row applies to every caller.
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
