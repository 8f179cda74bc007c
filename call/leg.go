package call

import (
	"time"

	"github.com/isthmus/isthmus/interwork"
)

// Leg is one side of a call. Its methods run on the call's queue.
type Leg interface {
	// Start gives the leg its port. An incoming leg then emits its Setup.
	Start(*Port)
	// Handle gives the leg an event to act on.
	Handle(Event)
	// Stop says that the port is closed, and that the leg must free what it still
	// holds. After a panic it comes without the leg having asked for it.
	Stop()
}

// Dialer makes the outgoing legs of one trunk.
type Dialer interface {
	// Dial returns a leg for each way to the called party, in the order in
	// which to try them. Those that are not needed are never started.
	Dial(interwork.Setup) ([]Leg, error)
}

// Port is a leg's connection to its call. Post and Force may be called from
// any goroutine; all other methods only on the call's queue.
type Port struct {
	call  *call
	leg   Leg
	trunk *Trunk
	id    LegID

	released bool // A Release has passed in one direction or the other.
	closed   bool
}

// Post runs f on the call's queue, at once if that is idle. It reports false,
// and drops f, if too much is waiting.
func (p *Port) Post(f func()) bool { return p.call.queue.post(f, false) }

// Force is like Post, but ignores the queue's limit. It is for work that must not be lost and cannot come in a flood,
// such as the one final response to a request.
func (p *Port) Force(f func()) { p.call.queue.post(f, true) }

// Emit passes an event to the call, which takes it up once the leg has returned.
func (p *Port) Emit(e Event) {
	if p.released {
		return
	}
	_, p.released = e.(Release)
	p.call.queue.later(func() { p.call.handle(p, e) })
}

// Record notes a message that the leg has sent or received.
func (p *Port) Record(m Message) {
	if !p.closed {
		m.Leg = p.id
		p.call.record(m)
		if t := p.call.tenure; t != nil {
			t.Changed()
		}
	}
}

// Close says that the leg is done. The call ends when all its legs are.
func (p *Port) Close() { p.call.queue.later(func() { p.call.close(p) }) }

// After runs f on the call's queue after d, unless the timer is stopped first.
func (p *Port) After(d time.Duration, f func()) *Timer {
	t := new(Timer)
	t.timer = time.AfterFunc(d, func() {
		p.Force(func() {
			if t.timer != nil {
				f()
			}
		})
	})
	return t
}

// Timer is a pending call of Port.After.
type Timer struct {
	timer *time.Timer // Stop sets this to nil, so that the function can be garbage collected.
}

// Stop makes sure that the function does not run. The timer may be nil.
func (t *Timer) Stop() {
	if t != nil && t.timer != nil {
		t.timer.Stop()
		t.timer = nil
	}
}

// give hands an event to the leg, unless it has been released.
func (p *Port) give(e Event) {
	if p == nil || p.released {
		return
	}
	_, p.released = e.(Release)
	p.leg.Handle(e)
}
