package call

import (
	"cmp"

	"github.com/isthmus/isthmus/interwork"
)

// objectsTo releases the call, and reports so, if an event's ISUP ends at plain SIP
// and its compatibility instructions do not allow that.
func (c *call) objectsTo(e Event, from, to *Port) bool {
	if !from.trunk.Profile.ISUP || to.trunk.Profile.ISUP || c.emergency {
		return false
	}
	err := e.(interface{ Objection() error }).Objection() // Every event embeds a Signal.
	if err != nil {
		c.release(Refuse(err))
	}
	return err != nil
}

// holdOf returns the hold state of a party, or nil if the other side needs no CPG for it. Between two SIP-I trunks the
// sender's own ISUP says all. A leg on a circuit, where no SDP arrives, has a method OnCircuit.
func (c *call) holdOf(from, to *Port) *interwork.Hold {
	_, onCircuit := to.leg.(interface{ OnCircuit() })
	switch {
	case c.phase != Answered || !to.trunk.Profile.ISUP || from.trunk.Profile.ISUP && !onCircuit:
		return nil
	case from == c.in:
		return &c.holds[0]
	default:
		return &c.holds[1]
	}
}

// noteOffer adds a CPG to an offer that holds or retrieves the call (Q.733.2).
func (c *call) noteOffer(s *interwork.Signal, from, to *Port) {
	if hold := c.holdOf(from, to); hold != nil {
		s.ISUP = cmp.Or(s.ISUP, hold.Offered(s.SDP))
	}
}

// noteOutcome updates the hold state with the response to an offer.
func (c *call) noteOutcome(s interwork.Signal, from, to *Port) {
	if hold := c.holdOf(to, from); hold != nil && s.Status >= 300 {
		hold.Refused()
	}
	if hold := c.holdOf(from, to); hold != nil && s.Status < 300 {
		hold.Answered(s.SDP)
	}
}

// noteConfirm sends a CPG after an SDP answer that retrieves the call.
func (c *call) noteConfirm(s interwork.Signal, from, to *Port) {
	if hold := c.holdOf(from, to); hold != nil {
		if cpg := hold.Confirmed(s.SDP); cpg != nil && s.ISUP == nil {
			to.give(Info{c.relay(interwork.Signal{ISUP: cpg}, from, to)})
		}
	}
}
