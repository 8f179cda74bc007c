package call

import (
	"cmp"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/numberfmt"
)

// Emergency reports whether the call is an emergency call. That is settled when
// the call is routed, and a redirect to an emergency number can make it one later.
func (p *Port) Emergency() bool { return p.call.emergency }

// AwaitsEmergency says that the incoming leg is waiting for more digits after those of an emergency number. A shutdown
// then waits for this call as it does for a routed emergency call.
func (p *Port) AwaitsEmergency() {
	if c := p.call; !c.held.awaited && !c.held.admitted && c.phase != Releasing {
		c.held.awaited = true
		c.owner.addEmergencies(1)
	}
}

// stopAwaiting undoes AwaitsEmergency, once the call has been admitted or released.
func (c *call) stopAwaiting() {
	if c.held.awaited {
		c.held.awaited = false
		c.owner.addEmergencies(-1)
	}
}

func (s *Switch) addEmergencies(n int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.emergencies += n
	s.signalEnd()
}

// Emergencies returns how many emergency calls are in progress.
func (s *Switch) Emergencies() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.emergencies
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
