package m3ua

import (
	"cmp"
	"time"

	"github.com/isthmus/isthmus/e1bridge/m3ua/internal/wire"
	"github.com/isthmus/isthmus/e1bridge/mtp"
)

// server is the application server, as the listening side keeps it.
type server struct {
	state     asState
	mode      TrafficMode // the mode of the active ASPs
	recoverBy time.Time   // when T(r) expires

	// Traffic is held during T(r) only while an ASP is there to take over.
	// Otherwise the user is better off knowing at once.
	holding    bool
	held       []mtp.Message
	heldOctets int
}

var requests = map[wire.Kind]event{wire.ASPUP: gotUp, wire.ASPDN: gotDown, wire.ASPAC: gotActive, wire.ASPIA: gotInactive}

// manageAsSGP turns an ASP's requests into events for sgpSteps.
func (m *machine) manageAsSGP(a *association, in *wire.Message) *wire.Error {
	request, ok := requests[in.Kind]
	switch {
	case in.Kind == wire.NTFY || a.state == closing: // An IPSP may send NTFY (RFC 4666 4.3.4.5.1).
		return nil
	case request == gotActive && a.state.up():
		return m.activate(a, in)
	}
	// ASPUP from an active ASP gets both its acknowledgement and an error (RFC 4666 4.3.4.1).
	if was := a.state; !ok || !m.fire(a, request, in) || request == gotUp && was == active {
		return unexpected(in.Kind, was)
	}
	return nil
}

// activate answers ASPAC (RFC 4666 4.3.4.3).
func (m *machine) activate(a *association, in *wire.Message) *wire.Error {
	mode := m.Mode
	if m.server.state == asActive {
		mode = m.server.mode
	}
	asked := in.Mode.Value
	if in.Mode.Present {
		if asked != wire.Override && asked != wire.Loadshare || mode != AnyMode && asked != wire.Mode(mode) {
			return wire.Errorf(wire.UnsupportedMode, "ASPAC asks for mode %d, and the AS has %v", asked, mode)
		}
		mode = TrafficMode(asked)
	}
	m.server.mode = cmp.Or(mode, Override)

	switch {
	case in.Contexts == nil:
	case m.contexts != nil: // Of several contexts, only ours is acknowledged.
		in.Contexts = m.contexts
	default: // With no context configured, the ASP's is used.
		a.contexts = wire.ListOf(in.Contexts.First())
	}
	m.fire(a, gotActive, in)
	for _, other := range m.associations {
		if other != a && m.server.mode == Override && m.fire(other, overridden, nil) {
			other.notify(wire.AlternateASPActive)
		}
	}
	return nil
}

func (a *association) notify(status wire.Status) {
	a.send(wire.Message{Kind: wire.NTFY, Status: wire.Some(status), Contexts: a.contexts})
}

// settleServer moves the AS to the state that follows from its ASPs' states, and notifies them (RFC 4666 4.3.4.5).
func (m *machine) settleServer() {
	s := &m.server
	now := aspSummary{expired: m.due(s.recoverBy)}
	for _, a := range m.associations {
		if a.state.up() {
			now.best = max(now.best, a.state)
		}
	}
	if next, ok := asSteps[s.state][now]; ok {
		m.Logger.Info("M3UA AS changed state", "from", s.state.String(), "to", next.String())
		s.state, s.holding, s.recoverBy = next, next == asPending, time.Time{}
		if next == asPending {
			s.recoverBy = m.now.Add(m.Timers.Recovery)
		}
	}
	for _, a := range m.associations {
		if a.state.up() && a.as != s.state {
			a.as = s.state
			a.notify(asStatus[s.state])
		}
	}
	s.holding = s.holding && now.best != down
	if !s.holding {
		held := s.held
		s.held, s.heldOctets = nil, 0
		for _, message := range held {
			if m.transfer(message) != nil {
				m.counters.Discarded++
			}
		}
	}
}

// hold keeps a message for the ASP that takes over. All that is held fits that
// ASP's outbox.
func (s *server) hold(message mtp.Message) error {
	const mostOverhead = 44 // the size of a DATA with every parameter and padding
	size := mostOverhead + len(message.Data)
	if s.heldOctets+size > maxQueued {
		return mtp.ErrCongested
	}
	s.held, s.heldOctets = append(s.held, message), s.heldOctets+size
	return nil
}
