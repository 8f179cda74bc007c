package call

import (
	"crypto/rand"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/isthmus/isthmus/call/roster"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// Defaults for what a Config leaves zero.
const (
	DefaultNoAnswer = 180 * time.Second // This is the longest T9 (Q.118).
	DefaultMaxCalls = 250_000
)

// Trunk is a trunk as routing sees it.
type Trunk struct {
	Name    string
	Profile interwork.Profile
	// Dialer is nil if calls only come in.
	Dialer Dialer
	// NoAnswer is how long a call to this trunk may go unanswered.
	NoAnswer time.Duration
	Policy

	load *load
}

// Config describes a Switch.
type Config struct {
	Trunks    []Trunk
	Routes    []Route
	Observers []Observer
	// Tracer, if set, returns the tracer of each new call. It is called after the observers.
	Tracer func(id string) Tracer
	// MaxCalls bounds the calls in progress. Emergency calls may go beyond it
	// by a tenth.
	MaxCalls int
	// Relay is needed if a trunk's policy asks for one.
	Relay Relay
	// Keeper, unless nil, stores the answered calls.
	Keeper Keeper
}

// Switch routes calls between trunks. It is safe for concurrent use.
type Switch struct {
	observers []Observer
	tracer    func(id string) Tracer
	relay     Relay
	routing   atomic.Pointer[Routing]
	keeper    Keeper

	mu          sync.Mutex
	calls       roster.Roster[call] // The key is the call's id.
	admitted    int                 // Refused and released calls do not count here.
	emergencies int
	loads       map[string]*load // The key is the trunk's name.
	ending      ending
}

// NewSwitch checks a configuration and returns its switch.
func NewSwitch(c Config) (*Switch, error) {
	s := &Switch{observers: slices.Clone(c.Observers), tracer: c.Tracer, relay: c.Relay, keeper: c.Keeper, loads: map[string]*load{}}
	r, err := s.Prepare(c.Trunks, c.Routes, c.MaxCalls)
	if err != nil {
		return nil, err
	}
	r.Commit()
	return s, nil
}

// Accept calls [Routing.Accept] on the configuration that is in force.
func (s *Switch) Accept(trunk string, leg Leg) error { return s.Routing().Accept(trunk, leg) }

// Accept starts a call that has come in on a trunk. It returns when the leg
// has been started, and fails only if there is no such trunk.
func (r *Routing) Accept(trunk string, leg Leg) error {
	s, from := r.owner, r.trunks[trunk]
	if from == nil {
		return noTrunk(trunk)
	}
	c := &call{owner: s, routing: r, id: rand.Text()[:16]}
	c.init()
	c.queue.post(func() {
		s.mu.Lock()
		s.calls.Put(c.id, c)
		s.mu.Unlock()
		for _, observe := range s.observers {
			c.queue.run(func() { c.observers = append(c.observers, observe(c.id)) })
		}
		if s.tracer != nil {
			c.queue.run(func() { c.tracer = s.tracer(c.id) })
		}
		c.in = c.open(from, leg)
		leg.Start(c.in)
	}, true)
	return nil
}

var (
	errShutdown = &interwork.Refusal{Cause: isup.CauseTemporaryFailure, Why: "the gateway is shutting down"}
	errFull     = &interwork.Refusal{Cause: isup.CauseSwitchingEquipmentCongestion, Why: "too many calls are in progress"}
)

// admit counts a call against the limit, or says why it cannot go on.
func (s *Switch) admit(limit int, emergency bool) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if emergency {
		limit += (limit + 9) / 10
	}
	switch {
	case s.ending.refuses(emergency):
		return errShutdown
	case s.admitted >= limit:
		return errFull
	default:
		s.count(1, emergency)
		return nil
	}
}

// count adds to the admitted calls. The caller holds s.mu.
func (s *Switch) count(calls int, emergency bool) {
	s.admitted += calls
	if emergency {
		s.emergencies += calls
	}
}

func (s *Switch) uncount(emergency bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.count(-1, emergency)
	s.signalEnd()
}

func (s *Switch) forget(c *call) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.calls.Delete(c.id)
	s.signalEnd()
}
