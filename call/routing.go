package call

import (
	"cmp"
	"fmt"
)

// Routing is one configuration of a switch: its trunks, routes and limit. It never changes, and a call keeps the Routing
// that accepted it.
//
// A component with a configuration of its own, such as a SIP server, holds the Routing that belongs to it. No call is
// then read by one configuration and routed by another.
type Routing struct {
	owner    *Switch
	trunks   map[string]*Trunk
	routes   routes
	maxCalls int
}

// Routing returns the configuration that is in force.
func (s *Switch) Routing() *Routing { return s.routing.Load() }

// Prepare checks new values for these parts of the [Config], and changes nothing. A trunk that keeps its name keeps its
// count of calls, and still drains if it did. If several are prepared at one time, only one of them may be committed.
func (s *Switch) Prepare(trunks []Trunk, routes []Route, maxCalls int) (*Routing, error) {
	r := &Routing{owner: s, trunks: map[string]*Trunk{}, maxCalls: cmp.Or(maxCalls, DefaultMaxCalls)}
	for _, trunk := range trunks {
		if r.trunks[trunk.Name] != nil {
			return nil, fmt.Errorf("trunk %q is given twice", trunk.Name)
		}
		if trunk.Relay && s.relay == nil {
			return nil, fmt.Errorf("trunk %q asks for a relay, and there is none", trunk.Name)
		}
		trunk.NoAnswer, trunk.load = cmp.Or(trunk.NoAnswer, DefaultNoAnswer), s.loadOf(trunk.Name)
		r.trunks[trunk.Name] = &trunk
	}
	var err error
	if r.routes, err = newRoutes(routes, r.trunks); err != nil {
		return nil, err
	}
	return r, nil
}

func (s *Switch) loadOf(trunk string) *load {
	s.mu.Lock()
	defer s.mu.Unlock()
	return cmp.Or(s.loads[trunk], new(load))
}

// Commit puts the routing in force. The calls of a trunk that has gone still
// count if it comes back, but it drains no longer.
func (r *Routing) Commit() {
	s := r.owner
	s.mu.Lock()
	defer s.mu.Unlock()
	for name, l := range s.loads {
		if r.trunks[name] == nil && l.idle() {
			delete(s.loads, name)
		}
	}
	old := s.Routing()
	for name, t := range r.trunks {
		s.loads[name] = t.load
		if old != nil && old.trunks[name] == nil {
			t.load.draining.Store(false)
		}
	}
	s.routing.Store(r)
}

func noTrunk(name string) error { return fmt.Errorf("the switch has no trunk %q", name) }
