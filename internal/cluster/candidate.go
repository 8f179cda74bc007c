package cluster

import (
	"context"
	"encoding/json"
	"errors"
	"math/rand/v2"
	"time"

	"github.com/isthmus/isthmus/internal/lib/wake"
)

// observations are what a candidate has seen of the store, the STPs and the leader. All times are by this node's clock.
type observations struct {
	vacantSince time.Time // since when the STPs report no active ASP, or zero
	cutOffSince time.Time // since when the store is unreachable, or zero
	// graceUntil is until when another node may be serving without the store, and not have written the leader key yet.
	graceUntil time.Time
	firstEpoch uint32 // the number of the first epoch in the present bucket
	delay      time.Duration
	warned     bool
	differs    bool // whether the leader has other circuits than this node

	// probedAt is when the leader was last asked to renew its lease, and revision is the lease's revision at that time.
	probedAt time.Time
	revision uint64
}

func (v *observations) update(n *Node, counts ASCounts) {
	now := time.Now()
	if !counts.vacant() {
		v.vacantSince = time.Time{}
	} else if v.vacantSince.IsZero() {
		v.vacantSince, v.delay = now, rand.N(n.renewInterval()) // The random delay keeps two nodes from acting at once.
	}
	if !n.writable() {
		v.probedAt = time.Time{}
		if v.cutOffSince.IsZero() {
			v.cutOffSince = now
		}
		return
	}
	first := n.epoch.Load().firstInBucket
	if !v.cutOffSince.IsZero() && now.Sub(v.cutOffSince) > n.config.Lease || v.firstEpoch != 0 && v.firstEpoch != first {
		v.graceUntil = now.Add(graceLeases * n.config.Lease)
	}
	v.cutOffSince, v.firstEpoch, v.warned = time.Time{}, first, false
}

// campaign makes this node the leader if it is the one to take over.
func (el *election) campaign(ctx context.Context, counts ASCounts) {
	n := el.node
	if !el.seen.cutOffSince.IsZero() {
		el.campaignWithoutStore(counts)
		return
	}
	in := n.epoch.Load()
	e, err := el.node.read(ctx, in.bucket, el.key)
	if err != nil {
		return
	}
	h, state := readLeader(e)
	el.revision = e.revision
	if state != nil {
		el.state = state
	}
	if el.overridden && n.isOurs(h.owner) && !h.resigned { // The store was unreachable when this node stepped down.
		// If this write fails, the next pass repeats it.
		_ = el.put(ctx, in, leaderHeader{resigned: true, stale: true, overridden: true}, state)
		return
	}
	el.overridden = false
	el.compareCircuits()
	if el.anyCandidate(func(c candidacy) bool { return c.Leader && c.Reachable < counts.Reachable }) {
		el.circuits.Inquire() // The leader steps down only for a node that sees a server without an active ASP.
	}
	if el.shouldTakeOver(ctx, in, h, counts) {
		h = leaderHeader{stale: h.stale || !h.resigned && !el.statesAreRecent(h.owner)}
		el.takeOver(ctx, in, h, state)
	}
}

// compareCircuits warns once of a leader whose circuits are not the same as this node's.
func (el *election) compareCircuits() {
	own := el.advertised.Load().Digest
	differs := el.anyCandidate(func(c candidacy) bool { return c.Leader && c.Digest != own })
	if differs && !el.seen.differs {
		el.node.log.Warn("the active node has this point code with other circuits, and only its own are in service")
	}
	el.seen.differs = differs
}

// campaignWithoutStore takes the circuits while the store is unreachable, but only if that overrides no other ASP.
func (el *election) campaignWithoutStore(counts ASCounts) {
	n, v := el.node, &el.seen
	// The store gets time to return, because taking over without it resets the circuits of stored calls.
	if time.Since(v.cutOffSince) < graceLeases*n.config.Lease {
		return
	}
	if !counts.vacant() {
		el.circuits.Inquire()
		if !v.warned {
			n.log.Warn("without the cluster's store, the circuits stay on standby until the STP says that no ASP is active")
		}
		v.warned = true
	} else if time.Since(v.vacantSince) > n.config.Lease+v.delay {
		n.log.Warn("this node takes the circuits without the cluster's store, and so without their calls")
		el.recall(el.state)
		el.leading.Store(true)
		el.circuits.TakeOver(false)
		el.circuits.Activate()
		el.overridden, el.confirmedIn, el.electedAt = false, nil, time.Now()
	}
}

// shouldTakeOver reports whether there is no live leader, and no other candidate has a better right.
func (el *election) shouldTakeOver(ctx context.Context, in *epoch, h leaderHeader, counts ASCounts) bool {
	n := el.node
	switch {
	case el.anyCandidate(func(c candidacy) bool { return !c.Leader && c.Reachable > counts.Reachable }):
		return false
	case counts.vacant():
	case h.overridden || time.Now().Before(el.seen.graceUntil):
		el.circuits.Inquire()
		return false
	case counts.Reachable == 0 && (!h.resigned || h.stale):
		// The leader may still be serving, and this node cannot override it.
		return false
	case el.anyCandidate(func(c candidacy) bool { return c.Active > 0 }) && (h.stale || !h.resigned):
		return false
	}
	if h.resigned || n.isOurs(h.owner) {
		return true
	}
	leader, revision, err := el.leaseOf(ctx, in, h.owner)
	// A leader with this node's name is taken for its former run, which the STP has lost even if it does not say so.
	offline := counts.vacant() || leader.Name == n.config.Node
	return err == nil && (leader.gone() || offline && leader.State == Up && el.failsProbe(revision))
}

// leaseOf reads a lease from the store, because the membership may not have a new one yet. A missing lease counts as lost.
func (el *election) leaseOf(ctx context.Context, in *epoch, owner string) (p peer, revision uint64, err error) {
	e, err := el.node.read(ctx, in.bucket, leasePrefix+owner)
	if e.deleted || json.Unmarshal(e.value, &p.lease) != nil {
		p.State = Lost
	}
	return p, e.revision, err
}

// failsProbe asks a leader that the STP has lost to renew its lease, and reports whether it has failed to. That is known
// well before the lease expires, and at best within the STP's T(r). A wrong verdict is harmless, because such a leader gets
// no traffic.
func (el *election) failsProbe(revision uint64) bool {
	v := &el.seen
	switch {
	case time.Since(v.probedAt) < min(el.node.renewInterval(), time.Second):
	case !v.probedAt.IsZero() && revision == v.revision:
		return true
	default:
		v.probedAt, v.revision = time.Now(), revision
		el.node.notify("")
	}
	return false
}

// statesAreRecent reports whether a leader was still writing to the store when it left the STP. If not, it may have used the
// circuits for any length of time without storing their states.
func (el *election) statesAreRecent(owner string) bool {
	n := el.node
	n.mu.Lock()
	defer n.mu.Unlock()
	p := n.members.peers[owner]
	return p != nil && !el.seen.vacantSince.IsZero() && el.seen.vacantSince.Sub(p.aliveAt) < 4*n.renewInterval()
}

func (el *election) recall(state []byte) {
	if err := el.circuits.Recall(state); err != nil {
		el.node.log.Warn("the circuits' stored states cannot be read, and those without a call are reset", "error", err)
	}
}

// takeOver writes the leader key, claims the calls, and only then sends ASP Active. So no message can arrive for a circuit
// whose call is still being claimed.
func (el *election) takeOver(ctx context.Context, in *epoch, h leaderHeader, state []byte) {
	n, began := el.node, time.Now()
	if el.put(ctx, in, h, state) != nil {
		return
	}
	el.recall(state)
	el.confirmedIn, el.electedAt = in, time.Now()
	el.leading.Store(true)
	calls, why := el.claimAll(ctx, in, h, state)
	if why != "" { // The next leader must find the states as they were.
		el.circuits.StandBy()
		el.resign(ctx, why, h, state)
		return
	}
	el.circuits.TakeOver(!h.stale)
	el.circuits.Activate()
	el.rescanAt = time.Now().Add(n.config.Lease)
	n.log.Info("this node is leader for the circuits", "calls", calls, "ms", time.Since(began).Milliseconds())
}

// claimAll claims the calls on the circuits for as long as that makes progress. It returns a reason if the node must not go
// active: another node may have become leader meanwhile, and this one would override it and reset its calls' circuits.
func (el *election) claimAll(ctx context.Context, in *epoch, h leaderHeader, state []byte) (calls int, why stepDownReason) {
	n := el.node
	for progressed := time.Now(); ; wake.Sleep(ctx, pollTime) {
		won, again, err := el.claim(ctx, in)
		calls += won
		if won > 0 {
			progressed = time.Now()
		}
		confirmErr := el.confirm(ctx, in, h, state)
		harmless := confirmErr == nil || el.circuits.ASCounts().vacant()
		switch {
		case errors.Is(confirmErr, errDeposed):
			return calls, deposed
		case harmless && err == nil && !again:
			return calls, ""
		case ctx.Err() != nil || n.leaving.Load() != nil:
			return calls, stopping
		case time.Since(progressed) < n.config.Lease:
		case harmless:
			n.log.Warn("not all calls on the circuits could be claimed, and their circuits are reset", "error", n.rootCause(err))
			return calls, ""
		default:
			return calls, cutOff
		}
	}
}

// claim makes one pass through the circuits' shard. It takes calls from any owner, but the leader key's revision fences it:
// a call that was written after that revision may belong to a later leader.
func (el *election) claim(ctx context.Context, in *epoch) (won int, again bool, err error) {
	c := &claimPass{node: el.node, epoch: in, fence: el.revision}
	err = c.scan(ctx, el.shard)
	return c.won, c.again, err
}
