package config

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/mime"
	"github.com/isthmus/isthmus/numberfmt"
	"github.com/isthmus/isthmus/sip"
)

// checkEmergencyCalls warns of each way in which an emergency call could find no
// route, lose its caller's number, or leave in a form that its country does not
// know. Nobody would notice until somebody needed help. items are the values of the routes.
func (r *reader) checkEmergencyCalls(items []value) {
	if r.file.Failed() {
		return // Any of the errors may be about an emergency route.
	}
	for _, name := range r.names {
		from := r.trunks[name]
		r.chooseEmergencyPlan(from)
		taken, unrouted := from.emergencyRoutes(r.config.Routes)
		if !r.mayCallForHelp(from, taken) {
			continue
		}
		if unrouted != nil {
			r.warnOfEmergency(from.key, "emergency calls from trunk %q to %s have no route, and are refused: add one with that prefix", name, strings.Join(unrouted, ", "))
		}
		if caller := from.withoutNumber(); caller != "" && taken != nil {
			r.warnOfEmergency(from.key, `an emergency call from %s can leave without the caller's number: set "number" to one that can be called back`, caller)
		}
		for _, i := range taken {
			for _, to := range r.config.Routes[i].To {
				for _, fault := range emergencyFaults(from, r.trunks[to], r.config.Routes[i]) {
					r.warnOfEmergency(items[i], "an emergency call from trunk %q to trunk %q %s", name, to, fault)
				}
			}
		}
	}
}

// chooseEmergencyPlan lets a trunk that has no country recognise the emergency
// numbers of the national trunk to which its emergency calls are routed.
func (r *reader) chooseEmergencyPlan(from *trunk) {
	for _, route := range r.config.Routes {
		if from.country() != "" || from.Profile.EmergencyPlan != nil {
			return
		}
		if route.From != from.Name || strings.HasPrefix(route.Prefix, "+") || len(route.Prefix) > len("112") {
			continue
		}
		for _, name := range route.To {
			to := r.trunks[name]
			takes := func(number string) bool { return strings.HasPrefix(number, route.Prefix) }
			if plan := planOf(to.country()); plan != nil && from.Profile.EmergencyPlan == nil && slices.ContainsFunc(dialledForHelp(plan), takes) {
				from.Profile.EmergencyPlan = plan
				r.config.Trunks[slices.Index(r.names, from.Name)].Profile.EmergencyPlan = plan
			}
		}
	}
}

// dialledForHelp returns the digits that call an emergency service under a plan. Every such number is below 200.
func dialledForHelp(plan numberfmt.Plan) (dialled []string) {
	for code := range 200 {
		digits := fmt.Sprintf("%03d", code)
		if n, _, _ := plan.Parse(digits, numberfmt.Settings{}); n.Emergency() {
			dialled = append(dialled, digits)
		}
	}
	return dialled
}

func (r *reader) warnOfEmergency(v value, format string, args ...any) {
	r.config.EmergencyWarnings = append(r.config.EmergencyWarnings, v.Problem(format, args...))
}

// mayCallForHelp reports whether emergency calls are to be expected from a trunk,
// whose emergency routes are taken. They are not from an exchange that only
// delivers calls to plain SIP, or sends them abroad, unless a route says so.
func (r *reader) mayCallForHelp(from *trunk, taken []int) bool {
	if !from.Profile.ISUP {
		return from.routed || len(from.Users) > 0
	}
	for i, route := range r.config.Routes {
		if route.From != from.Name {
			continue
		}
		isTaken := slices.Contains(taken, i)
		transits := func(name string) bool {
			to := r.trunks[name]
			return to.Profile.ISUP && (isTaken || to.country() != "" && to.country() == from.country())
		}
		if isTaken && route.Prefix != "" || slices.ContainsFunc(route.To, transits) {
			return true
		}
	}
	return false
}

// emergencyNumbers returns the trunk's emergency numbers as they are routed.
func (t *trunk) emergencyNumbers() (numbers []string) {
	for _, digits := range dialledForHelp(cmp.Or(t.Profile.EmergencyPlan, planOf(t.country()), t.Profile.Plan)) {
		if n, _ := t.Profile.Parse(digits); !slices.Contains(numbers, n.String()) {
			numbers = append(numbers, n.String())
		}
	}
	return numbers
}

// emergencyRoutes returns the indexes of the routes that the trunk's emergency
// calls take, and the emergency numbers that have none.
func (t *trunk) emergencyRoutes(routes []call.Route) (taken []int, unrouted []string) {
	take := func(number string) (found bool) {
		best := -1
		for i, route := range routes {
			if route.From == t.Name && route.Network == "" && strings.HasPrefix(number, route.Prefix) && (best < 0 || len(route.Prefix) > len(routes[best].Prefix)) {
				best = i
			}
		}
		if best >= 0 && !slices.Contains(taken, best) {
			taken = append(taken, best)
		}
		return best >= 0
	}
	// A trunk without a country routes Sweden's old number as it was dialled.
	if n, _ := t.Profile.Parse("90000"); n.Kind == numberfmt.Dialled && t.country() == "" {
		take(n.String())
	}
	for _, number := range t.emergencyNumbers() {
		if !take(number) {
			unrouted = append(unrouted, number)
		}
	}
	return taken, unrouted
}

func (t *trunk) country() string { return t.Profile.Plan.CountryCode(t.Profile.Numbers) }

// withoutNumber names callers on the trunk for whom the gateway has no public number, or none.
func (t *trunk) withoutNumber() string {
	for _, u := range t.Users {
		if !t.isPublic(u.Number) && !t.isPublic(t.Profile.Caller) {
			return fmt.Sprintf("user %q", u.Name)
		}
	}
	onlyUsers := len(t.Users) > 0 && len(t.peers) == 0
	if onlyUsers || t.Profile.ISUP && t.Profile.Trusted || t.isPublic(t.Profile.Caller) {
		return ""
	}
	return fmt.Sprintf("trunk %q", t.Name)
}

// isPublic reports whether a number is more than an extension. Without a country,
// the trunk cannot place even a national number, which its prefix then shows.
func (t *trunk) isPublic(n numberfmt.Number) bool {
	const shortest = 7
	return n.Kind == numberfmt.Global && len(n.Digits) >= shortest || n.Kind == numberfmt.Dialled && t.country() == "" && strings.HasPrefix(n.Digits, "0")
}

// emergencyFaults says what can go wrong with an emergency call between two trunks.
func emergencyFaults(from, to *trunk, route call.Route) (faults []string) {
	note := func(applies bool, fault string) {
		if applies {
			faults = append(faults, fault)
		}
	}
	if to.SS7 == nil && len(to.peers) == 0 && !to.hasUserFor(from.emergencyNumbers(), route.Prefix) {
		return []string{"has no route to help: that trunk has no peers, and no user with the emergency number"}
	}
	p := to.Profile
	note(!p.Trusted, `loses the number of a withheld caller: set "trusted" on the trunk that reaches the emergency service`)
	note(p.ISUP && p.Agreement != nil && slices.Contains(p.Agreement.Drop, isup.CodeCallingPartyNumber),
		`loses the caller's number, which "agreement.drop" names`)
	asserted := mime.Header{Name: "P-Asserted-Identity"}
	note(!p.ISUP && !p.RemotePartyID && !slices.Contains(to.Headers.Apply([]mime.Header{asserted}), asserted),
		`loses the caller's number, since a rule of "headers" removes or replaces P-Asserted-Identity`)
	note(p.Variant == interwork.G500v2000 && from.hasNumberOutside(to.country()),
		"loses a caller's number that is not Australian, which G500:2000 cannot carry")
	return append(faults, planFaults(from, to)...)
}

// hasUserFor reports whether a user of the trunk takes one of the numbers that have a prefix.
func (t *trunk) hasUserFor(numbers []string, prefix string) bool {
	return slices.ContainsFunc(numbers, func(number string) bool {
		_, err := t.Callee(interwork.Setup{Called: numberfmt.Number{Kind: numberfmt.Short, Digits: number}})
		return err == nil && strings.HasPrefix(number, prefix)
	})
}

// hasNumberOutside reports whether the trunk or a user has a number of another country.
func (t *trunk) hasNumberOutside(country string) bool {
	outside := func(n numberfmt.Number) bool {
		return n.Kind == numberfmt.Global && !strings.HasPrefix(n.Digits, country)
	}
	return outside(t.Profile.Caller) || slices.ContainsFunc(t.Users, func(u sip.User) bool { return outside(u.Number) })
}

// planFaults says why an emergency number would leave toward ISUP in a form that its country does not have.
func planFaults(from, to *trunk) []string {
	out := to.Profile.Plan
	country := cmp.Or(from.country(), to.country())
	switch own := planOf(country); {
	case !to.Profile.ISUP && !to.Profile.WireDigits:
	case own != nil && own != out:
		return []string{fmt.Sprintf(`leaves by plan %s, and its country's emergency numbers need plan %s: set "numbers.plan" there`, out.Name(), own.Name())}
	case country == "" && !from.Profile.ISUP:
		return []string{`leaves as it was dialled, by no country's plan: set "numbers.plan" there, or "numbers.country_code" if the country has none`}
	case own == nil && planOf(to.country()) != nil:
		return []string{fmt.Sprintf("leaves by plan %s, and so for the emergency service of another country", out.Name())}
	}
	return nil
}

// planOf returns the national plan of a country, or nil.
func planOf(country string) numberfmt.Plan {
	for _, name := range numberfmt.Names() {
		if plan, _ := numberfmt.Lookup(name); country != "" && plan.CountryCode(numberfmt.Settings{}) == country {
			return plan
		}
	}
	return nil
}
