package q764

import "github.com/isthmus/isthmus/isup"

// shedSteps is how many steps of congestion turn away all calls but the urgent.
const shedSteps = 4

// Pause says that MTP cannot reach the far end. Calls that are not answered
// end at once, and the others after the timer Outage.
func (r *Relation) Pause(now Instant) []Output {
	r.begin(now)
	r.Reachable, r.DueT4 = false, 0
	for i := range r.Circuits {
		switch c := &r.Circuits[i]; {
		case c.State.in(answered):
			if !c.running(outageSlot) {
				r.start(c, outageSlot, Outage)
			}
		case c.State.in(inCall):
			recourse := GiveUp
			if c.State.in(attempting) {
				recourse = Reroute
			}
			r.forgetLosingIAM(c, nil)
			r.abort(c, isup.CauseTemporaryFailure, ErrUnreachable.Error(), recourse)
		}
	}
	return r.end()
}

// Resume says that MTP can reach the far end. Whatever it has not acknowledged
// is sent again, and it is asked whether it still has the calls that we kept.
func (r *Relation) Resume(now Instant) []Output {
	r.begin(now)
	r.Reachable, r.DueT4 = true, 0
	if !r.Standby {
		r.resume()
	}
	return r.end()
}

func (r *Relation) resume() {
	for i := range r.Circuits {
		c := &r.Circuits[i]
		r.repeat(c)
		if c.running(outageSlot) {
			r.stop(c, outageSlot)
			r.query(c)
		}
		r.audit(c)
	}
}

// Announced says that the far end may have missed all that was sent since Resume. That is sent again, and the far end is
// also asked about the calls placed since.
func (r *Relation) Announced(now Instant) []Output {
	r.begin(now)
	for i := range r.Circuits {
		c := &r.Circuits[i]
		if r.Reachable {
			r.repeat(c)
			if c.Queried || c.State == AwaitingACM {
				r.query(c)
			}
			r.audit(c)
		}
	}
	return r.end()
}

func (r *Relation) repeat(c *Circuit) {
	for _, t := range [...]track{clearTrack, hardwareTrack, maintenanceTrack} {
		r.transmit(c, t)
	}
}

// Unavailable says that the far end has no ISUP at present. It gets no new
// calls until it sends any message, which a UPT invites it to.
func (r *Relation) Unavailable(now Instant) []Output {
	r.begin(now)
	if r.DueT4 == 0 {
		r.report(Alert, r.Circuits[0].CIC, nil, ErrUnavailable.Error())
		r.testUserPart()
	}
	return r.end()
}

func (r *Relation) testUserPart() {
	r.sendOn(Call{CIC: r.Circuits[0].CIC}, isup.New(isup.UPT))
	r.DueT4 = r.now + r.pools[0].Timers.of(T4)
}

func (r *Relation) markAvailable() {
	if r.DueT4 != 0 {
		r.DueT4 = 0
		r.report(Notice, r.Circuits[0].CIC, nil, "the far exchange's ISUP is available again")
	}
}

// Congested says that the way to the far end is congested. Each indication
// after T29 sheds a further step of new calls, and each T30 without one restores a step.
func (r *Relation) Congested(now Instant) []Output {
	r.begin(now)
	if now >= r.DueT29 {
		r.DueT29 = now + r.pools[0].Timers.of(T29)
		r.shed(min(r.Shed+1, shedSteps))
	}
	return r.end()
}

func (r *Relation) shed(steps int) {
	if r.Shed == 0 {
		r.report(Notice, r.Circuits[0].CIC, nil, ErrCongested.Error()+", and gets fewer calls")
	}
	if steps >= r.Shed {
		r.Shed, r.DueT30 = steps, r.now+r.pools[0].Timers.of(T30)
	}
}

// onOLM acts on an OLM, by which the far end refuses a call.
func (r *Relation) onOLM(c *Circuit, _ *isup.Message) {
	r.shed(shedSteps / 2)
	r.abort(c, isup.CauseNoCircuitAvailable, "the far exchange is overloaded", Reroute)
}

func (r *Relation) advanceRoute() {
	if r.DueT4 != 0 && r.DueT4 <= r.now {
		r.testUserPart()
	}
	if r.DueT30 != 0 && r.DueT30 <= r.now {
		r.Shed, r.DueT30 = r.Shed-1, 0
		if r.Shed > 0 {
			r.shed(r.Shed)
		}
	}
}
