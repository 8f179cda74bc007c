package call

import (
	"cmp"
	"slices"

	"github.com/isthmus/isthmus/call/stored"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// Resumer reads the state of one kind of [Durable] leg.
type Resumer interface {
	Kind() string
	// Restore returns a leg that does nothing before its Start, and emits no Setup.
	// One that cannot go on emits a Release then. With stale, the peer may have
	// had messages that the state knows nothing of. Errors go to the coder.
	Restore(trunk string, state *stored.Coder, stale bool) Durable
}

// Movable is a durable leg whose media can go to another relay.
type Movable interface {
	// Description returns the party's session description, or nil.
	Description() []byte
	// Offer tells the party of the other's.
	Offer(description []byte)
}

// Restored is a call that has been read, and has had no effect yet.
type Restored struct {
	owner *Switch
	state state
	legs  [2]Durable
}

// Restore reads what [Kept.Save] wrote. Its errors are those of package stored.
// State is stale unless its switch abandoned the call as it saved it.
func (s *Switch) Restore(c *stored.Coder, stale bool, resumers ...Resumer) (*Restored, error) {
	r := &Restored{owner: s}
	r.state.walk(c)
	for i, kind := range r.state.kinds {
		if at := slices.IndexFunc(resumers, func(r Resumer) bool { return r.Kind() == kind }); at < 0 {
			c.Fail(stored.ErrNewer)
		} else {
			r.legs[i] = resumers[at].Restore(r.state.trunks[i], c, stale)
		}
	}
	if c.Err() != nil {
		return nil, c.Err()
	}
	return r, nil
}

var (
	errTrunkGone = &interwork.Refusal{Cause: isup.CauseTemporaryFailure, Why: "the call was resumed by a node that lacks its trunk"}
	errRelayGone = &interwork.Refusal{Cause: isup.CauseTemporaryFailure, Why: "the call's media went through another node, and cannot be moved"}
)

// Resume goes on with the call under its id, once and with a keeper of its own.
// No limit refuses it. One that lacks a trunk or a relay here is released.
func (r *Restored) Resume(id string, keeper Keeper) {
	s, saved := r.owner, &r.state
	c := &call{
		id: id, owner: s, emergency: saved.emergency, bridge: saved.bridge.Bridge(),
		holds: [2]interwork.Hold{saved.holds[0].Hold(), saved.holds[1].Hold()},
	}
	c.furnish()
	c.queue.post(func() {
		s.mu.Lock()
		s.calls.Put(id, c)
		s.count(1, c.emergency)
		s.mu.Unlock()
		for _, observe := range s.observers {
			c.queue.run(func() { c.watchers = append(c.watchers, observe(id)) })
		}
		from, errFrom := s.occupy(saved.trunks[0])
		to, errTo := s.occupy(saved.trunks[1])
		c.in, c.out = c.open(from, r.legs[0]), c.open(to, r.legs[1])
		c.held = holdings{admitted: true, out: to.load}
		c.record(Resumed{})
		c.enter(Answered)
		c.tenure = keeper.Keep((*Kept)(c))
		c.in.leg.Start(c.in)
		c.out.leg.Start(c.out)
		if err := cmp.Or(errFrom, errTo); err != nil {
			c.release(Refuse(err))
		} else if saved.relayed && !c.moveMedia() {
			c.release(Refuse(errRelayGone))
		}
	}, true)
}

// occupy counts a call on a trunk. For one that has gone it returns a stand-in.
func (s *Switch) occupy(name string) (t *Trunk, err error) {
	if t = s.Routing().trunks[name]; t == nil {
		t, err = &Trunk{Name: name, load: new(load)}, errTrunkGone
	}
	t.load.mu.Lock()
	defer t.load.mu.Unlock()
	t.load.calls++
	return t, err
}

// moveMedia gives the call a place in this switch's relay, and offers that to both parties.
func (c *call) moveMedia() bool {
	in, inMoves := c.in.leg.(Movable)
	out, outMoves := c.out.leg.(Movable)
	if !inMoves || !outMoves || c.owner.relay == nil || in.Description() == nil || out.Description() == nil {
		return false
	}
	anchor, err := c.owner.relay.Open(sideOf(c.in.leg), sideOf(c.out.leg))
	if err != nil {
		return false
	}
	c.held.anchor = anchor
	out.Offer(c.relay(interwork.Signal{SDP: in.Description()}, c.in, c.out).SDP)
	in.Offer(c.relay(interwork.Signal{SDP: out.Description()}, c.out, c.in).SDP)
	return true
}
