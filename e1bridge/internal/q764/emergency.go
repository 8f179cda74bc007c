package q764

import (
	"time"

	"github.com/isthmus/isthmus/isup"
)

// This file holds what the procedures do differently for an emergency call.

// emergencyINFTime is how long an emergency call waits for its caller's number, in place of T33.
const emergencyINFTime = 2 * time.Second

// MarkEmergency says that a call is an emergency call, so that no compatibility
// instruction releases it or discards its messages. The machine finds that out by
// itself only for an incoming call that is not answered yet.
func (r *Relation) MarkEmergency(now Instant, call Call) []Output {
	return r.onCall(now, call, inCall, func(c *Circuit) { c.Emergency = true })
}

// isEmergency reports whether the circuit's call is an emergency call, by the digits so far.
func (c *Circuit) isEmergency() bool {
	return c.Emergency || c.State.in(setOf(Collecting, Routing, Proceeding)) && c.pool.Emergency(c.IAM)
}

// salvage acts on an IAM whose optional part is damaged, and reports whether it has
// started a call. It does so if the call is an emergency call, or may yet become one.
func (r *Relation) salvage(c *Circuit, message []byte) bool {
	iam := c.pool.Salvage(message)
	switch {
	case iam == nil:
		return false
	case c.pool.Emergency(iam), c.State.in(setOf(Starting, Idle)) && c.pool.digitTimer(iam, c.pool.Overlap) != noTimer:
		r.receive(c, iam)
		c.Damaged = c.Damaged || c.IAM == iam
		return true
	default:
		return false
	}
}

// acceptIAM reports whether the call of the circuit's IAM may go on. It is asked
// once the digits have ended, since only they tell an emergency call.
func (r *Relation) acceptIAM(c *Circuit) bool {
	if c.Damaged && !c.isEmergency() {
		r.abort(c, isup.CauseInvalidMessage, "the IAM is malformed", GiveUp)
		return false
	}
	iam := r.compatible(c, c.IAM)
	switch {
	case iam != nil:
		c.IAM = iam
	case c.State == Collecting:
		r.drop(c, "the IAM's compatibility instructions discard it")
	}
	return iam != nil
}

// noteWait tells the user of an emergency call that is held back, and shortens its wait for an INF.
func (r *Relation) noteWait(c *Circuit) {
	if !c.isEmergency() {
		return
	}
	r.emit(c, EmergencyWaits, nil)
	if c.running(informationSlot) && !c.running(stateSlot) {
		c.Due[informationSlot] = min(c.Due[informationSlot], r.now+emergencyINFTime)
		r.schedule(c)
	}
}
