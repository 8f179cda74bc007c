package e1bridge

import (
	"errors"
	"sync"
	"time"

	"github.com/isthmus/isthmus/e1bridge/internal/q764"
	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// relation gives the Q.764 machine of one route a lock, a clock and a provider.
// Messages leave under the lock, which keeps them in order. Legs, bearers and
// the log are only ever called without it.
type relation struct {
	route
	exchange *Exchange
	trunks   []*trunk // indexed by pool
	circuits map[isup.CIC]*circuit

	mu      sync.Mutex
	machine *q764.Relation
	timer   *time.Timer
	armed   q764.Instant // when the timer fires; 0 if it does not run
	closed  bool
}

func (r *relation) start() {
	config := q764.Config{ControlsEven: r.opc > r.dpc}
	for _, t := range r.trunks {
		config.Pools = append(config.Pools, q764.Pool{
			Circuits: t.Circuits, Hunt: q764.Hunt(t.Hunt), Timers: t.Timers.timers,
			CheckEvery: t.CheckEvery, RequestCaller: t.RequestCaller, Overlap: t.Overlap,
			Completeness: t.completeness, Emergency: t.emergency, Salvage: interwork.SalvageIAM, Fit: t.fit,
		})
	}
	r.machine = q764.New(config)
}

// step is a call of the machine, or whatever else needs the lock.
type step func(now q764.Instant) []q764.Output

// deferred is the work that a step leaves to be done once the lock is free.
type deferred struct {
	circuits []*circuit // the circuits that have deliveries, and no goroutine making them
	notes    []q764.Output
}

// do runs a step and all that follows from it.
func (r *relation) do(s step) {
	todo := r.locked(s)
	if g := r.exchange.group.Load(); g != nil {
		g.changed()
	}
	for _, o := range todo.notes {
		r.note(o)
	}
	for _, c := range todo.circuits {
		c.deliver()
	}
}

func (r *relation) locked(s step) (todo deferred) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.closed {
		return todo
	}
	now := time.Since(r.exchange.epoch)
	unsent, congested := r.apply(s(now), &todo)
	for _, call := range unsent {
		r.apply(r.machine.Unsent(now, call), &todo)
	}
	if congested {
		r.apply(r.machine.Congested(now), &todo)
	}
	r.arm(now)
	return todo
}

// apply sends the messages among outputs, and queues the rest. It returns the
// calls whose IAM the provider refused; timers make up for any other message.
func (r *relation) apply(outputs []q764.Output, todo *deferred) (unsent []q764.Call, congested bool) {
	for _, o := range outputs {
		if o.Kind == q764.Send {
			if err := r.transfer(o); err != nil {
				o.Why, congested = "not sent: "+err.Error(), congested || errors.Is(err, mtp.ErrCongested)
				if o.Message.Type == isup.IAM {
					unsent = append(unsent, o.Call)
				}
			}
		}
		if isNoteworthy(o) {
			todo.notes = append(todo.notes, o)
		}
		if c := r.circuits[o.Call.CIC]; c != nil && c.queue(o) {
			todo.circuits = append(todo.circuits, c)
		}
	}
	return unsent, congested
}

func (r *relation) transfer(o q764.Output) error {
	const slsMask = 0x0f // The CIC's four lowest bits are the SLS.
	return r.exchange.provider.Transfer(mtp.Message{
		OPC: r.opc, DPC: r.dpc, Network: r.network, Service: mtp.ISUP, SLS: uint8(o.Call.CIC & slsMask), Data: o.Data,
	})
}

// arm moves the timer only to an earlier time. Most Q.764 timers are stopped before they expire, and firing once in vain is
// cheaper than following each.
func (r *relation) arm(now q764.Instant) {
	deadline, ok := r.machine.Deadline()
	if !ok || r.armed != 0 && r.armed <= deadline {
		return
	}
	r.armed = deadline
	if r.timer == nil {
		r.timer = time.AfterFunc(deadline-now, r.advance)
	} else {
		r.timer.Reset(deadline - now)
	}
}

func (r *relation) advance() {
	r.do(func(now q764.Instant) []q764.Output {
		r.armed = 0
		return r.machine.Advance(now)
	})
}

// receive gives a message to the machine. It returns a reason if the circuit is flooded, or if a refused IAM is to be reported.
func (r *relation) receive(cic isup.CIC, message []byte) (reason RefusalReason, detail string) {
	r.do(func(now q764.Instant) (outputs []q764.Output) {
		// A peer's message must not end the process, even if a program's own number plan panics.
		defer func() {
			if recovered := recover(); recovered != nil {
				outputs = append(r.machine.Reset(now, []isup.CIC{cic}), panicked(cic, recovered))
			}
		}()
		if c := r.circuits[cic]; c != nil && len(c.pending) >= maxPending {
			reason, detail = reasonFlooded, "too many wait for its circuit"
			return nil
		}
		outputs = r.machine.Receive(now, cic, message)
		if r.exchange.reportsRefusal(message) {
			reason = r.refusalReason(cic, message, outputs)
		}
		if reason != "" {
			outputs, detail = cutNotice(outputs, reason)
		}
		return outputs
	})
	return reason, detail
}

func (r *relation) close() {
	r.do(func(q764.Instant) (unloops []q764.Output) {
		r.closed = true
		for _, c := range r.machine.Circuits {
			if c.Loop {
				unloops = append(unloops, q764.Output{Kind: q764.Unloop, Call: q764.Call{CIC: c.CIC}})
			}
		}
		return unloops
	})
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.timer != nil {
		r.timer.Stop()
	}
}
