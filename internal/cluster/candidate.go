package cluster

import (
	"context"
	"encoding/json"
	"errors"
	"math/rand/v2"
	"time"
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
func (s *election) campaign(ctx context.Context, counts ASCounts) {
	n := s.node
	if !s.seen.cutOffSince.IsZero() {
		s.campaignWithoutStore(counts)
		return
	}
	in := n.epoch.Load()
	e, err := s.read(ctx, in, s.key)
	if err != nil {
		return
	}
	h, state := readLeader(e)
	s.revision = e.revision
	if state != nil {
		s.state = state
	}
	if s.overridden && n.isOurs(h.owner) && !h.resigned { // The store was unreachable when this node stepped down.
		// If this write fails, the next pass repeats it.
		_ = s.put(ctx, in, leaderHeader{resigned: true, stale: true, overridden: true}, state)
		return
	}
	s.overridden = false
	s.compareCircuits()
	if s.anyCandidate(func(c candidacy) bool { return c.Leader && c.Reachable < counts.Reachable }) {
		s.circuits.Inquire() // The leader steps down only for a node that sees a server without an active ASP.
	}
	if s.shouldTakeOver(ctx, in, h, counts) {
		h = leaderHeader{stale: h.stale || !h.resigned && !s.statesAreRecent(h.owner)}
		s.takeOver(ctx, in, h, state)
	}
}

// compareCircuits warns once of a leader whose circuits are not the same as this node's.
func (s *election) compareCircuits() {
	own := s.advertised.Load().Digest
	differs := s.anyCandidate(func(c candidacy) bool { return c.Leader && c.Digest != own })
	if differs && !s.seen.differs {
		s.node.log.Warn("the active node has this point code with other circuits, and only its own are in service")
	}
	s.seen.differs = differs
}

// campaignWithoutStore takes the circuits while the store is unreachable, but only if that overrides no other ASP.
func (s *election) campaignWithoutStore(counts ASCounts) {
	n, v := s.node, &s.seen
	// The store gets time to return, because taking over without it resets the circuits of stored calls.
	if time.Since(v.cutOffSince) < graceLeases*n.config.Lease {
		return
	}
	if !counts.vacant() {
		s.circuits.Inquire()
		if !v.warned {
			n.log.Warn("without the cluster's store, the circuits stay on standby until the STP says that no ASP is active")
		}
		v.warned = true
	} else if time.Since(v.vacantSince) > n.config.Lease+v.delay {
		n.log.Warn("this node takes the circuits without the cluster's store, and so without their calls")
		s.recall(s.state)
		s.leading.Store(true)
		s.circuits.TakeOver(false)
		s.circuits.Activate()
		s.overridden, s.confirmedIn, s.electedAt = false, nil, time.Now()
	}
}

// shouldTakeOver reports whether there is no live leader, and no other candidate has a better right.
func (s *election) shouldTakeOver(ctx context.Context, in *epoch, h leaderHeader, counts ASCounts) bool {
	n := s.node
	switch {
	case s.anyCandidate(func(c candidacy) bool { return !c.Leader && c.Reachable > counts.Reachable }):
		return false
	case counts.vacant():
	case h.overridden || time.Now().Before(s.seen.graceUntil):
		s.circuits.Inquire()
		return false
	case counts.Reachable == 0 && (!h.resigned || h.stale):
		// The leader may still be serving, and this node cannot override it.
		return false
	case s.anyCandidate(func(c candidacy) bool { return c.Active > 0 }) && (h.stale || !h.resigned):
		return false
	}
	if h.resigned || n.isOurs(h.owner) {
		return true
	}
	leader, revision, err := s.leaseOf(ctx, in, h.owner)
	// A leader with this node's name is taken for its former run, which the STP has lost even if it does not say so.
	offline := counts.vacant() || leader.Name == n.config.Node
	return err == nil && (leader.gone() || offline && leader.State == Up && s.failsProbe(revision))
}

// leaseOf reads a lease from the store, because the membership may not have a new one yet. A missing lease counts as lost.
func (s *election) leaseOf(ctx context.Context, in *epoch, owner string) (p peer, revision uint64, err error) {
	e, err := s.read(ctx, in, leasePrefix+owner)
	if e.deleted || json.Unmarshal(e.value, &p.lease) != nil {
		p.State = Lost
	}
	return p, e.revision, err
}

// failsProbe asks a leader that the STP has lost to renew its lease, and reports whether it has failed to. That is known
// well before the lease expires, and at best within the STP's T(r). A wrong verdict is harmless, because such a leader gets
// no traffic.
func (s *election) failsProbe(revision uint64) bool {
	v := &s.seen
	switch {
	case time.Since(v.probedAt) < min(s.node.renewInterval(), time.Second):
	case !v.probedAt.IsZero() && revision == v.revision:
		return true
	default:
		v.probedAt, v.revision = time.Now(), revision
		s.node.notify("")
	}
	return false
}

// statesAreRecent reports whether a leader was still writing to the store when it left the STP. If not, it may have used the
// circuits for any length of time without storing their states.
func (s *election) statesAreRecent(owner string) bool {
	n := s.node
	n.mu.Lock()
	defer n.mu.Unlock()
	p := n.members.peers[owner]
	return p != nil && !s.seen.vacantSince.IsZero() && s.seen.vacantSince.Sub(p.aliveAt) < 4*n.renewInterval()
}

func (s *election) recall(state []byte) {
	if err := s.circuits.Recall(state); err != nil {
		s.node.log.Warn("the circuits' stored states cannot be read, and those without a call are reset", "error", err)
	}
}

// takeOver writes the leader key, claims the calls, and only then sends ASP Active. So no message can arrive for a circuit
// whose call is still being claimed.
func (s *election) takeOver(ctx context.Context, in *epoch, h leaderHeader, state []byte) {
	n, began := s.node, time.Now()
	if s.put(ctx, in, h, state) != nil {
		return
	}
	s.recall(state)
	s.confirmedIn, s.electedAt = in, time.Now()
	s.leading.Store(true)
	calls, why := s.claimAll(ctx, in, h, state)
	if why != "" { // The next leader must find the states as they were.
		s.circuits.StandBy()
		s.resign(ctx, why, h, state)
		return
	}
	s.circuits.TakeOver(!h.stale)
	s.circuits.Activate()
	s.rescanAt = time.Now().Add(n.config.Lease)
	n.log.Info("this node is leader for the circuits", "calls", calls, "ms", time.Since(began).Milliseconds())
}

// claimAll claims the calls on the circuits for as long as that makes progress. It returns a reason if the node must not go
// active: another node may have become leader meanwhile, and this one would override it and reset its calls' circuits.
func (s *election) claimAll(ctx context.Context, in *epoch, h leaderHeader, state []byte) (calls int, why stepDownReason) {
	n := s.node
	for progressed := time.Now(); ; sleep(ctx, pollTime) {
		won, again, err := s.claim(ctx, in)
		calls += won
		if won > 0 {
			progressed = time.Now()
		}
		confirmErr := s.confirm(ctx, in, h, state)
		harmless := confirmErr == nil || s.circuits.ASCounts().vacant()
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
func (s *election) claim(ctx context.Context, in *epoch) (won int, again bool, err error) {
	c := &claimPass{node: s.node, epoch: in, fence: s.revision}
	err = c.scan(ctx, s.shard)
	return c.won, c.again, err
}
