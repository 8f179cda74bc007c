package q764

import "github.com/isthmus/isthmus/isup"

func (t track) reason() Blocking { return 1 << t }

// Block blocks or unblocks circuits for one reason. Blocking for maintenance
// lets calls finish. A hardware fault ends them, at both ends and with no REL.
func (r *Relation) Block(now Instant, cics []isup.CIC, reason Blocking, on bool) []Output {
	return r.onCircuits(now, cics, func(c *Circuit) {
		if reason == Hardware && on == (c.Local&Hardware != 0) {
			return
		}
		c.Local.set(reason, on)
		switch {
		case reason == Hardware && on:
			r.drop(c, "the circuit has lost its voice path")
		case reason == Hardware && c.Requests[hardwareTrack].Message == isup.CGB && c.State == Idle:
			r.reset(c, isup.GRS) // The far end may have missed the fault, and kept its call.
		case on && c.State == Reserved:
			r.abort(c, isup.CauseTemporaryFailure, "the circuit was blocked by the operator", Repeat)
		}
		r.announce(c, reason)
	})
}

// announce sends blocking or unblocking for each of the reasons, as the circuit now stands.
func (r *Relation) announce(c *Circuit, reasons Blocking) {
	for _, t := range [...]track{maintenanceTrack, hardwareTrack} {
		switch {
		case reasons&t.reason() == 0:
		case c.Local&t.reason() != 0:
			r.request(c, t, isup.CGB)
		default:
			r.request(c, t, isup.CGU)
		}
	}
}

func blocks(t isup.MessageType) bool {
	return t == isup.BLO || t == isup.BLA || t == isup.CGB || t == isup.CGBA
}

var acknowledgements = map[isup.MessageType]isup.MessageType{
	isup.BLO: isup.BLA, isup.UBL: isup.UBA, isup.CGB: isup.CGBA, isup.CGU: isup.CGUA,
}

func (r *Relation) onBLOOrUBL(c *Circuit, m *isup.Message) {
	r.send(c, isup.New(acknowledgements[m.Type]))
	r.blockRemotely(c, Maintenance, blocks(m.Type))
}

func (r *Relation) blockRemotely(c *Circuit, reason Blocking, on bool) {
	c.Remote.set(reason, on)
	c.ChangedSinceReset |= reason
	switch {
	case on && reason == Hardware:
		r.drop(c, "the circuit has lost its voice path at the far end")
	case on && c.State.in(attempting):
		r.forgetLosingIAM(c, nil)
		r.abort(c, isup.CauseTemporaryFailure, "the far end blocked the circuit", Repeat)
	}
	r.rank(c)
}

func (r *Relation) onBLAOrUBA(c *Circuit, m *isup.Message) {
	r.acknowledged(c, maintenanceTrack, blocks(m.Type))
}

// acknowledged learns what the far end believes of our blocking, and corrects it.
func (r *Relation) acknowledged(c *Circuit, t track, blocked bool) {
	switch {
	case blocked == (c.Local&t.reason() != 0):
		r.endRequest(c, t)
	case c.Requests[t].Message == 0:
		r.announce(c, t.reason())
	}
}

// selected returns the circuits that a CGB, a CGU or their acknowledgement
// affects, or why it is discarded.
func (g group) selected() (t track, circuits []*Circuit, why string) {
	supervision, _ := isup.Get[isup.CircuitGroupSupervisionMessageType](g.Message)
	count := 0
	for n, c := range g.circuits {
		if g.Bit(n) {
			count++
			if c != nil {
				circuits = append(circuits, c)
			}
		}
	}
	switch {
	case supervision.Type > isup.HardwareFailureOriented:
		return 0, nil, "it is neither for maintenance nor for hardware"
	case len(g.Status) <= int(g.Range)/8:
		return 0, nil, "its status is shorter than its range"
	case count > maxGroup:
		return 0, nil, tooWide
	default:
		return track(supervision.Type), circuits, ""
	}
}

func (r *Relation) onCGBOrCGU(g group) string {
	t, circuits, why := g.selected()
	if why != "" {
		return why
	}
	r.sendOn(Call{CIC: g.first}, isup.New(acknowledgements[g.Type],
		isup.CircuitGroupSupervisionMessageType{Type: isup.SupervisionType(t)},
		isup.RangeAndStatus{Range: g.Range, Status: status(g.first, g.Range, func(cic isup.CIC) bool {
			return r.byCIC[cic] != nil && g.Bit(int(cic-g.first))
		})}))
	for _, c := range circuits {
		r.blockRemotely(c, t.reason(), blocks(g.Type))
	}
	return ""
}

func (r *Relation) onCGBAOrCGUA(g group) string {
	t, circuits, why := g.selected()
	for _, c := range circuits {
		r.acknowledged(c, t, blocks(g.Type))
	}
	return why
}
