package call

import (
	"cmp"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/numberfmt"
)

// Emergency reports whether the call is an emergency call. That is settled when
// the call is routed, and a redirect to an emergency number can make it one later.
func (p *Port) Emergency() bool { return p.call.emergency }

// Emergencies returns how many emergency calls have been admitted and not yet released.
func (s *Switch) Emergencies() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.emergencies
}

// becomeEmergency makes an emergency call of one that was admitted as an ordinary one.
func (c *call) becomeEmergency() {
	if c.emergency {
		return
	}
	c.emergency = true
	c.owner.mu.Lock()
	defer c.owner.mu.Unlock()
	c.owner.emergencies++
}

// routeOf returns the route of a call from a trunk, or nil. The setup becomes an
// emergency call if a trunk of the route reads its number as an emergency number.
func (r routes) routeOf(from string, setup *interwork.Setup) *route {
	found := r.find(from, cmp.Or(setup.User, setup.Called.String()), setup.Called.Settings)
	if found == nil && setup.Called.Service != "" {
		// A service URN needs no route for its own number, since 112 reaches every service.
		found = r.find(from, "112", setup.Called.Settings)
	}
	if found != nil && setup.Called.Kind != numberfmt.Global {
		for _, t := range found.to {
			*setup = setup.Toward(t.Profile, found.given.Numbers)
		}
	}
	return found
}
