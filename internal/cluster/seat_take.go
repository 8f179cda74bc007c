package cluster

import (
	"context"
	"encoding/json"
	"errors"
	"math/rand/v2"
	"time"
)

// vigil is what a node has observed of the seat. All its times are of its own clock.
type vigil struct {
	vacant time.Time // since when the peers say that no ASP is active; zero if they do not
	astray time.Time // since when the store is out of reach; zero if it is not
	// patient is until when another node may be serving without the store, and not have told it yet.
	patient time.Time
	first   uint32 // the first term in the present bucket
	delay   time.Duration
	warned  bool
	differs bool // the holder has other circuits

	// The holder's lease had this revision when the holder was last asked to renew it.
	prodded  time.Time
	revision uint64
}

func (v *vigil) note(n *Node, standing Standing) {
	now := time.Now()
	if !standing.vacant() {
		v.vacant = time.Time{}
	} else if v.vacant.IsZero() {
		v.vacant, v.delay = now, rand.N(n.beat()) // so that two nodes seldom act at once
	}
	if !n.writable() {
		v.prodded = (time.Time{})
		if v.astray.IsZero() {
			v.astray = now
		}
		return
	}
	first := n.term.Load().first
	if !v.astray.IsZero() && now.Sub(v.astray) > n.config.Lease || v.first != 0 && v.first != first {
		v.patient = now.Add(graceLeases * n.config.Lease)
	}
	v.astray, v.first, v.warned = time.Time{}, first, false
}

// standBy takes the seat if it is due to this node.
func (s *seat) standBy(ctx context.Context, standing Standing) {
	n := s.node
	if !s.vigil.astray.IsZero() {
		s.standByAlone(standing)
		return
	}
	in := n.term.Load()
	e, err := s.read(ctx, in, s.key)
	if err != nil {
		return
	}
	h, state := readSeat(e)
	s.revision = e.revision
	if state != nil {
		s.state = state
	}
	if s.ousted && n.isOurs(h.owner) && !h.free { // it was out of touch when it stood down
		_ = s.put(ctx, in, seatHeading{free: true, behind: true, ousted: true}, state) // or the next pass does
		return
	}
	s.ousted = false
	s.compare()
	if s.rival(func(c candidacy) bool { return c.Holds && c.Reach < standing.Reach }) {
		s.circuits.Inquire() // the holder gives way only to a vacancy
	}
	if s.isDue(ctx, in, h, standing) {
		h = seatHeading{behind: h.behind || !h.free && !s.sawLastOf(h.owner)}
		s.take(ctx, in, h, state)
	}
}

// compare warns once of a holder whose circuits are not the same as this node's.
func (s *seat) compare() {
	own := s.offer.Load().Digest
	differs := s.rival(func(c candidacy) bool { return c.Holds && c.Digest != own })
	if differs && !s.vigil.differs {
		s.node.log.Warn("the active node has this point code with other circuits, and only its own are in service")
	}
	s.vigil.differs = differs
}

// standByAlone serves without the store, but only where that overrides nobody.
func (s *seat) standByAlone(standing Standing) {
	n, v := s.node, &s.vigil
	if time.Since(v.astray) < graceLeases*n.config.Lease { // it resets the stored calls' circuits
		return
	}
	if !standing.vacant() {
		s.circuits.Inquire()
		if !v.warned {
			n.log.Warn("without the cluster's store, the circuits stay on standby until the STP says that no ASP is active")
		}
		v.warned = true
	} else if time.Since(v.vacant) > n.config.Lease+v.delay {
		n.log.Warn("this node takes the circuits without the cluster's store, and so without their calls")
		s.recall(s.state)
		s.serving.Store(true)
		s.circuits.TakeOver(false)
		s.circuits.Activate()
		s.ousted, s.held, s.taken = false, nil, time.Now()
	}
}

// isDue reports whether the seat has no holder, and no node has a better right to it.
func (s *seat) isDue(ctx context.Context, in *term, h seatHeading, standing Standing) bool {
	n := s.node
	switch {
	case s.rival(func(c candidacy) bool { return !c.Holds && c.Reach > standing.Reach }):
		return false
	case standing.vacant():
	case h.ousted || time.Now().Before(s.vigil.patient):
		s.circuits.Inquire()
		return false
	case standing.Reach == 0 && (!h.free || h.behind): // the holder may go on serving, and this node cannot override it
		return false
	case s.rival(func(c candidacy) bool { return c.Active > 0 }) && (h.behind || !h.free):
		return false
	}
	if h.free || n.isOurs(h.owner) {
		return true
	}
	holder, revision, err := s.leaseOf(ctx, in, h.owner)
	// One with this node's name is taken for its former run, which the STP has lost even if it does not say so.
	offline := standing.vacant() || holder.Name == n.config.Node
	return err == nil && (holder.gone() || offline && holder.State == Up && s.isSilent(revision))
}

// leaseOf reads past the view, which may not have a new lease yet. One that is missing has been lost.
func (s *seat) leaseOf(ctx context.Context, in *term, owner string) (p peer, revision uint64, err error) {
	e, err := s.read(ctx, in, leasePrefix+owner)
	if e.deleted || json.Unmarshal(e.value, &p.lease) != nil {
		p.State = Lost
	}
	return p, e.revision, err
}

// isSilent asks a holder that the STP has lost to renew its lease, and reports
// whether it has failed to. That is known well before the lease lapses, and at
// best within the STP's T(r). Should the holder live, it has no circuits to use.
func (s *seat) isSilent(revision uint64) bool {
	v := &s.vigil
	switch {
	case time.Since(v.prodded) < min(s.node.beat(), time.Second):
	case !v.prodded.IsZero() && revision == v.revision:
		return true
	default:
		v.prodded, v.revision = time.Now(), revision
		s.node.tell("")
	}
	return false
}

// sawLastOf reports whether a holder was still writing when it left the STP. If
// not, it may have used the circuits for any time without the store.
func (s *seat) sawLastOf(owner string) bool {
	n := s.node
	n.mu.Lock()
	defer n.mu.Unlock()
	p := n.view.peers[owner]
	return p != nil && !s.vigil.vacant.IsZero() && s.vigil.vacant.Sub(p.alive) < 4*n.beat()
}

func (s *seat) recall(state []byte) {
	if err := s.circuits.Recall(state); err != nil {
		s.node.log.Warn("the circuits' stored states cannot be read, and those without a call are reset", "error", err)
	}
}

// take claims the seat and then its calls, and only then draws the traffic. So no
// message can meet a circuit whose call is still on its way.
func (s *seat) take(ctx context.Context, in *term, h seatHeading, state []byte) {
	n, began := s.node, time.Now()
	if s.put(ctx, in, h, state) != nil {
		return
	}
	s.recall(state)
	s.held, s.taken = in, time.Now()
	s.serving.Store(true)
	calls, why := s.claimAll(ctx, in, h, state)
	if why != "" { // the next node is to find the states as they were
		s.circuits.StandBy()
		s.free(ctx, why, h, state)
		return
	}
	s.circuits.TakeOver(!h.behind)
	s.circuits.Activate()
	s.rescan = time.Now().Add(n.config.Lease)
	n.log.Info("this node has the circuits", "calls", calls, "ms", time.Since(began).Milliseconds())
}

// claimAll claims the seat's calls for as long as that makes progress. It says why,
// if the node must not go on to draw the traffic: another may have taken the seat
// meanwhile, and would be overridden by a node that resets its calls' circuits.
func (s *seat) claimAll(ctx context.Context, in *term, h seatHeading, state []byte) (calls int, why departure) {
	n := s.node
	for progressed := time.Now(); ; sleep(ctx, pollTime) {
		won, again, err := s.claim(ctx, in)
		calls += won
		if won > 0 {
			progressed = time.Now()
		}
		doubt := s.confirm(ctx, in, h, state)
		harmless := doubt == nil || s.circuits.Standing().vacant()
		switch {
		case errors.Is(doubt, errDeposed):
			return calls, deposed
		case harmless && err == nil && !again:
			return calls, ""
		case ctx.Err() != nil || n.leaving.Load() != nil:
			return calls, stopping
		case time.Since(progressed) < n.config.Lease:
		case harmless:
			n.log.Warn("not all calls on the circuits could be claimed, and their circuits are reset", "error", n.explain(err))
			return calls, ""
		default:
			return calls, cutOff
		}
	}
}

// claim makes one pass through the seat's book. It takes calls from any owner,
// but none that was written after the seat was: a later holder may have those.
func (s *seat) claim(ctx context.Context, in *term) (won int, again bool, err error) {
	c := &claims{node: s.node, term: in, fence: s.revision}
	err = c.scan(ctx, s.book)
	return c.won, c.again, err
}
