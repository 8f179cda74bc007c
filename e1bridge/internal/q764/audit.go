package q764

import (
	"time"

	"github.com/isthmus/isthmus/isup"
)

// auditTime is how long a CQR may take. Q.764's T28 of 10 s would leave the
// circuits in doubt for too long, and a needless reset harms no call.
const auditTime = 2 * time.Second

// Audit is what is done about a circuit that a summary calls free, or whose call is adopted.
type Audit uint8

const (
	noAudit      Audit = iota
	auditOnly          // a CQM asks, and silence changes nothing
	auditOrReset       // silence leads to a reset
)

func (r *Relation) audit(c *Circuit) {
	if c.Audit == noAudit {
		return
	}
	r.owe(c, queries)
	if c.Audit == auditOrReset {
		c.Due[stateSlot] = r.now + auditTime
		r.schedule(c)
	}
}

func (r *Relation) auditOverdue(c *Circuit, _ *isup.Message) { r.startAnew(c) }

// audited acts on the far end's state of a circuit. One that is transient there
// runs a timer, and so will show itself.
func (r *Relation) audited(c *Circuit, theirs isup.CircuitState) {
	c.Audit = noAudit
	if c.State != Idle { // queryAnswered sees to its call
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

// alignBlocking takes the far end's word for its own blocking, and corrects its idea of ours.
func (r *Relation) alignBlocking(c *Circuit, theirs isup.CircuitState) {
	if theirs.CallProcessing == 0 { // the other fields then tell of no blocking
		return
	}
	for t, blocking := range [...]uint8{maintenanceTrack: theirs.Maintenance, hardwareTrack: theirs.Hardware} {
		const locally, remotely = 1, 2 // as the far end sees it (Q.763 3.14)
		if reason := track(t).reason(); c.Heard&reason == 0 {
			c.Remote.set(reason, blocking&locally != 0)
		}
		if c.Requests[t].Message == 0 {
			r.acknowledged(c, track(t), blocking&remotely != 0)
		}
	}
	r.rank(c)
}
