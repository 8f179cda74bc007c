package cluster

import (
	"bytes"
	"context"
	"errors"
	"time"

	"github.com/isthmus/isthmus/internal/lib/wake"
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
func (el *election) lead(ctx context.Context, counts ASCounts) {
	n, reachable := el.node, el.seen.cutOffSince.IsZero()
	switch {
	case counts.Overridden:
		el.stepDown(ctx, overridden)
	case n.final.Load() || reachable && n.leaving.Load() != nil:
		el.stepDown(ctx, stopping)
	case !reachable:
		el.circuits.Confirm(false)
		if counts.Active < counts.Reachable {
			// An ASP that has reconnected may go active only with the store's confirmation, or if no ASP is active.
			el.circuits.Inquire()
		}
	case el.anyCandidate(func(c candidacy) bool { return c.Reachable > counts.Reachable && c.Vacant+c.Active > 0 }):
		el.stepDown(ctx, betterCandidate)
	default:
		el.store(ctx, counts)
	}
}

// store writes the states when they have changed, and at each renewal interval in any case. Only a successful write shows
// that this node is still the leader, and so may override another ASP.
func (el *election) store(ctx context.Context, counts ASCounts) {
	n, in, state := el.node, el.node.epoch.Load(), el.circuits.Save()
	if el.suspect.Swap(false) {
		el.rescanAt = el.writtenAt
	}
	waiting, late := counts.Active < counts.Reachable, !el.rescanAt.IsZero() && time.Now().After(el.rescanAt)
	if in == el.confirmedIn && !waiting && !late && time.Since(el.writtenAt) < n.renewInterval() && bytes.Equal(state, el.state) {
		return
	}
	err := el.confirm(ctx, in, leaderHeader{}, state)
	if errors.Is(err, errDeposed) {
		el.stepDown(ctx, deposed)
		return
	}
	el.circuits.Confirm(err == nil)
	if err != nil {
		return
	}
	if waiting && !el.circuits.ASCounts().Overridden {
		el.circuits.Activate()
	}
	// Calls that were stored late have lost their circuits, and are only released and recorded.
	if late {
		if _, again, err := el.claim(ctx, in); err == nil && !again {
			el.rescanAt = time.Time{}
		} else {
			el.rescanAt = time.Now().Add(n.renewInterval())
		}
	}
}

// confirm writes the leader key for a node that serves the circuits. A node that took them without the store, or in a bucket
// that has been lost, can write the key only once it names no live leader.
func (el *election) confirm(ctx context.Context, in *epoch, h leaderHeader, state []byte) error {
	if el.confirmedIn != nil && el.confirmedIn.bucketID != in.bucketID {
		el.confirmedIn = nil
	}
	err := errConflict
	if el.confirmedIn != nil {
		err = el.put(ctx, in, h, state)
	}
	if errors.Is(err, errConflict) {
		if err = el.refreshRevision(ctx, in); err == nil {
			err = el.put(ctx, in, h, state)
		}
	}
	if err == nil {
		if el.confirmedIn == nil {
			el.rescanAt = time.Now()
		}
		el.confirmedIn = in
	}
	return err
}

// refreshRevision learns the leader key's revision, unless this node has no right to replace it.
func (el *election) refreshRevision(ctx context.Context, in *epoch) error {
	e, err := el.node.read(ctx, in.bucket, el.key)
	if err != nil {
		return err
	}
	switch h, _ := readLeader(e); {
	case e.revision == 0 || el.node.isOurs(h.owner): // The key is new, or the answer to our write was lost.
	case el.confirmedIn != nil:
		return errDeposed
	case !h.resigned:
		leader, _, err := el.leaseOf(ctx, in, h.owner)
		if err != nil {
			return err
		}
		if !leader.gone() { // That leader steps down once it sees that this node's ASP is active.
			return errContested
		}
	}
	el.revision = e.revision
	return nil
}

// stepDown goes inactive at the STP first, then hands the calls over, and releases the leader key last, so that the next
// leader finds everything in the store.
func (el *election) stepDown(ctx context.Context, why stepDownReason) {
	if !el.node.writable() {
		el.endCalls(false) // This comes first, while their RELs can still be sent.
	}
	el.resign(ctx, why, leaderHeader{stale: why == overridden}, el.circuits.StandBy())
}

// resign hands the calls over and releases the leader key. The circuits must be on standby already.
func (el *election) resign(ctx context.Context, why stepDownReason, h leaderHeader, state []byte) {
	n := el.node
	el.leading.Store(false)
	el.overridden, el.rescanAt = why == overridden, time.Time{}
	n.log.Info("this node steps down as leader for the circuits", "why", why)
	el.advertise(el.circuits.ASCounts())

	for _, t := range el.ownedCalls() {
		t.Changed()
	}
	for began := time.Now(); n.writable() && len(el.ownedCalls()) > 0 && time.Since(began) < handOverTimeout; {
		if !wake.Sleep(ctx, pollTime) {
			break
		}
	}
	el.endCalls(true)
	if why != deposed && n.writable() {
		h.resigned, h.overridden = true, el.overridden
		_ = el.confirm(ctx, n.epoch.Load(), h, state) // If this fails, the others wait for the lease to expire.
		n.notify("")
	}
	el.confirmedIn, el.state = nil, state
}

// endCalls releases the calls that the store has not confirmed, of which no other node may ever hear. If stored is set, it
// also drops the other calls, and leaves them in the store for the next leader.
func (el *election) endCalls(stored bool) {
	for _, t := range el.ownedCalls() {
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
