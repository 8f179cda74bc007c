package interwork

import (
	"github.com/isthmus/isthmus/numberfmt"
)

const (
	fieldRouting = "routing"

	ruleNotDialable = "an untrusted trunk chooses no routing but a carrier"
	ruleSpent       = "the routing that calls bring ends at this trunk"
	ruleByCaller    = "settings by the caller's number"
	rulePorted      = "portability table: the number is ported"
	ruleNotPorted   = "portability table: the number is not ported"
)

func routingChange(before, after numberfmt.Settings, rule string) Change {
	return Change{Field: fieldRouting, Before: before.String(), After: after.String(), Rule: rule}
}

// applyCallers adds the settings of the caller's number to the profile's. It looks up the network-provided number, if
// there is one.
func (s *Setup) applyCallers() []Change {
	p := &s.profile
	if p.Callers == nil {
		return nil
	}
	caller := callingIn(s.ISUP)
	if caller.Digits == "" {
		caller = additionalCaller(s.ISUP)
	}
	found, ok := p.Callers.Lookup(p.numberOf(caller))
	if !ok {
		return nil
	}
	p.Numbers = p.User.Or(found).Or(p.Numbers)
	return []Change{routingChange(numberfmt.Settings{}, found, ruleByCaller)}
}

// applyRouting settles the routing information of the called number. It keeps as much of what the call brought as the
// trunk is allowed to choose, and then consults the portability table.
func (s *Setup) applyRouting() (changes []Change) {
	p, brought := s.profile, s.Called.Settings
	rule := ruleNotDialable
	switch {
	case p.DropRouting && !s.Emergency():
		s.Called.Settings, s.Called.CarrierCountry, rule = numberfmt.Settings{}, "", ruleSpent
	case !p.Trusted:
		s.Called = s.Called.Dialable()
	}
	if s.Called.Settings != brought {
		changes = append(changes, routingChange(brought, s.Called.Settings, rule))
	}

	if p.Portability == nil || !s.portable() {
		return changes
	}
	answer, ported := p.Portability.Lookup(s.Called)
	rule = ruleNotPorted
	if ported {
		rule = rulePorted
	}
	s.arrival.asked, s.arrival.looked = s.Called.Settings, true
	s.Called = s.Called.Ported(answer)
	return append(changes, routingChange(s.arrival.asked, s.Called.Settings, rule))
}

// portable reports whether the portability table should be consulted for the call. The table covers only the trunk's own
// country, so a foreign number is never marked as looked up.
func (s *Setup) portable() bool {
	n, home := s.Called, s.arrival.country
	own := n.Kind == numberfmt.Short || n.Kind == numberfmt.Global && len(n.Digits) > len(home) && n.Digits[:len(home)] == home
	return own && !s.Emergency() && !n.Routed() && s.arrival.broken == nil
}

// settingsFor returns the settings under which the call's numbers are written
// for a trunk. A carrier code means nothing in another country.
func (s *Setup) settingsFor(to Profile, route numberfmt.Settings) numberfmt.Settings {
	from := s.profile.Numbers
	if home := s.profile.plan().CountryCode(from); home != "" && home != to.plan().CountryCode(to.Numbers) {
		from = from.Without("carrier")
	}
	return route.Or(from).Writing(to.Numbers)
}
