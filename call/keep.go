package call

import (
	"slices"

	"github.com/isthmus/isthmus/call/stored"
	"github.com/isthmus/isthmus/isup"
)

// Durable is a leg that another switch can resume. A call is stored only if both its legs are Durable.
type Durable interface {
	Leg
	// Kind names the [Resumer] that reads the leg's state.
	Kind() string
	// Save writes the leg's state. It reports false if the leg has not yet passed the answer on.
	Save(*stored.Coder) bool
	// Busy reports whether the leg has a transaction in progress, which the saved state leaves out.
	Busy() bool
	// Abandon tells the leg that the next Stop must not end the call for the peer.
	Abandon()
}

// Keeper stores answered calls, so that they outlive their switch.
type Keeper interface {
	// Keep is told of each call's answer, on the call's queue, and must not block.
	Keep(*Kept) Tenure
}

// Tenure is a keeper's ownership of one call. Its methods run on the call's queue, and must not block.
type Tenure interface {
	// Changed says that the call's state may differ from the one that was last saved.
	Changed()
	// InDoubt reports whether another switch may have resumed the call.
	InDoubt() bool
	// Closed says that every leg of the call has closed. The call then waits for [Kept.Finish].
	Closed()
}

// Kept is a call as its keeper sees it. ID and Do may be called from any
// goroutine; all other methods only on the call's queue.
type Kept call

// ID returns the id that observers were given.
func (k *Kept) ID() string { return k.id }

// Do runs f on the call's queue, at once if that is idle.
func (k *Kept) Do(f func()) { k.queue.post(f, true) }

// Up reports whether the call has not been released.
func (k *Kept) Up() bool { return k.phase == Answered }

// Busy reports whether either leg has a transaction in progress.
func (k *Kept) Busy() bool { return k.in.leg.(Durable).Busy() || k.out.leg.(Durable).Busy() }

// HasLeg reports whether either leg is of a kind.
func (k *Kept) HasLeg(kind string) bool {
	return k.in.leg.(Durable).Kind() == kind || k.out.leg.(Durable).Kind() == kind
}

// Release ends the call for both its parties.
func (k *Kept) Release(why error) { (*call)(k).release(Refuse(why)) }

// Abandon ends an answered call without any message to its parties, because another switch continues it. The [Tenure] is
// not called again.
func (k *Kept) Abandon() {
	c := (*call)(k)
	c.tenure = nil
	c.record(Moved{})
	for _, p := range [...]*Port{c.in, c.out} {
		p.released = true
		p.leg.(Durable).Abandon()
		p.Close()
	}
	c.freeResources()
	c.record(Released{Gateway, isup.CauseNormalUnspecified, "another node has the call"})
	c.enter(Releasing)
}

// Close stops waiting for the peers of a call that has been released. [Tenure.Closed] follows.
func (k *Kept) Close() {
	for _, p := range k.ports {
		p.Close()
	}
}

// Finish ends a call after [Tenure.Closed]. If own is false, another switch writes the call's record.
func (k *Kept) Finish(own bool) {
	c := (*call)(k)
	c.tenure = nil
	if !own {
		c.record(Moved{})
	}
	c.finish()
}

// Kept reports whether a keeper has the call.
func (p *Port) Kept() bool { return p.call.tenure != nil }

// InDoubt reports whether another switch may have resumed the call. The leg then still answers its peer, but lets no
// timer of its own end or change the call.
func (p *Port) InDoubt() bool { return p.call.tenure != nil && p.call.tenure.InDoubt() }

// KeepsMedia reports whether the leg's state must hold its party's session
// description, because a switch that resumes the call has to relay it anew.
func (p *Port) KeepsMedia() bool { return p.call.owner.keeper != nil && p.call.held.anchor != nil }

// keep offers a call that has been answered to the keeper, if there is one.
func (c *call) keep() {
	notDurable := func(p *Port) bool { _, durable := p.leg.(Durable); return !durable }
	if keeper := c.owner.keeper; keeper != nil && !slices.ContainsFunc([]*Port{c.in, c.out}, notDurable) {
		c.tenure = keeper.Keep((*Kept)(c))
	}
}

// Admitted returns how many calls have been admitted and not yet released.
func (s *Switch) Admitted() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.admitted
}
