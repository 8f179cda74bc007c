package cluster

import (
	"bytes"
	"context"
	"errors"
	"time"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// partingTime is how long the seat waits for its calls. The STP holds traffic for about 2 s.
const partingTime = quietTime + quietTime/4

var (
	errNotStored = &interwork.Refusal{Cause: isup.CauseTemporaryFailure, Why: "the call's circuit has gone to another node, and the call was not stored"}
	errDeposed   = errors.New("another node has taken the seat")
	errContested = errors.New("the store has another holder, whom this node has never displaced")
)

// departure is why a node gives the circuits up.
type departure string

const (
	stopping   departure = "it stops"
	outreached departure = "another node reaches more of their STPs"
	overridden departure = "another ASP has overridden it"
	cutOff     departure = "it lost the store while it took them"
	deposed    departure = "another node has taken them"
)

// serve keeps the circuits' states in the store, and gives the seat up when that is due.
func (s *seat) serve(ctx context.Context, standing Standing) {
	n, inTouch := s.node, s.vigil.astray.IsZero()
	switch {
	case standing.Overridden:
		s.vacate(ctx, overridden)
	case s.final.Load() || inTouch && n.leaving.Load() != nil:
		s.vacate(ctx, stopping)
	case !inTouch:
		s.circuits.Confirm(false)
		if standing.Active < standing.Reach {
			s.circuits.Inquire() // an ASP that has reconnected needs either the store or a vacancy
		}
	case s.rival(func(c candidacy) bool { return c.Reach > standing.Reach && c.Vacant+c.Active > 0 }):
		s.vacate(ctx, outreached)
	default:
		s.store(ctx, standing)
	}
}

// store writes what has changed, and at each beat in any case: only a write shows
// that the seat is still this node's, and so that it may override.
func (s *seat) store(ctx context.Context, standing Standing) {
	n, in, state := s.node, s.node.term.Load(), s.circuits.Save()
	if s.suspect.Swap(false) {
		s.rescan = s.written
	}
	waiting, late := standing.Active < standing.Reach, !s.rescan.IsZero() && time.Now().After(s.rescan)
	if in == s.held && !waiting && !late && time.Since(s.written) < n.beat() && bytes.Equal(state, s.state) {
		return
	}
	err := s.confirm(ctx, in, seatHeading{}, state)
	if errors.Is(err, errDeposed) {
		s.vacate(ctx, deposed)
		return
	}
	s.circuits.Confirm(err == nil)
	if err != nil {
		return
	}
	if waiting && !s.circuits.Standing().Overridden {
		s.circuits.Activate()
	}
	if late { // such calls have lost their circuits, and are only released and recorded
		if _, again, err := s.claim(ctx, in); err == nil && !again {
			s.rescan = time.Time{}
		} else {
			s.rescan = time.Now().Add(n.beat())
		}
	}
}

// confirm writes the seat for a node that serves the circuits. One that has done so
// without the store, or in a bucket that is lost, takes the seat once that has no holder.
func (s *seat) confirm(ctx context.Context, in *term, h seatHeading, state []byte) error {
	if s.held != nil && s.held.epoch != in.epoch {
		s.held = nil
	}
	err := errConflict
	if s.held != nil {
		err = s.put(ctx, in, h, state)
	}
	if errors.Is(err, errConflict) {
		if err = s.regain(ctx, in); err == nil {
			err = s.put(ctx, in, h, state)
		}
	}
	if err == nil {
		if s.held == nil {
			s.rescan = time.Now()
		}
		s.held = in
	}
	return err
}

// regain learns the key's revision, if this node may replace that.
func (s *seat) regain(ctx context.Context, in *term) error {
	e, err := s.read(ctx, in, s.key)
	if err != nil {
		return err
	}
	switch h, _ := readSeat(e); {
	case e.revision == 0 || s.node.isOurs(h.owner): // the answer to a write was lost
	case s.held != nil:
		return errDeposed
	case !h.free:
		holder, _, err := s.leaseOf(ctx, in, h.owner)
		if err != nil {
			return err
		}
		if !holder.gone() { // it gives way once it sees that the STP has this node
			return errContested
		}
	}
	s.revision = e.revision
	return nil
}

// vacate leaves the STP first, then hands the calls over, and frees the seat last,
// so that whoever takes it finds everything in the store.
func (s *seat) vacate(ctx context.Context, why departure) {
	if !s.node.writable() {
		s.endCalls(false) // while their RELs can still leave
	}
	s.free(ctx, why, seatHeading{behind: why == overridden}, s.circuits.StandBy())
}

// free follows the circuits' StandBy.
func (s *seat) free(ctx context.Context, why departure, h seatHeading, state []byte) {
	n := s.node
	s.serving.Store(false)
	s.ousted, s.rescan = why == overridden, time.Time{}
	n.log.Info("this node leaves the circuits", "why", why)
	s.advertise(s.circuits.Standing())

	for _, t := range s.tenures() {
		t.Changed()
	}
	for began := time.Now(); n.writable() && len(s.tenures()) > 0 && time.Since(began) < partingTime && sleep(ctx, pollTime); { //nolint:revive // it only waits
	}
	s.endCalls(true)
	if why != deposed && n.writable() {
		h.free, h.ousted = true, s.ousted
		_ = s.confirm(ctx, n.term.Load(), h, state) // or the lease lapses
		n.tell("")
	}
	s.held, s.state = nil, state
}

// endCalls releases those that the store has not confirmed, which no other node may
// ever hear of, and with stored abandons the others to it.
func (s *seat) endCalls(stored bool) {
	for _, t := range s.tenures() {
		t.call.Do(func() {
			switch {
			case !t.call.Up():
			case !t.landed.Load():
				t.call.Release(errNotStored)
			case stored:
				t.end(false)
			}
		})
	}
}
