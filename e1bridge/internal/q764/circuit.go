package q764

import "github.com/isthmus/isthmus/isup"

// Blocking is a set of reasons why a circuit is blocked.
type Blocking uint8

// The reasons.
const (
	Maintenance Blocking = 1 << isup.MaintenanceOriented
	Hardware    Blocking = 1 << isup.HardwareFailureOriented
)

func (b *Blocking) set(reason Blocking, on bool) {
	*b &^= reason
	if on {
		*b |= reason
	}
}

// A slot holds one of the timers that a circuit may run at the same time.
type slot uint8

const (
	stateSlot       slot = iota // the timer of the circuit's state
	continuitySlot              // T8
	segmentSlot                 // T34
	informationSlot             // T33
	outageSlot
	callSlots

	repeatSlots = callSlots                      // the first of the repeat timers, one for each track
	alertSlots  = repeatSlots + slot(trackCount) // the first of the alert timers, one for each track
	slotCount   = alertSlots + slot(trackCount)
)

// Circuit is all that is known of one circuit.
type Circuit struct {
	CIC           isup.CIC
	State         State
	Local, Remote Blocking
	Requests      [trackCount]Request
	Due           [slotCount]Instant // 0 where no timer runs
	IdleSince     uint64             // a value of Relation.Serial

	// Unconfirmed says that the circuit went into use while a GRS for it was unacknowledged.
	Unconfirmed bool
	// ChangedSinceReset has the reasons for which the far end has blocked or unblocked the circuit since our last reset. The
	// reset's acknowledgement, which may be older, does not undo those.
	ChangedSinceReset Blocking
	// Audit is set while the circuit's state is known only from another node's summary.
	Audit Audit

	Serial    uint64 // the serial of the call or the recheck
	Owned     bool   // The call's user has yet to be told Freed.
	Incoming  bool
	Loop      bool // The check loop is on.
	Overlap   bool // Digits are expected in SAMs.
	Emergency bool // The call's user has said that it is an emergency call.
	Damaged   bool // The IAM is what was salvaged of a malformed one.
	Queried   bool // A CQM asks whether the far end still has this call.

	// IAM is the call's IAM. While the circuit is Reserved, it is an IAM of the far end's that lost a dual seizure.
	IAM     *isup.Message
	REL     *isup.Message // the REL that is repeated until its RLC comes
	Segment *isup.Message // a backward message that waits for its SGM

	index int32
	pool  *pool
}

func (c *Circuit) call() Call { return Call{c.CIC, c.Serial} }

func (c *Circuit) running(s slot) bool { return c.Due[s] != 0 }

// start starts a timer, in place of the slot's last one.
func (r *Relation) start(c *Circuit, s slot, t Timer) {
	c.Due[s] = 0
	if t != noTimer {
		c.Due[s] = r.now + c.pool.Timers.of(t)
	}
	r.schedule(c)
}

func (r *Relation) stop(c *Circuit, s slot) { r.start(c, s, noTimer) }

// next returns the slot whose timer expires first.
func (c *Circuit) next() (first slot, ok bool) {
	for s, due := range c.Due {
		if due != 0 && (!ok || due < c.Due[first]) {
			first, ok = slot(s), true
		}
	}
	return first, ok
}

func (r *Relation) schedule(c *Circuit) {
	if s, ok := c.next(); ok {
		r.deadlines.set(c.index, int64(c.Due[s]))
	} else {
		r.deadlines.remove(c.index)
	}
}

// Deadline returns when Advance is next due, if ever.
func (r *Relation) Deadline() (Instant, bool) {
	first, _ := r.deadlines.first()
	deadline := Instant(first.key)
	for _, due := range [...]Instant{r.DueT4, r.DueT30} {
		if due != 0 && (deadline == 0 || due < deadline) {
			deadline = due
		}
	}
	return deadline, deadline != 0
}

// Advance acts on the timers that have expired.
func (r *Relation) Advance(now Instant) []Output {
	r.begin(now)
	for first, ok := r.deadlines.first(); ok && Instant(first.key) <= now; first, ok = r.deadlines.first() {
		c := &r.Circuits[first.index]
		s, _ := c.next()
		r.stop(c, s)
		r.expired(c, s)
	}
	r.advanceRoute()
	return r.end()
}

func (r *Relation) expired(c *Circuit, s slot) {
	switch {
	case s >= alertSlots:
		r.escalate(c, track(s-alertSlots))
	case s >= repeatSlots:
		r.transmit(c, track(s-repeatSlots))
	case s == continuitySlot:
		r.abort(c, isup.CauseTemporaryFailure, "T8 expired: no COT came", GiveUp)
	case s == segmentSlot:
		r.reassemble(c, nil)
	case s == informationSlot:
		// Q.764 would release the call, but a call without a calling number may be an emergency call.
		r.report(Notice, c.CIC, nil, "T33 expired: no INF came, and the call goes on without a calling number")
		r.proceed(c)
	case s == outageSlot:
		r.abort(c, isup.CauseNetworkOutOfOrder, "the far exchange has been out of reach for too long", GiveUp)
	default:
		transitions[c.State].expired(r, c, nil)
	}
}
