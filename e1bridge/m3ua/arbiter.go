package m3ua

import (
	"slices"

	"github.com/isthmus/isthmus/e1bridge/m3ua/internal/wire"
)

// Standing is an ASP's place in its application server, for a [Config.Arbiter].
type Standing uint8

// The standings. With several peers, the last that holds at any of them counts.
const (
	Detached    Standing = iota // no peer has acknowledged ASPUP, or each has just refused the ASP
	Vacant                      // inactive, and so is every other ASP
	Unheard                     // inactive, and no NTFY has told of the AS
	Served                      // inactive, while another ASP is active
	Withdrawing                 // ASPIA awaits its acknowledgement
	Active                      // or asking to be
	Overridden                  // by another ASP, since the last Activate or Deactivate
)

type arbitration struct {
	wanted, ousted bool
	standing       Standing
	moved          bool // the arbiter has yet to hear of it
}

// Activate sends ASPAC to the peers that are up, which overrides any other ASP
// (RFC 4666 4.3.4.3). On an association that comes up later, the ASP activates by
// itself only where that overrides nobody: while it is active at another peer, or
// when the AS is vacant. Otherwise it waits for Activate again.
func (e *Endpoint) Activate() {
	e.arbitrate(func(m *machine) {
		m.arbitration.wanted, m.arbitration.ousted = true, false
		m.fireAll(called)
	})
}

// Deactivate pauses the destinations, and sends ASPIA wherever the ASP is active.
// Being overridden at any peer does the same.
func (e *Endpoint) Deactivate() {
	e.arbitrate(func(m *machine) {
		m.arbitration.wanted, m.arbitration.ousted = false, false
		m.fireAll(dismissed)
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

// Standing returns the ASP's, which is Detached without an arbiter.
func (e *Endpoint) Standing() Standing {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.machine.arbitration.standing
}

// arbitrate may come before Start: a machine without associations needs neither timer nor user.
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

// oust follows an override. Half of the peers are of no use to either ASP.
func (m *machine) oust(a *association) {
	a.as = asActive
	m.arbitration.wanted, m.arbitration.ousted = false, m.arbitration.wanted || m.arbitration.ousted
	m.fireAll(dismissed)
}

func (m *machine) arbitrate() {
	s := &m.arbitration
	serving := slices.ContainsFunc(m.associations, func(a *association) bool { return a.state == active })
	if s.wanted && (serving || m.standing() == Vacant) {
		m.fireAll(called)
	}
	standing := m.standing()
	s.standing, s.moved = standing, s.moved || standing != s.standing
}

func (m *machine) standing() (s Standing) {
	if m.arbitration.ousted {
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
