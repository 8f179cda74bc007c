package q764

import (
	"time"

	"github.com/isthmus/isthmus/isup"
)

// auditTime is how long a CQR may take. Q.764's T28 of 10 s would leave the
// circuits in doubt for too long, and a needless reset harms no call.
const auditTime = 2 * time.Second

// Audit says how a circuit is checked after a take-over, if the summary calls it free or its call is adopted.
type Audit uint8

const (
	noAudit      Audit = iota
	auditOnly          // A CQM is sent, and nothing changes if no CQR comes.
	auditOrReset       // A CQM is sent, and the circuit is reset if no CQR comes.
)

func (r *Relation) audit(c *Circuit) {
	if c.Audit == noAudit {
		return
	}
	r.queueGroup(c, queries)
	if c.Audit == auditOrReset {
		c.Due[stateSlot] = r.now + auditTime
		r.schedule(c)
	}
}

func (r *Relation) auditOverdue(c *Circuit, _ *isup.Message) { r.startAnew(c) }

// audited acts on the far end's state of a circuit. A circuit that is transient there runs a timer, which will bring a
// message.
func (r *Relation) audited(c *Circuit, theirs isup.CircuitState) {
	c.Audit = noAudit
	if c.State != Idle { // onCQR deals with the circuit's call.
		r.alignBlocking(c, theirs)
		return
	}
	r.stop(c, stateSlot)
	switch {
	case transient(theirs):
	case theirs.CallProcessing != idle:
		r.report(Notice, c.CIC, nil, "the circuit is not idle at the far end, and is reset")
		r.reset(c, isup.RSC)
	default:
		r.alignBlocking(c, theirs)
	}
}

// alignBlocking accepts the far end's report of its own blocking, and corrects its record of ours.
func (r *Relation) alignBlocking(c *Circuit, theirs isup.CircuitState) {
	if theirs.CallProcessing == 0 { // The other fields then say nothing about blocking.
		return
	}
	for t, blocking := range [...]uint8{maintenanceTrack: theirs.Maintenance, hardwareTrack: theirs.Hardware} {
		const locally, remotely = 1, 2 // The bits are from the far end's point of view (Q.763 3.14).
		if reason := track(t).reason(); c.ChangedSinceReset&reason == 0 {
			c.Remote.set(reason, blocking&locally != 0)
		}
		if c.Requests[t].Message == 0 {
			r.acknowledged(c, track(t), blocking&remotely != 0)
		}
	}
	r.rank(c)
}
