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
	// Restore returns a leg that does nothing before its Start, and emits no Setup. A leg that cannot go on emits a
	// Release when it is started. If stale is true, the peer may have had messages that the state does not reflect.
	// Errors are reported to the coder.
	Restore(trunk string, state *stored.Coder, stale bool) Durable
}

// Movable is a durable leg whose media can go to another relay.
type Movable interface {
	// Description returns the party's session description, or nil.
	Description() []byte
	// Offer sends the party the other party's session description.
	Offer(description []byte)
}

// Restored is a call that has been read, and has had no effect yet.
type Restored struct {
	owner *Switch
	state state
	legs  [2]Durable
}

// Restore reads what [Kept.Save] wrote, and returns the errors of package stored. The state is stale unless the switch
// that saved it abandoned the call at the same moment.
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

// Resume continues the call under its id, with a keeper of its own. It may be called once. No limit refuses the call,
// but it is released if this switch lacks its trunk or a relay that it needs.
func (r *Restored) Resume(id string, keeper Keeper) {
	s, saved := r.owner, &r.state
	c := &call{
		id: id, owner: s, emergency: saved.emergency, bridge: saved.bridge.Bridge(),
		holds: [2]interwork.Hold{saved.holds[0].Hold(), saved.holds[1].Hold()},
	}
	c.init()
	c.queue.post(func() {
		s.mu.Lock()
		s.calls.Put(id, c)
		s.count(1, c.emergency)
		s.mu.Unlock()
		for _, observe := range s.observers {
			c.queue.run(func() { c.observers = append(c.observers, observe(id)) })
		}
		from, errFrom := s.occupy(saved.trunks[0])
		to, errTo := s.occupy(saved.trunks[1])
		c.in, c.out = c.open(from, r.legs[0]), c.open(to, r.legs[1])
		c.held = resources{admitted: true, out: to.load}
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

// occupy counts a call on a trunk. If the trunk no longer exists, it returns a placeholder and an error.
func (s *Switch) occupy(name string) (t *Trunk, err error) {
	if t = s.Routing().trunks[name]; t == nil {
		t, err = &Trunk{Name: name, load: new(load)}, errTrunkGone
	}
	t.load.mu.Lock()
	defer t.load.mu.Unlock()
	t.load.calls++
	return t, err
}

// moveMedia opens ports in this switch's relay, and offers them to both parties.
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
