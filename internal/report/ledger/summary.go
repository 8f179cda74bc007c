package ledger

import (
	"net/netip"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/isup"
)

// Summary is what has become of a call so far. Its texts are fit to show, but
// for those in Identified. Its fields are ordered so that a [Call] stays within the
// 512 bytes that the collector marks fastest.
type Summary struct {
	ID    string
	Trace Trace

	Phase    call.Phase
	Panicked bool
	// Resumed says that another node answered the call, and Moved that another accounts for its end.
	Resumed, Moved bool

	// Identified has the numbers in the clear, restricted or not.
	Identified      call.Identified
	Called, Calling string
	// In is the incoming leg, and Out the last attempt.
	In, Out Leg
	Release call.Released

	// A time is zero until it has come.
	Started, Alerted, Answered, Released time.Time
}

// Leg is where one side of a call is.
type Leg struct {
	Trunk   string
	Peer    netip.AddrPort
	CallID  string        // the incoming leg's is empty until the mask has settled
	Circuit *call.Circuit // as in the leg's last IAM
}

// Talked returns the time from the answer to the release.
func (s *Summary) Talked() time.Duration {
	if s.Answered.IsZero() || s.Released.IsZero() {
		return 0
	}
	return max(s.Released.Sub(s.Answered), 0) // they may be by the clocks of two nodes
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
	case call.Changed: // it may name another number of a withheld caller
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

// showNumbers is not done again once the mask has settled, so a called number
// stays visible if the same number later answers as restricted.
func (c *Call) showNumbers() {
	c.Called, c.Calling = c.Mask.Number(c.Identified.Called), c.Mask.Number(c.Identified.Calling)
}

func (c *Call) noteMessage(m *call.Message) {
	leg := &c.In
	if m.Leg != call.Incoming {
		leg = &c.Out
	}
	switch {
	case leg == &c.Out && m.Leg != call.LegID(c.attempt): // of an attempt that was given up
	case m.Circuit != nil:
		// A repeat attempt has another circuit, and in a dual seizure the far end's IAM is not ours.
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
