package ledger

import (
	"net/netip"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/isup"
)

// Summary is the state of a call so far. Its strings are masked, except those in Identified. The order of its
// fields keeps a [Call] within 512 bytes, the size up to which the garbage collector marks objects fastest.
type Summary struct {
	ID    string
	Trace Trace

	Phase    call.Phase
	Panicked bool
	// Resumed is set if another node answered the call, and Moved if another node reports its end.
	Resumed, Moved bool

	// Identified holds the numbers unmasked, even if they are restricted.
	Identified      call.Identified
	Called, Calling string
	// In is the incoming leg, and Out the last attempt.
	In, Out Leg
	Release call.Released

	// Each time is zero until its event has happened.
	Started, Alerted, Answered, Released time.Time
}

// Leg identifies one side of a call.
type Leg struct {
	Trunk   string
	Peer    netip.AddrPort
	CallID  string        // empty on the incoming leg until the mask has settled
	Circuit *call.Circuit // the circuit of the leg's last IAM
}

// Talked returns the time from the answer to the release.
func (s *Summary) Talked() time.Duration {
	if s.Answered.IsZero() || s.Released.IsZero() {
		return 0
	}
	return max(s.Released.Sub(s.Answered), 0) // The two times may come from the clocks of different nodes.
}

func (c *Call) note(record call.Record) {
	settled := c.Mask.Settled()
	c.Mask.Learn(record)
	if c.Resumed && repeatsState(record) {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	switch r := record.(type) {
	case call.LegOpened:
		if r.Leg == call.Incoming {
			c.In.Trunk = r.Trunk
		} else {
			c.Out, c.attempt = Leg{Trunk: r.Trunk}, int32(r.Leg)
		}
	case call.Message:
		c.noteMessage(&r)
	case call.Identified:
		c.Identified = r
		c.showNumbers()
	case call.Failed:
		c.Identified.Emergency = c.Identified.Emergency || r.Emergency
	case call.Changed: // A change may reveal another number of a restricted caller.
		if r.Restricted && !settled {
			c.showNumbers()
		}
	case call.Entered:
		c.Phase = r.Phase
		switch r.Phase {
		case call.Alerting:
			c.Alerted = time.Now()
		case call.Answered:
			c.Answered = time.Now()
		default:
		}
	case call.Released:
		r.Why = c.Mask.Text(r.Why)
		c.Release, c.Released = r, time.Now()
	case call.Moved:
		c.Moved = true
	case call.Panicked:
		c.Panicked = true
	}
	if !settled && c.Mask.Settled() {
		c.showNumbers()
		c.In.CallID = c.Mask.CallID()
	}
}

// showNumbers masks the two numbers. It is not called again once the mask has settled, so the
// called number stays visible if the same number later answers as a restricted connected number.
func (c *Call) showNumbers() {
	c.Called, c.Calling = c.Mask.Number(c.Identified.Called), c.Mask.Number(c.Identified.Calling)
}

func (c *Call) noteMessage(m *call.Message) {
	leg := &c.In
	if m.Leg != call.Incoming {
		leg = &c.Out
	}
	switch {
	case leg == &c.Out && m.Leg != call.LegID(c.attempt): // The message belongs to an abandoned attempt.
	case m.Circuit != nil:
		// A repeat attempt uses another circuit, and in a dual seizure the far end's IAM belongs to another call.
		if m.ISUP.Type == isup.IAM && m.Sent == (m.Leg != call.Incoming) {
			leg.Circuit = m.Circuit
		}
	case leg.Peer.IsValid():
	case c.Mask.Settled():
		leg.Peer, leg.CallID = m.Peer, c.Mask.Text(m.CallID)
	default:
		leg.Peer = m.Peer
	}
}
