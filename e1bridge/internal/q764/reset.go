package q764

import "github.com/isthmus/isthmus/isup"

// Reset ends whatever the circuits are doing, at both ends.
func (r *Relation) Reset(now Instant, cics []isup.CIC) []Output {
	return r.onCircuits(now, cics, func(c *Circuit) {
		m := isup.GRS
		if c.State.in(setOf(Checking, AwaitingACM)) { // A GRS could overtake the IAM.
			m = isup.RSC
		}
		r.interrupt(c, "the circuit was reset by the operator")
		r.reset(c, m)
	})
}

func (r *Relation) reset(c *Circuit, m isup.MessageType) {
	r.enter(c, Resetting)
	c.ChangedSinceReset = 0
	r.request(c, clearTrack, m)
}

// resetAcknowledged acts on an RLC or a GRA. The far end has forgotten our
// blocking, and tells us its own anew.
func (r *Relation) resetAcknowledged(c *Circuit, blocked bool) {
	c.Remote &= c.ChangedSinceReset
	if blocked && c.ChangedSinceReset&Maintenance == 0 {
		c.Remote |= Maintenance
	}
	c.Unconfirmed = false
	if c.State.in(setOf(Starting, Resetting)) {
		r.enter(c, Idle)
	}
	r.rank(c)
	r.announce(c, c.Local)
}

func (r *Relation) onGRA(g group) string {
	if g.Range >= maxGroup {
		return tooWide
	}
	for n, c := range g.circuits {
		switch {
		case c == nil:
		case c.Requests[clearTrack].Message == isup.GRS:
			r.resetAcknowledged(c, g.Bit(n))
		case c.Unconfirmed && c.Requests[clearTrack].Message != isup.RSC:
			// Only the far end can say whether this call reached it before or after the GRS.
			r.resetAcknowledged(c, g.Bit(n))
			r.query(c)
		}
	}
	return ""
}

// onStartUpTimeout lets calls have a circuit whose first reset is still being
// repeated. Some exchanges never acknowledge a GRS, and a circuit that carries
// an old call there costs no more than T7 and a REL.
func (r *Relation) onStartUpTimeout(c *Circuit, _ *isup.Message) {
	if c.index == 0 || r.Circuits[c.index-1].State != Starting {
		r.report(Alert, c.CIC, nil, "the reset at start-up is not acknowledged, and the circuits from this one on are used without")
	}
	r.rank(c)
}

// applyReset does what a reset asks of the end that receives it.
func (r *Relation) applyReset(c *Circuit) {
	c.Remote = 0
	r.drop(c, "the far end reset the circuit")
	r.rank(c)
}

func (r *Relation) onRSC(c *Circuit, rsc *isup.Message) {
	r.applyReset(c)
	if c.Local&Maintenance != 0 {
		r.request(c, maintenanceTrack, isup.BLO) // The BLO precedes the RLC, so that no call slips in.
	}
	r.announce(c, c.Local&Hardware)
	r.sendRLC(c, rsc)
}

func (r *Relation) onGRS(g group) string {
	if g.Range >= maxGroup {
		return tooWide
	}
	for _, c := range g.circuits {
		if c != nil {
			r.applyReset(c)
			r.announce(c, c.Local&Hardware)
		}
	}
	r.sendGroups()
	r.sendOn(Call{CIC: g.first}, isup.New(isup.GRA, isup.RangeAndStatus{Range: g.Range, Status: status(g.first, g.Range, func(cic isup.CIC) bool {
		return r.byCIC[cic] != nil && r.byCIC[cic].Local&Maintenance != 0
	})}))
	return ""
}

// onUCIC takes a circuit out of service until the far end uses it, or acknowledges one of the resets that probe sends.
func (r *Relation) onUCIC(c *Circuit, ucic *isup.Message) {
	const why = "the far end does not have the circuit"
	r.report(Alert, c.CIC, ucic, why)
	r.interrupt(c, why)
	r.enter(c, Unequipped)
	r.endRequest(c, maintenanceTrack)
	r.endRequest(c, hardwareTrack)
}

func (r *Relation) probe(c *Circuit, _ *isup.Message) { r.reset(c, isup.RSC) }
