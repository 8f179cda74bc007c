package q764

import (
	"cmp"
	"slices"

	"github.com/isthmus/isthmus/isup"
)

// Summary is what another exchange needs to take the circuits over. Answered
// calls reach it by another way, and may be older or newer than the summary.
type Summary struct {
	Serial   uint64           // the highest serial so far
	Circuits []CircuitSummary // sorted by CIC
}

// Use is what a summary says of a circuit's state.
type Use uint8

// The uses.
const (
	Unknown Use = iota // The circuit has yet to be reset.
	Free
	Taken // A call, a release, a reset or a test has the circuit.
)

// CircuitSummary is a summary of one circuit.
type CircuitSummary struct {
	CIC            isup.CIC
	Use            Use
	Call           uint64 // the serial of the circuit's call, or 0
	Local, Remote  Blocking
	Unacknowledged Blocking // the reasons whose last change the far end has not acknowledged
}

// Summarize returns the relation's summary, in the memory of an earlier one.
func (r *Relation) Summarize(reuse Summary) Summary {
	s := Summary{r.Serial, reuse.Circuits[:0]}
	for i := range r.Circuits {
		c := &r.Circuits[i]
		n := CircuitSummary{CIC: c.CIC, Use: Taken, Local: c.Local, Remote: c.Remote}
		switch {
		case c.State == Starting || c.Audit == auditOrReset:
			n.Use = Unknown
		case c.State == Idle:
			n.Use = Free
		case c.State.in(inCall):
			n.Call = c.Serial
		}
		for _, t := range [...]track{maintenanceTrack, hardwareTrack} {
			n.Unacknowledged.set(t.reason(), c.Requests[t].Message != 0)
		}
		s.Circuits = append(s.Circuits, n)
	}
	return s
}

// Circuit returns what the summary says of a circuit, if anything.
func (s *Summary) Circuit(cic isup.CIC) (CircuitSummary, bool) {
	i, found := slices.BinarySearchFunc(s.Circuits, cic, func(n CircuitSummary, cic isup.CIC) int { return cmp.Compare(n.CIC, cic) })
	if !found {
		return CircuitSummary{}, false
	}
	return s.Circuits[i], true
}

// Yield tells each call that StandBy is near, so that a call which no other node can resume may still send its REL.
func (r *Relation) Yield(now Instant) []Output {
	r.begin(now)
	for i := range r.Circuits {
		if c := &r.Circuits[i]; c.State.in(inCall) {
			r.emit(c, Yielding, nil)
		}
	}
	return r.end()
}

// StandBy leaves the circuits to another node, without any message to the far end. All state is forgotten but hardware
// blocking, which is about our own bearer.
func (r *Relation) StandBy(now Instant) []Output {
	r.begin(now)
	r.Standby, r.recalled, r.Shed, r.DueT4, r.DueT30 = true, nil, 0, 0, 0
	for i := range r.Circuits {
		c := &r.Circuits[i]
		switch {
		case c.State.in(answered):
			r.emit(c, HandedOver, nil)
			c.Owned = false
		case c.State.in(attempting):
			r.notifyCleared(c, newREL(isup.CauseTemporaryFailure, ""), ErrStandby.Error(), Reroute)
		default:
			r.interrupt(c, ErrStandby.Error())
		}
		c.Local, c.Remote = c.Local&Hardware, 0
		r.endRequest(c, maintenanceTrack)
		r.endRequest(c, hardwareTrack)
		r.startAnew(c)
	}
	return r.end()
}

// startAnew treats a circuit as at start-up.
func (r *Relation) startAnew(c *Circuit) {
	r.enter(c, Idle)
	c.State, c.Unconfirmed, c.ChangedSinceReset = Starting, false, 0
	r.request(c, clearTrack, isup.GRS)
}

// Recall begins to take the circuits over, on standby. New calls get serials
// above floor, which must exceed those of any exchange that had the circuits
// and left no summary.
func (r *Relation) Recall(s Summary, floor uint64) {
	r.recalled, r.Serial = &s, max(r.Serial, s.Serial, floor)
}

// Displace ends an adopted call if a later one was stored for the same circuit.
func (r *Relation) Displace(now Instant, later Call) []Output {
	return r.onCircuits(now, []isup.CIC{later.CIC}, func(c *Circuit) {
		if r.recalled != nil && c.State.in(answered) && c.Serial < later.Serial {
			r.interrupt(c, "the call had ended, and its circuit has a later one")
			r.startAnew(c)
		}
	})
}

// Adopt gives a circuit an answered call of the exchange that had it, between
// Recall and TakeOver. sus is the SUS that holds, or nil. It reports false if the
// summary is newer than the call and lacks it, or the circuit cannot carry it.
func (r *Relation) Adopt(now Instant, call Call, incoming bool, sus *isup.Message) bool {
	c := r.byCIC[call.CIC]
	if c == nil || r.recalled == nil || c.State != Starting || c.Local&Hardware != 0 {
		return false
	}
	if n, known := r.recalled.Circuit(call.CIC); known && call.Serial <= r.recalled.Serial && n.Call != call.Serial {
		return false
	}
	r.begin(now)
	r.enter(c, Idle)
	c.State, c.Serial, c.Owned, c.Incoming = Answered, call.Serial, true, incoming
	r.Serial = max(r.Serial, call.Serial)
	r.rank(c)
	if sus != nil {
		r.onSUS(c, sus)
	}
	c.Audit = auditOnly
	r.start(c, outageSlot, Outage)
	return true
}

// TakeOver follows Recall and the adoptions, and settles every other circuit:
// one that was taken is reset, and one that was free is audited. Unless the
// summary is recent, an audit that gets no answer leads to a reset too.
func (r *Relation) TakeOver(now Instant, recent bool) []Output {
	r.begin(now)
	for i := range r.Circuits {
		c := &r.Circuits[i]
		n, _ := r.recalled.Circuit(c.CIC)
		c.Local, c.Remote = c.Local&Hardware|n.Local&Maintenance, n.Remote
		r.endRequest(c, maintenanceTrack)
		r.endRequest(c, hardwareTrack)
		switch {
		case c.State != Starting:
		case n.Use == Taken:
			r.reset(c, isup.RSC)
		case n.Use == Free:
			r.enter(c, Idle)
			if recent {
				c.Audit = auditOnly
			} else {
				c.Audit = auditOrReset
			}
		}
		if !c.ResetPending() { // The acknowledgement of a reset has all blocking sent anew.
			r.announce(c, n.Unacknowledged|(c.Local^n.Local))
		}
	}
	r.Standby, r.recalled = false, nil
	if r.Reachable {
		r.resume()
	}
	return r.end()
}
