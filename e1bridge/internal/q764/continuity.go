package q764

import "github.com/isthmus/isthmus/isup"

// withContinuity returns an IAM with that continuity check indicator. A check
// ends at this exchange, which holds the call back until it has passed.
func withContinuity(iam *isup.Message, check isup.ContinuityCheck) *isup.Message {
	connection, _ := isup.Get[isup.NatureOfConnectionIndicators](iam)
	if connection.ContinuityCheck == check {
		return iam
	}
	connection.ContinuityCheck = check
	return with(iam, connection)
}

func (r *Relation) loop(c *Circuit) {
	c.Loop = true
	r.emit(c, Loop, nil)
}

func (r *Relation) unloop(c *Circuit) {
	if c.Loop {
		c.Loop = false
		r.emit(c, Unloop, nil)
	}
}

func passed(cot *isup.Message) bool {
	indicators, _ := isup.Get[isup.ContinuityIndicators](cot)
	return indicators.Successful
}

func (r *Relation) onCOT(c *Circuit, cot *isup.Message) {
	switch {
	case !c.running(continuitySlot):
	case passed(cot):
		r.unloop(c)
		r.stop(c, continuitySlot)
		r.proceed(c)
	default:
		const why = "the far end's continuity check failed"
		r.report(Notice, c.CIC, cot, why)
		r.interrupt(c, why)
		r.enter(c, AwaitingCCR)
	}
}

func (r *Relation) onCCR(c *Circuit, _ *isup.Message) {
	r.enter(c, Looped)
	r.loop(c)
}

// onRecheckCOT acts on the COT after a CCR. A REL signals success, and is still awaited if the far end sends a COT as well.
func (r *Relation) onRecheckCOT(c *Circuit, cot *isup.Message) {
	if !passed(cot) {
		r.report(Alert, c.CIC, cot, "the far end's continuity recheck failed")
		r.enter(c, AwaitingCCR)
	}
}

func (r *Relation) recheckOverdue(c *Circuit, _ *isup.Message) {
	r.report(Notice, c.CIC, nil, "T27 or T36 expired: the far end's continuity recheck is overdue, and the circuit is reset")
	r.reset(c, isup.RSC)
}

// Checked gives the result of a Check.
func (r *Relation) Checked(now Instant, call Call, passed bool) []Output {
	return r.onCall(now, call, setOf(Checking, Rechecking), func(c *Circuit) {
		switch {
		case !passed:
			r.checkFailed(c, nil)
		case c.State == Checking:
			r.send(c, isup.New(isup.COT, isup.ContinuityIndicators{Successful: true}))
			r.enter(c, AwaitingACM)
		default:
			r.report(Notice, c.CIC, nil, "the continuity recheck passed")
			r.release(c, c.pool.Fit(newREL(isup.CauseNormalUnspecified, "")))
		}
	})
}

func (r *Relation) checkFailed(c *Circuit, _ *isup.Message) {
	const why = "the continuity check failed"
	kind, timer := Notice, T25
	if c.State == Rechecking {
		kind, timer = Alert, T26
	}
	r.report(kind, c.CIC, nil, why)
	r.send(c, isup.New(isup.COT, isup.ContinuityIndicators{}))
	r.interrupt(c, why)
	r.enter(c, AwaitingRecheck)
	r.start(c, stateSlot, timer)
}

func (r *Relation) recheck(c *Circuit, _ *isup.Message) {
	r.enter(c, Rechecking)
	r.Serial++
	c.Serial = r.Serial // A new serial keeps an earlier check's result from counting.
	r.send(c, isup.New(isup.CCR))
	r.emit(c, Check, nil)
}
