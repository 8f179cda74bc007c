package q764

import "github.com/isthmus/isthmus/isup"

func newCause(cause isup.Cause, diagnostics isup.Octets) isup.CauseIndicators {
	return isup.CauseIndicators{Location: isup.LocationTransit, Value: cause, Diagnostics: diagnostics}
}

func newREL(cause isup.Cause, diagnostics isup.Octets) *isup.Message {
	return isup.New(isup.REL, newCause(cause, diagnostics))
}

// Release ends a call with a REL.
func (r *Relation) Release(now Instant, call Call, rel *isup.Message) []Output {
	return r.onCall(now, call, inCall, func(c *Circuit) {
		if _, err := rel.MarshalBinary(); err != nil {
			rel = c.pool.Fit(newREL(isup.CauseNormalUnspecified, ""))
		}
		r.release(c, rel)
	})
}

func (r *Relation) release(c *Circuit, rel *isup.Message) {
	if c.State == Reserved { // The far end knows nothing of the call.
		waiting := c.IAM
		r.enter(c, Idle)
		if waiting != nil {
			r.onIAM(c, waiting)
		}
		return
	}
	r.enter(c, Releasing)
	c.REL = rel
	r.request(c, clearTrack, isup.REL)
}

// notifyCleared tells a circuit's user, if it has one, that the call is over.
func (r *Relation) notifyCleared(c *Circuit, rel *isup.Message, why string, recourse Recourse) {
	if c.State.in(inCall) {
		r.outputs = append(r.outputs, Output{Kind: Cleared, Call: c.call(), Message: rel, Why: why, Recourse: recourse})
	}
}

// abort ends a call toward both its user and the far end.
func (r *Relation) abort(c *Circuit, cause isup.Cause, why string, recourse Recourse) {
	rel := newREL(cause, "")
	r.notifyCleared(c, rel, why, recourse)
	r.release(c, c.pool.Fit(rel))
}

// recourse says what is left to a call whose circuit is taken from it.
func (c *Circuit) recourse() Recourse {
	if c.State.in(attempting) {
		return Repeat
	}
	return GiveUp
}

// interrupt tells a circuit's user that the circuit is taken from it.
func (r *Relation) interrupt(c *Circuit, why string) {
	if c.State.in(inCall) {
		r.notifyCleared(c, newREL(isup.CauseTemporaryFailure, ""), why, c.recourse())
	}
}

// drop makes a circuit idle without any message to the far end. A reset of ours that is under way goes on.
func (r *Relation) drop(c *Circuit, why string) {
	r.interrupt(c, why)
	if !c.State.in(setOf(Starting, Idle, Resetting)) {
		r.enter(c, Idle)
	}
}

func (r *Relation) onREL(c *Circuit, rel *isup.Message) {
	onward := rel
	if congestion, ok := isup.Get[isup.AutomaticCongestionLevel](rel); ok {
		r.shed(1 + min(int(congestion.Level), 2))
		onward = rel.Clone()
		onward.Remove(isup.CodeAutomaticCongestionLevel) // The level concerns the far exchange alone.
	}
	recourse := GiveUp
	const resourceUnavailable = 2 // the class of Q.850 that says nothing about the called party
	switch cause, _ := isup.Get[isup.CauseIndicators](rel); {
	case !c.State.in(attempting):
	case cause.Value == isup.CauseRequestedCircuitNotAvailable:
		recourse = Repeat
	case cause.Value>>4 == resourceUnavailable:
		recourse = Reroute
	}
	r.notifyCleared(c, onward, "", recourse)
	r.sendRLC(c, rel)
	if c.State != Idle {
		r.enter(c, Idle)
	}
}

func (r *Relation) sendRLC(c *Circuit, _ *isup.Message) { r.send(c, isup.New(isup.RLC)) }

// onRLC acts on an RLC that may answer our REL or RSC.
func (r *Relation) onRLC(c *Circuit, _ *isup.Message) {
	switch c.Requests[clearTrack].Message {
	case isup.REL:
		r.enter(c, Idle)
	case isup.RSC:
		r.resetAcknowledged(c, false)
	default:
	}
}
