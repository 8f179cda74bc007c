package cluster

import (
	"context"
	"slices"
	"sync/atomic"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/call/stored"
	"github.com/isthmus/isthmus/internal/lib/wake"
)

const (
	leaderPrefix = "circuits."
	// circuitShardPrefix begins the name of the shard of the calls on shared circuits.
	circuitShardPrefix = "circuits-"
	// octetTime paces the writes of the circuits' states to 250 kB a second.
	octetTime = 4 * time.Microsecond
)

// Circuits are the trunks that only the leader serves, as the active ASP of their application servers (RFC 4666 4.3.4.3).
// One goroutine calls all methods but the Resumer's, and none of them may block for long.
type Circuits interface {
	call.Resumer
	// Name is the same at all nodes that share the circuits, and "" if there are none.
	Name() string
	// Digest is the same at nodes that have the very same circuits.
	Digest() uint32
	// Changes yields when ASCounts or Save may return something new.
	Changes() <-chan struct{}
	ASCounts() ASCounts
	// Inquire tries to make peers that have sent no Notify say whether an application server has an active ASP.
	Inquire()

	// A take-over calls Recall, resumes the calls, and then calls TakeOver and Activate. The state is nil if none is stored.
	Recall(state []byte) error
	TakeOver(recent bool)
	// Activate overrides any other node. It is needed again after a reconnection.
	Activate()
	Save() []byte
	// Confirm says whether the circuits are known to be still this node's.
	Confirm(sure bool)
	// StandBy gives the circuits up, and returns their last states. Kept calls stay up.
	StandBy() []byte
}

// ASCounts counts a node's application servers by the state that their peers report.
type ASCounts struct {
	// Reachable counts the application servers to which the node has an association.
	Reachable int `json:"reach"`
	// Vacant counts the servers that have no active ASP, and Active those where this node's ASP is active.
	Vacant int `json:"vacant"`
	Active int `json:"active"`
	// Overridden is set if another ASP has taken the traffic of any server from this node.
	Overridden bool `json:"-"`
}

func (s ASCounts) vacant() bool { return s.Reachable > 0 && s.Vacant == s.Reachable }

// candidacy is what a lease says of its node's circuits.
type candidacy struct {
	Name   string `json:"name"`
	Digest uint32 `json:"digest"`
	ASCounts
	// Leader is set once the node is the leader, and has claimed the calls on the circuits.
	Leader bool `json:"holds"`
}

// shares reports whether a lease's node is a candidate for the circuits whose calls are in a shard.
func (l *lease) shares(shard string) bool {
	return l.Circuits != nil && circuitShardPrefix+l.Circuits.Name == shard
}

// leaderHeader begins the value of the leader key, and the circuits' states follow it. Later versions leave it as it is.
type leaderHeader struct {
	owner      string // the name of the leader's lease
	resigned   bool   // The leader has stepped down.
	stale      bool   // The circuits may have been in use long after the states were written.
	overridden bool   // An ASP that the store knows nothing of has overridden the leader.
}

func (h *leaderHeader) walk(c *stored.Coder, state *[]byte) {
	c.Version(1)
	c.String(&h.owner)
	c.Flags(&h.resigned, &h.stale, &h.overridden)
	c.Rest(state)
}

// readLeader treats a key that is missing or damaged as one without a leader and without states.
func readLeader(e entry) (h leaderHeader, state []byte) {
	c := stored.Reader(e.value)
	h.walk(c, &state)
	if c.Err() != nil || e.deleted {
		return leaderHeader{resigned: true, stale: true}, nil
	}
	return h, state
}

// election is the node's part in the leader election for the shared circuits. The leader key names the leader's lease. The
// calls on the circuits have a shard of their own, so that they move with the leadership.
type election struct {
	node       *Node
	circuits   Circuits
	key, shard string
	due        chan struct{}
	done       chan struct{} // closed when the node has left the election for good

	advertised atomic.Pointer[candidacy]
	leading    atomic.Bool
	suspect    atomic.Bool // whether another node has written or left calls in the shard
	allOwnedAt time.Time   // the last time at which every call in the shard had an owner; guarded by node.mu

	// Only the goroutine of run uses the fields below.
	overridden  bool
	confirmedIn *epoch    // the epoch in which the store last confirmed the leadership, or nil if it has not
	revision    uint64    // the revision of the leader key
	state       []byte    // the circuits' states as last read or written
	electedAt   time.Time // when this node last became leader
	writtenAt   time.Time
	rescanAt    time.Time // when the shard is next searched for calls that were stored late
	seen        observations
}

// Share has the node stand in the leader election for the circuits. Call it before Join.
func (n *Node) Share(c Circuits) {
	if name := c.Name(); name != "" {
		n.election = &election{
			node: n, circuits: c, key: leaderPrefix + name, shard: circuitShardPrefix + name,
			due: make(chan struct{}, 1), done: make(chan struct{}),
		}
		n.election.advertised.Store(&candidacy{Name: name, Digest: c.Digest()})
	}
}

func (el *election) run(ctx context.Context) {
	defer close(el.done)
	ticker := time.NewTicker(min(el.node.renewInterval(), time.Second) / 4)
	defer ticker.Stop()
	for {
		counts := el.circuits.ASCounts()
		el.seen.update(el.node, counts)
		el.advertise(counts)
		if el.leading.Load() {
			el.lead(ctx, counts)
		} else if el.node.leaving.Load() == nil {
			el.campaign(ctx, counts)
		}
		if !el.leading.Load() && el.node.leaving.Load() != nil {
			return
		}
		select {
		case <-el.circuits.Changes():
			wake.Sleep(ctx, gatherTime+time.Duration(len(el.state))*octetTime)
		case <-el.due:
		case <-ticker.C:
		case <-ctx.Done():
			return
		}
	}
}

// advertise has a change of the candidacy written to the lease, and read by the other nodes, at once.
func (el *election) advertise(counts ASCounts) {
	last := *el.advertised.Load()
	if next := (candidacy{last.Name, last.Digest, counts, el.leading.Load()}); next != last {
		el.advertised.Store(&next)
		el.node.announce.Store(true)
		wake.Signal(el.node.renewDue)
	}
}

// put writes the leader key by compare-and-swap against the revision that was last seen.
func (el *election) put(ctx context.Context, in *epoch, h leaderHeader, state []byte) error {
	ctx, cancel := el.node.withTimeout(ctx)
	defer cancel()
	c := stored.Writer(nil)
	h.owner = in.owner
	h.walk(c, &state)
	revision, err := in.put(el.key, el.revision, c.Written()).result(ctx)
	if err == nil {
		el.revision, el.state, el.writtenAt = revision, state, time.Now()
	}
	return err
}

// anyCandidate reports whether the candidacy of another live node meets a test. It ignores a node that has been silent since
// this one became leader, because that may be the dead former leader.
func (el *election) anyCandidate(test func(candidacy) bool) bool {
	return el.node.anyPeer(func(p *peer) bool {
		return p.shares(el.shard) && p.live() && p.aliveAt.After(el.electedAt) && test(*p.Circuits)
	})
}

// The rest of the node calls the methods below, and their receiver is nil if the node shares no circuits.

func (el *election) candidacy() *candidacy {
	if el == nil {
		return nil
	}
	return el.advertised.Load()
}

func (el *election) wake() {
	if el != nil {
		wake.Signal(el.due)
	}
}

// leave steps down, and says so in the store if that can be reached.
func (el *election) leave() {
	if el != nil {
		el.wake()
		<-el.done
	}
}

// shardOf returns the shard for a call that has just been answered.
func (n *Node) shardOf(c *call.Kept) string {
	if s := n.election; s != nil && c.HasLeg(s.circuits.Kind()) {
		return s.shard
	}
	return n.process
}

func (t *ownedCall) onSharedCircuit() bool {
	return t.node.election != nil && t.shard == t.node.election.shard
}

// recheck has the leader key written, which shows who the leader is, and the circuits' shard searched.
func (el *election) recheck() {
	el.suspect.Store(true)
	wake.Signal(el.due)
}

func (el *election) ownedCalls() []*ownedCall {
	return slices.DeleteFunc(el.node.ownedCalls(), func(t *ownedCall) bool { return !t.onSharedCircuit() })
}

// leaveToLeader reports whether a shard's calls are left to the leader of their circuits. If no candidate for those circuits
// remains, any node claims the calls, and so releases them.
func (n *Node) leaveToLeader(shard string) bool {
	if n.election != nil && n.election.shard == shard {
		n.election.recheck()
		return true
	}
	return n.anyPeer(func(p *peer) bool { return p.shares(shard) && !p.gone() })
}

// resumed holds the time of [Node.Resumed] back while the leader changes. The delay is bounded, because no node may reach an
// STP and so become leader. The caller holds node.mu.
func (el *election) resumed(complete time.Time) time.Time {
	if el == nil {
		return complete
	}
	n := el.node
	if el.advertised.Load().Leader {
		el.allOwnedAt = complete
	}
	for _, p := range n.members.peers {
		if p.shares(el.shard) && p.Circuits.Leader && p.aliveAt.After(el.allOwnedAt) {
			el.allOwnedAt = p.aliveAt
		}
	}
	timeout := (graceLeases + 1) * n.config.Lease
	if el.allOwnedAt.Before(complete) && (time.Since(el.allOwnedAt) < timeout || time.Since(n.started) < timeout) {
		return el.allOwnedAt
	}
	return complete
}
