package call

import (
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// Release ends the call with the id that observers were given, and tells both
// parties the cause. It reports whether there is such a call, and does not wait
// for them to confirm.
func (s *Switch) Release(id string, cause isup.Cause) bool {
	s.mu.Lock()
	c := s.calls.Get(id)
	s.mu.Unlock()
	if c != nil {
		c.queue.post(func() { c.release(Refuse(&interwork.Refusal{Cause: cause, Why: "the operator released the call"})) }, true)
	}
	return c != nil
}

// DrainTrunk starts or ends the draining of a trunk, and fails only if there is
// no such trunk. While it drains, its calls go on, new calls from it are refused
// with cause 34, and routes pass it over. An emergency call is accepted from it,
// and goes to it when the route's other trunks have failed.
func (s *Switch) DrainTrunk(trunk string, drain bool) error {
	t := s.Routing().trunks[trunk]
	if t == nil {
		return noTrunk(trunk)
	}
	t.load.draining.Store(drain)
	return nil
}

// TrunkDraining reports whether a trunk is draining after [Switch.DrainTrunk].
func (s *Switch) TrunkDraining(trunk string) bool {
	t := s.Routing().trunks[trunk]
	return t != nil && t.load.draining.Load()
}
