package q764

import (
	"errors"
	"time"

	"github.com/isthmus/isthmus/isup"
)

// maxStartWait is the longest StartUp that a caller is made to wait for.
const maxStartWait = 5 * time.Second

// Hunt is the order in which a pool's circuits are picked.
type Hunt uint8

// The orders. Two exchanges seldom seize the same circuit if both use
// Controlled, or if they use opposite ones.
const (
	// Controlled picks the longest idle of the circuits that we control, and
	// failing that the last freed of the others.
	Controlled Hunt = iota
	Ascending
	Descending
)

type pool struct {
	Pool
	free     heap
	seizures int // the outgoing seizures since the last continuity check
}

func (r *Relation) controls(c *Circuit) bool { return (c.CIC%2 == 0) == r.controlsEven }

// Usable reports whether an outgoing call could have the circuit.
func (c *Circuit) Usable() bool {
	waitedEnough := c.State == Starting && c.Unconfirmed && !c.running(stateSlot)
	return (c.State == Idle || waitedEnough) && c.Local|c.Remote == 0 &&
		c.Requests[maintenanceTrack].Message == 0 && c.Requests[hardwareTrack].Message == 0
}

// rank gives a circuit its place in the hunting order. It must follow every change to what Usable reads.
func (r *Relation) rank(c *Circuit) {
	if !c.Usable() {
		c.pool.free.remove(c.index)
		return
	}
	const tier = 1 << 60
	var key int64
	switch {
	case c.pool.Hunt == Ascending:
		key = int64(c.CIC)
	case c.pool.Hunt == Descending:
		key = -int64(c.CIC)
	case r.controls(c):
		key = int64(c.IdleSince)
	default:
		key = tier - int64(c.IdleSince)
	}
	if c.State == Starting {
		key += 2 * tier
	}
	c.pool.free.set(c.index, key)
}

// These errors say why a pool takes no call.
var (
	ErrUnreachable = errors.New("the far exchange cannot be reached")
	ErrUnavailable = errors.New("the far exchange's ISUP is unavailable")
	ErrCongested   = errors.New("the far exchange, or the way to it, is congested")
	ErrNoCircuit   = errors.New("no circuit is free")
	ErrStarting    = errors.New("the reset at start-up is not acknowledged yet")
	ErrStandby     = errors.New("the trunk is on standby: another node has its circuits")
)

// Admit returns why a pool would not take a new call, or nil. Under congestion it turns away a part of the calls that are
// not urgent. Such calls are admitted in spite of ErrStarting, and wait. An urgent call gets that error, so that it tries
// another trunk.
func (r *Relation) Admit(pool int, urgent bool) error {
	if r.Reachable && r.DueT4 != 0 { // Reserve does not check this, so that a last resort can still try.
		return ErrUnavailable
	}
	if _, err := r.pick(pool); urgent || err != nil && !errors.Is(err, ErrStarting) {
		return err
	}
	r.Credit += r.Shed
	if r.Credit >= shedSteps {
		r.Credit -= shedSteps
		return ErrCongested
	}
	return nil
}

func (r *Relation) pick(pool int) (*Circuit, error) {
	switch first, ok := r.pools[pool].free.first(); {
	case r.Standby:
		return nil, ErrStandby
	case !r.Reachable:
		return nil, ErrUnreachable
	case ok:
		return &r.Circuits[first.index], nil
	case r.starting(&r.pools[pool]):
		return nil, ErrStarting
	default:
		return nil, ErrNoCircuit
	}
}

// starting reports whether the timer StartUp will soon give the pool a circuit,
// unless a GRA does so first.
func (r *Relation) starting(p *pool) bool {
	for i := range r.Circuits {
		if c := &r.Circuits[i]; c.pool == p && c.State == Starting && c.Local|c.Remote == 0 && c.running(stateSlot) {
			return p.Timers.of(StartUp) <= maxStartWait
		}
	}
	return false
}

// Reserve picks a circuit for an outgoing call, so that its voice can be
// connected before the IAM leaves. A repeat attempt names the call that failed,
// whose circuit is then the last choice.
func (r *Relation) Reserve(now Instant, pool int, failed Call) (Call, []Output, error) {
	r.begin(now)
	c, err := r.pick(pool)
	if err != nil {
		return Call{}, nil, err
	}
	if failed.Serial != 0 && c.CIC == failed.CIC {
		c.pool.free.remove(c.index)
		other, _ := r.pick(pool)
		r.rank(c)
		if other != nil {
			c = other
		}
	}
	r.own(c, Reserved, Picked)
	return c.call(), r.end(), nil
}

// Seize sends the IAM of a reserved call.
func (r *Relation) Seize(now Instant, call Call, iam *isup.Message) []Output {
	return r.onCall(now, call, setOf(Reserved), func(c *Circuit) {
		state, check := AwaitingACM, isup.ContinuityNotRequired
		c.pool.seizures++
		if c.pool.seizures >= c.pool.CheckEvery {
			c.pool.seizures = 0
			if c.pool.CheckEvery > 0 {
				state, check = Checking, isup.ContinuityRequired
			}
		}
		iam = withContinuity(iam, check)
		if !r.send(c, iam) {
			r.abort(c, isup.CauseInvalidMessage, "the IAM cannot be encoded", Reroute)
			return
		}
		c.IAM = iam
		r.enter(c, state)
		if state == Checking {
			r.emit(c, Check, nil)
		}
	})
}

// Unsent says that MTP refused a call's IAM, so that the call need not wait for T7.
func (r *Relation) Unsent(now Instant, call Call) []Output {
	return r.onCall(now, call, attempting, func(c *Circuit) {
		r.abort(c, isup.CauseTemporaryFailure, "the IAM could not be sent", Reroute)
	})
}
