package cluster

import (
	"context"
	"slices"
	"sync/atomic"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/call/stored"
)

const (
	seatPrefix = "circuits."
	// seatBook begins the name of the book of a seat's calls.
	seatBook = "circuits-"
	// octetTime paces the writes of the circuits' states to 250 kB a second.
	octetTime = 4 * time.Microsecond
)

// Circuits are the trunks that one node at a time serves, as the active ASP of
// their application servers. docs/cluster-ss7.md has the reasoning. One goroutine
// calls the methods that are not the Resumer's, and none of them waits for long.
type Circuits interface {
	call.Resumer
	// Name is the same at all nodes that share them, and "" if there are none.
	Name() string
	// Digest is the same at nodes that have the very same circuits.
	Digest() uint32
	// Changes yields when Standing or Save may give something new.
	Changes() <-chan struct{}
	Standing() Standing
	// Inquire tries to have silent peers tell whether a server is vacant.
	Inquire()

	// A take-over is Recall, the resuming of calls, TakeOver and Activate. The
	// state is nil if there is none.
	Recall(state []byte) error
	TakeOver(recent bool)
	// Activate overrides any other node. It is needed again after a reconnection.
	Activate()
	Save() []byte
	// Confirm says whether the circuits are known to be still this node's.
	Confirm(sure bool)
	// StandBy gives them up, and returns their last states. Kept calls stay up.
	StandBy() []byte
}

// Standing counts a node's application servers by what their peers say.
type Standing struct {
	// Reach counts those with an association.
	Reach int `json:"reach"`
	// Vacant counts those that have no active ASP, and Active those where it is this node's.
	Vacant int `json:"vacant"`
	Active int `json:"active"`
	// Overridden is set if another ASP has taken any from this node.
	Overridden bool `json:"-"`
}

func (s Standing) vacant() bool { return s.Reach > 0 && s.Vacant == s.Reach }

// candidacy is what a lease says of its node's circuits.
type candidacy struct {
	Name   string `json:"name"`
	Digest uint32 `json:"digest"`
	Standing
	// Holds is set once the node has the seat, and the calls that go with it.
	Holds bool `json:"holds"`
}

// seatHeading begins the value of a seat's key, and the circuits' states follow.
// Later versions leave it as it is.
type seatHeading struct {
	owner  string // a lease's name
	free   bool   // the owner has given the seat up
	behind bool   // the circuits may have been in use long after the states were written
	ousted bool   // an ASP that the store knows nothing of has overridden the owner
}

func (h *seatHeading) walk(c *stored.Coder, state *[]byte) {
	c.Version(1)
	c.String(&h.owner)
	c.Flags(&h.free, &h.behind, &h.ousted)
	c.Rest(state)
}

// readSeat takes a key that is missing or damaged for a free seat without states.
func readSeat(e entry) (h seatHeading, state []byte) {
	c := stored.Reader(e.value)
	h.walk(c, &state)
	if c.Err() != nil || e.deleted {
		return seatHeading{free: true, behind: true}, nil
	}
	return h, state
}

// seat is the right to serve the circuits. It is a key that names a lease, and it
// has a book of its own, so that the calls on the circuits go where the seat goes.
type seat struct {
	node      *Node
	circuits  Circuits
	key, book string
	due       signal
	final     atomic.Bool   // the node stops, whether or not it can hand over
	done      chan struct{} // the seat is given up for good

	offer    atomic.Pointer[candidacy]
	serving  atomic.Bool
	suspect  atomic.Bool // another node has had to do with its calls
	attended time.Time   // under node.mu: every call of its book had a node then

	// The rest is the goroutine's.
	ousted   bool
	held     *term     // in which the store last confirmed the seat; nil if it is served without
	revision uint64    // of the key
	state    []byte    // as last read or written
	taken    time.Time // when this node last took it
	written  time.Time
	rescan   time.Time // when the book is next searched for calls that came late
	vigil    vigil
}

// Share has the node take its turn at the circuits, and resume their calls. It precedes Join.
func (n *Node) Share(c Circuits) {
	if name := c.Name(); name != "" {
		n.seat = &seat{node: n, circuits: c, key: seatPrefix + name, book: seatBook + name, due: newSignal(), done: make(chan struct{})}
		n.seat.offer.Store(&candidacy{Name: name, Digest: c.Digest()})
	}
}

func (s *seat) run(ctx context.Context) {
	defer close(s.done)
	ticker := time.NewTicker(min(s.node.beat(), time.Second) / 4)
	defer ticker.Stop()
	for {
		standing := s.circuits.Standing()
		s.vigil.note(s.node, standing)
		s.advertise(standing)
		if s.serving.Load() {
			s.serve(ctx, standing)
		} else if s.node.leaving.Load() == nil {
			s.standBy(ctx, standing)
		}
		if !s.serving.Load() && s.node.leaving.Load() != nil {
			return
		}
		select {
		case <-s.circuits.Changes():
			sleep(ctx, gatherTime+time.Duration(len(s.state))*octetTime)
		case <-s.due:
		case <-ticker.C:
		case <-ctx.Done():
			return
		}
	}
}

// advertise has a change written to the lease, and read by the others, at once.
func (s *seat) advertise(standing Standing) {
	last := *s.offer.Load()
	if next := (candidacy{last.Name, last.Digest, standing, s.serving.Load()}); next != last {
		s.offer.Store(&next)
		s.node.newsworthy.Store(true)
		s.node.tickDue.raise()
	}
}

// put replaces the revision that was last seen.
func (s *seat) put(ctx context.Context, in *term, h seatHeading, state []byte) error {
	ctx, cancel := s.node.bounded(ctx)
	defer cancel()
	c := stored.Writer(nil)
	h.owner = in.owner
	h.walk(c, &state)
	revision, err := in.put(s.key, s.revision, c.Written()).result(ctx)
	if err == nil {
		s.revision, s.state, s.written = revision, state, time.Now()
	}
	return err
}

// read returns what a key holds now.
func (s *seat) read(ctx context.Context, in *term, key string) (entry, error) {
	ctx, cancel := s.node.bounded(ctx)
	defer cancel()
	return in.get(ctx, key)
}

// rival reports whether the candidacy of another node that serves meets a test. One
// that has been silent since this node last took the seat may be its dead holder.
func (s *seat) rival(test func(candidacy) bool) bool {
	n := s.node
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, p := range n.view.peers {
		if c := p.Circuits; c != nil && seatBook+c.Name == s.book && n.serves(p) && p.alive.After(s.taken) && test(*c) {
			return true
		}
	}
	return false
}

// The methods below are for the rest of the node, and s may be nil.

func (s *seat) candidacy() *candidacy {
	if s == nil {
		return nil
	}
	return s.offer.Load()
}

func (s *seat) wake() {
	if s != nil {
		s.due.raise()
	}
}

// leave gives the seat up, in the store if that can be reached.
func (s *seat) leave() {
	if s != nil {
		s.final.Store(true)
		s.wake()
		<-s.done
	}
}

// bookOf returns the book for a call that has just been answered.
func (n *Node) bookOf(c *call.Kept) string {
	if s := n.seat; s != nil && c.HasLeg(s.circuits.Kind()) {
		return s.book
	}
	return n.process
}

func (t *tenure) seated() bool { return t.node.seat != nil && t.book == t.node.seat.book }

// leaving reports whether the call is to be handed over.
func (t *tenure) leaving() bool {
	if t.seated() {
		return !t.node.seat.serving.Load()
	}
	return t.node.leaving.Load() != nil
}

// recheck has the seat written, which shows whose it is, and its book searched.
func (s *seat) recheck() {
	s.suspect.Store(true)
	s.due.raise()
}

func (s *seat) tenures() []*tenure {
	return slices.DeleteFunc(s.node.all(), func(t *tenure) bool { return !t.seated() })
}

// leaveToSeat reports whether a book's orphans are left to the holder of its seat. If
// no node is left that could be that, any claims them, and so releases them.
func (n *Node) leaveToSeat(book string) bool {
	if n.seat != nil && n.seat.book == book {
		n.seat.recheck()
		return true
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, p := range n.view.peers {
		if c := p.Circuits; c != nil && seatBook+c.Name == book && !p.gone() {
			return true
		}
	}
	return false
}

// resumed holds a time of [Node.Resumed] back while the seat changes hands, but
// not for ever: there may be no STP to take it with. The caller holds node.mu.
func (s *seat) resumed(complete time.Time) time.Time {
	if s == nil {
		return complete
	}
	n := s.node
	if s.offer.Load().Holds {
		s.attended = complete
	}
	for _, p := range n.view.peers {
		if c := p.Circuits; c != nil && seatBook+c.Name == s.book && c.Holds && p.alive.After(s.attended) {
			s.attended = p.alive
		}
	}
	patience := (graceLeases + 1) * n.config.Lease
	if s.attended.Before(complete) && (time.Since(s.attended) < patience || time.Since(n.born) < patience) {
		return s.attended
	}
	return complete
}
