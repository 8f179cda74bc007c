package m3ua

import (
	"slices"

	"github.com/isthmus/isthmus/e1bridge/m3ua/internal/wire"
)

// Standing is an ASP's place in its application server, for a [Config.Arbiter].
type Standing uint8

// These are the standings. With several peers, the endpoint has the last in this list that holds at any of them.
const (
	Detached    Standing = iota // No peer has acknowledged ASPUP, or each has just refused the ASP.
	Vacant                      // The ASP is inactive, and so is every other ASP.
	Unheard                     // The ASP is inactive, and no NTFY has given the state of the AS.
	Served                      // The ASP is inactive, and another ASP is active.
	Withdrawing                 // The ASP's ASPIA awaits its acknowledgement.
	Active                      // The ASP is active, or has sent ASPAC.
	Overridden                  // Another ASP has overridden this one since the last Activate or Deactivate.
)

type arbitration struct {
	wanted, overridden bool
	standing           Standing
	changed            bool // The arbiter has yet to be told of the standing.
}

// Activate sends ASPAC to the peers that are up, which overrides any other ASP
// (RFC 4666 4.3.4.3). On an association that comes up later, the ASP activates by
// itself only where that overrides nobody: while it is active at another peer, or
// when the AS is vacant. Otherwise it waits for Activate again.
func (e *Endpoint) Activate() {
	e.arbitrate(func(m *machine) {
		m.arbitration.wanted, m.arbitration.overridden = true, false
		m.fireAll(activateRequested)
	})
}

// Deactivate pauses the destinations, and sends ASPIA wherever the ASP is active.
// Being overridden at any peer does the same.
func (e *Endpoint) Deactivate() {
	e.arbitrate(func(m *machine) {
		m.arbitration.wanted, m.arbitration.overridden = false, false
		m.fireAll(deactivateRequested)
	})
}

// Inquire has the ASP go down and up again at each peer that has told nothing of
// the AS for twice T(ack), once in an association's life. A peer need not notify
// an ASP that comes up, but must if that changes the AS's state (4.3.4.5).
func (e *Endpoint) Inquire() {
	e.arbitrate(func(m *machine) {
		for _, a := range m.associations {
			if a.state == standby && a.as == asDown && !a.inquired && m.now.Sub(a.since) >= 2*m.Timers.Ack {
				a.inquired = true
				a.send(wire.Message{Kind: wire.ASPDN})
				m.enter(a, down)
				m.fire(a, connected, nil)
			}
		}
	})
}

// Standing returns the ASP's standing, which is always Detached without an arbiter.
func (e *Endpoint) Standing() Standing {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.machine.arbitration.standing
}

// arbitrate runs a step of the arbiter's. It may be called before Start, because a machine without associations needs
// neither its timer nor its user.
func (e *Endpoint) arbitrate(step func(*machine)) {
	if e.config.Arbiter != nil {
		e.drive(func(m *machine) {
			step(m)
			m.settle()
		})
	}
}

func (m *machine) fireAll(e event) {
	for _, a := range m.associations {
		m.fire(a, e, nil)
	}
}

// onOverride withdraws the ASP from all peers once it is overridden at one. Neither ASP could work with only some of the
// peers.
func (m *machine) onOverride(a *association) {
	a.as = asActive
	m.arbitration.wanted, m.arbitration.overridden = false, m.arbitration.wanted || m.arbitration.overridden
	m.fireAll(deactivateRequested)
}

func (m *machine) arbitrate() {
	s := &m.arbitration
	serving := slices.ContainsFunc(m.associations, func(a *association) bool { return a.state == active })
	if s.wanted && (serving || m.standing() == Vacant) {
		m.fireAll(activateRequested)
	}
	standing := m.standing()
	s.standing, s.changed = standing, s.changed || standing != s.standing
}

func (m *machine) standing() (s Standing) {
	if m.arbitration.overridden {
		return Overridden
	}
	for _, a := range m.associations {
		s = max(s, a.standing())
	}
	return s
}

func (a *association) standing() Standing {
	switch {
	case a.state == active || a.state == activating:
		return Active
	case a.state == withdrawing:
		return Withdrawing
	case a.state != standby:
		return Detached
	case a.as == asDown:
		return Unheard
	case a.as == asActive:
		return Served
	default:
		return Vacant
	}
}
