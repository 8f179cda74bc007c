package q764

import "github.com/isthmus/isthmus/isup"

// A track is one of the things that a circuit may be asking of the far end at the same time.
type track uint8

const (
	maintenanceTrack track = iota // BLO, UBL, CGB or CGU
	hardwareTrack                 // CGB or CGU
	clearTrack                    // REL, RSC or GRS
	trackCount
)

// Request is a message that is repeated until it is acknowledged.
type Request struct {
	Message isup.MessageType // 0 if there is none
	Alerted bool             // The long timer has expired, and now paces the repeats.
}

// BlockingPending reports whether a blocking or unblocking for maintenance awaits its acknowledgement.
func (c *Circuit) BlockingPending() bool { return c.Requests[maintenanceTrack].Message != 0 }

// ResetPending reports whether a reset awaits its acknowledgement.
func (c *Circuit) ResetPending() bool {
	m := c.Requests[clearTrack].Message
	return m == isup.RSC || m == isup.GRS
}

// procedures gives each request its short and its long timer. For a group message it also names the message that serves a
// single circuit.
var procedures = map[isup.MessageType]struct {
	repeat, alert Timer
	single        isup.MessageType
}{
	isup.REL: {T1, T5, 0},
	isup.BLO: {T12, T13, 0},
	isup.UBL: {T14, T15, 0},
	isup.RSC: {T16, T17, 0},
	isup.CGB: {T18, T19, isup.BLO},
	isup.CGU: {T20, T21, isup.UBL},
	isup.GRS: {T22, T23, isup.RSC},
}

// request starts a request, in place of the track's last.
func (r *Relation) request(c *Circuit, t track, m isup.MessageType) {
	r.endRequest(c, t)
	// A group message takes the link of its first circuit, and could overtake this one's IAM.
	if t == maintenanceTrack && m == isup.CGB && c.State.in(setOf(Checking, AwaitingACM)) {
		m = isup.BLO
	}
	c.Requests[t].Message = m
	r.rank(c)
	r.transmit(c, t)
}

func (r *Relation) endRequest(c *Circuit, t track) {
	c.Requests[t], c.Due[repeatSlots+slot(t)] = Request{}, 0
	r.stop(c, alertSlots+slot(t))
	r.rank(c)
}

// transmit sends a track's request. While the far end is unreachable, the request waits for resume.
func (r *Relation) transmit(c *Circuit, t track) {
	request := c.Requests[t]
	switch {
	case request.Message == 0 || !r.Reachable || r.Standby:
	case procedures[request.Message].single != 0:
		r.queueGroup(c, groupKindOf(t, request.Message))
	default:
		m := c.REL
		if request.Message != isup.REL {
			m = isup.New(request.Message)
		}
		r.send(c, m)
		r.await(c, t)
		if request.Alerted {
			r.report(Alert, c.CIC, m, unacknowledged)
		}
	}
}

const unacknowledged = "the far end has not acknowledged for minutes"

// await starts the timers of a request that has just left.
func (r *Relation) await(c *Circuit, t track) {
	p := procedures[c.Requests[t].Message]
	if !c.Requests[t].Alerted {
		r.start(c, repeatSlots+slot(t), p.repeat)
	}
	if !c.running(alertSlots + slot(t)) {
		r.start(c, alertSlots+slot(t), p.alert)
	}
	if t == clearTrack && c.State == Starting && !c.Unconfirmed {
		c.Unconfirmed = true
		r.start(c, stateSlot, StartUp)
	}
}

// escalate acts on the expiry of a request's long timer.
func (r *Relation) escalate(c *Circuit, t track) {
	if c.Requests[t].Message == isup.REL {
		r.enter(c, Resetting)
		c.Requests[t].Message, c.ChangedSinceReset = isup.RSC, 0
	}
	c.Requests[t].Alerted = true
	r.stop(c, repeatSlots+slot(t))
	r.transmit(c, t)
}
