package cluster

import (
	"bytes"
	"context"
	"errors"
	"time"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// handOverTimeout is how long a leader that steps down waits for its calls to be stored. The STP holds traffic for about 2
// s.
const handOverTimeout = quietTime + quietTime/4

var (
	errNotStored = &interwork.Refusal{Cause: isup.CauseTemporaryFailure, Why: "the call's circuit has gone to another node, and the call was not stored"}
	errDeposed   = errors.New("another node has become leader")
	errContested = errors.New("the store names another leader, whom this node has never displaced")
)

// stepDownReason is why a leader gives the circuits up.
type stepDownReason string

const (
	stopping        stepDownReason = "it stops"
	betterCandidate stepDownReason = "another node reaches more of their STPs"
	overridden      stepDownReason = "another ASP has overridden it"
	cutOff          stepDownReason = "it lost the store while it took them"
	deposed         stepDownReason = "another node has become leader"
)

// lead keeps the circuits' states in the store, and steps down when that is due.
func (s *election) lead(ctx context.Context, counts ASCounts) {
	n, reachable := s.node, s.seen.cutOffSince.IsZero()
	switch {
	case counts.Overridden:
		s.stepDown(ctx, overridden)
	case s.final.Load() || reachable && n.leaving.Load() != nil:
		s.stepDown(ctx, stopping)
	case !reachable:
		s.circuits.Confirm(false)
		if counts.Active < counts.Reachable {
			// An ASP that has reconnected may go active only with the store's confirmation, or if no ASP is active.
			s.circuits.Inquire()
		}
	case s.anyCandidate(func(c candidacy) bool { return c.Reachable > counts.Reachable && c.Vacant+c.Active > 0 }):
		s.stepDown(ctx, betterCandidate)
	default:
		s.store(ctx, counts)
	}
}

// store writes the states when they have changed, and at each renewal interval in any case. Only a successful write shows
// that this node is still the leader, and so may override another ASP.
func (s *election) store(ctx context.Context, counts ASCounts) {
	n, in, state := s.node, s.node.epoch.Load(), s.circuits.Save()
	if s.suspect.Swap(false) {
		s.rescanAt = s.writtenAt
	}
	waiting, late := counts.Active < counts.Reachable, !s.rescanAt.IsZero() && time.Now().After(s.rescanAt)
	if in == s.confirmedIn && !waiting && !late && time.Since(s.writtenAt) < n.renewInterval() && bytes.Equal(state, s.state) {
		return
	}
	err := s.confirm(ctx, in, leaderHeader{}, state)
	if errors.Is(err, errDeposed) {
		s.stepDown(ctx, deposed)
		return
	}
	s.circuits.Confirm(err == nil)
	if err != nil {
		return
	}
	if waiting && !s.circuits.ASCounts().Overridden {
		s.circuits.Activate()
	}
	// Calls that were stored late have lost their circuits, and are only released and recorded.
	if late {
		if _, again, err := s.claim(ctx, in); err == nil && !again {
			s.rescanAt = time.Time{}
		} else {
			s.rescanAt = time.Now().Add(n.renewInterval())
		}
	}
}

// confirm writes the leader key for a node that serves the circuits. A node that took them without the store, or in a bucket
// that has been lost, can write the key only once it names no live leader.
func (s *election) confirm(ctx context.Context, in *epoch, h leaderHeader, state []byte) error {
	if s.confirmedIn != nil && s.confirmedIn.bucketID != in.bucketID {
		s.confirmedIn = nil
	}
	err := errConflict
	if s.confirmedIn != nil {
		err = s.put(ctx, in, h, state)
	}
	if errors.Is(err, errConflict) {
		if err = s.refreshRevision(ctx, in); err == nil {
			err = s.put(ctx, in, h, state)
		}
	}
	if err == nil {
		if s.confirmedIn == nil {
			s.rescanAt = time.Now()
		}
		s.confirmedIn = in
	}
	return err
}

// refreshRevision learns the leader key's revision, unless this node has no right to replace it.
func (s *election) refreshRevision(ctx context.Context, in *epoch) error {
	e, err := s.read(ctx, in, s.key)
	if err != nil {
		return err
	}
	switch h, _ := readLeader(e); {
	case e.revision == 0 || s.node.isOurs(h.owner): // The key is new, or the answer to our write was lost.
	case s.confirmedIn != nil:
		return errDeposed
	case !h.resigned:
		leader, _, err := s.leaseOf(ctx, in, h.owner)
		if err != nil {
			return err
		}
		if !leader.gone() { // That leader steps down once it sees that this node's ASP is active.
			return errContested
		}
	}
	s.revision = e.revision
	return nil
}

// stepDown goes inactive at the STP first, then hands the calls over, and releases the leader key last, so that the next
// leader finds everything in the store.
func (s *election) stepDown(ctx context.Context, why stepDownReason) {
	if !s.node.writable() {
		s.endCalls(false) // This comes first, while their RELs can still be sent.
	}
	s.resign(ctx, why, leaderHeader{stale: why == overridden}, s.circuits.StandBy())
}

// resign hands the calls over and releases the leader key. The circuits must be on standby already.
func (s *election) resign(ctx context.Context, why stepDownReason, h leaderHeader, state []byte) {
	n := s.node
	s.leading.Store(false)
	s.overridden, s.rescanAt = why == overridden, time.Time{}
	n.log.Info("this node steps down as leader for the circuits", "why", why)
	s.advertise(s.circuits.ASCounts())

	for _, t := range s.ownedCalls() {
		t.Changed()
	}
	for began := time.Now(); n.writable() && len(s.ownedCalls()) > 0 && time.Since(began) < handOverTimeout && sleep(ctx, pollTime); { //nolint:revive // it only waits
	}
	s.endCalls(true)
	if why != deposed && n.writable() {
		h.resigned, h.overridden = true, s.overridden
		_ = s.confirm(ctx, n.epoch.Load(), h, state) // If this fails, the others wait for the lease to expire.
		n.notify("")
	}
	s.confirmedIn, s.state = nil, state
}

// endCalls releases the calls that the store has not confirmed, of which no other node may ever hear. If stored is set, it
// also drops the other calls, and leaves them in the store for the next leader.
func (s *election) endCalls(stored bool) {
	for _, t := range s.ownedCalls() {
		t.call.Do(func() {
			switch {
			case !t.call.Up():
			case !t.inStore.Load():
				t.call.Release(errNotStored)
			case stored:
				t.end(false)
			}
		})
	}
}
