package m3ua

import (
	"errors"
	"slices"
	"time"

	"github.com/isthmus/isthmus/e1bridge/m3ua/internal/wire"
	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/internal/lib/wake"
)

var errClosed = errors.New("the endpoint is closed")

// machine is the protocol, without sockets, goroutines or a clock. Its owner
// sets now, calls one method, and then passes the indications, and what was
// received, to the user.
type machine struct {
	Config
	steps      map[state]map[event]step
	contexts   wire.List[uint32]
	appearance wire.Optional[uint32]
	identifier wire.Optional[uint32]

	now          time.Time
	peers        []*peer
	associations []*association // sorted by rank, and then by age
	server       server
	arbitration  arbitration
	reachable    map[mtp.PointCode]bool // what the user has last been told of each destination
	indications  []indication
	received     []mtp.Message
	counters     Counters
	closed       bool
}

type indication struct {
	destination mtp.PointCode
	status      mtp.Status
}

func newMachine(c Config) *machine {
	m := &machine{
		Config: c, steps: aspSteps, reachable: map[mtp.PointCode]bool{},
		appearance: optional(c.NetworkAppearance), identifier: optional(c.ASPIdentifier),
	}
	if c.listens() {
		m.steps = sgpSteps
	} else if c.Arbiter != nil {
		m.steps = arbitratedSteps
	}
	if c.RoutingContext != nil {
		m.contexts = wire.ListOf(*c.RoutingContext)
	}
	for rank, address := range c.Peers {
		m.peers = append(m.peers, &peer{name: address.String(), rank: rank, standby: c.Standby})
	}
	return m
}

func optional(v *uint32) wire.Optional[uint32] {
	if v == nil {
		return wire.Optional[uint32]{}
	}
	return wire.Some(*v)
}

// attach takes a new association into use.
func (m *machine) attach(a *association) {
	a.since, a.heardAt, a.contexts, a.routes = m.now, m.now, m.contexts, map[mtp.PointCode]route{}
	a.audited = map[mtp.PointCode]bool{}
	m.associations = append(m.associations, a)
	slices.SortStableFunc(m.associations, func(a, b *association) int { return a.peer.rank - b.peer.rank })
	a.log.Info("M3UA association is up", "streams", a.streams)
	if m.closed {
		m.fire(a, leave, nil)
	}
	m.fire(a, connected, nil)
}

// detach forgets an association, and ends it if it has not ended.
func (m *machine) detach(a *association, cause error) {
	if a.gone {
		return
	}
	a.gone, a.peer.problem = true, cause
	a.abort(cause)
	m.associations = slices.DeleteFunc(m.associations, func(b *association) bool { return b == a })
	if a.state >= leaving || m.listens() && a.state == down {
		a.log.Info("M3UA association is closed")
	} else {
		m.counters.AssociationsLost++
		a.log.Warn("M3UA association is lost", "error", cause)
	}
	m.settle()
	m.divert(a)
}

// divert resends on another association the DATA that a lost one never wrote. What it had written may have arrived, and must
// not arrive twice.
func (m *machine) divert(a *association) {
	counted := m.counters.Sent
	for stream, raw := range a.outbox.All() {
		if stream == 0 {
			continue
		}
		if queued, _ := wire.Parse(slices.Clone(raw)); m.transfer(queued.Data) != nil {
			m.counters.Discarded++
		}
	}
	m.counters.Sent = counted
}

// close takes each association out of service.
func (m *machine) close() {
	m.closed = true
	for _, a := range m.associations {
		m.fire(a, leave, nil)
	}
	m.settle()
}

// fire takes the step that the table has for an event, if it has one. The
// request is the peer's, for a step that acknowledges it.
func (m *machine) fire(a *association, e event, request *wire.Message) bool {
	s, ok := m.steps[a.state][e]
	if !ok {
		return false
	}
	switch s.timer {
	case start:
		a.ackAt = m.now.Add(m.Timers.Ack)
	case stop:
		a.ackAt = time.Time{}
	case keep:
	}
	switch s.send {
	case silent:
	case wire.ASPUP:
		a.send(wire.Message{Kind: s.send, ASP: m.identifier})
	case wire.ASPAC:
		mode := wire.Optional[wire.Mode]{Value: wire.Mode(m.Mode), Present: m.Mode != AnyMode}
		a.send(wire.Message{Kind: s.send, Mode: mode, Contexts: m.contexts})
	case wire.ASPIA:
		a.send(wire.Message{Kind: s.send, Contexts: m.contexts})
	case wire.ASPDN:
		a.send(wire.Message{Kind: s.send})
	default:
		a.send(acknowledgement(s.send, request))
	}
	if s.next != a.state {
		m.enter(a, s.next)
	}
	return true
}

// acknowledgement copies from a request the parameters that its acknowledgement repeats (RFC 4666 4.3.4.3).
func acknowledgement(kind wire.Kind, request *wire.Message) wire.Message {
	switch kind {
	case wire.ASPACAck:
		return wire.Message{Kind: kind, Mode: request.Mode, Contexts: request.Contexts}
	case wire.ASPIAAck:
		return wire.Message{Kind: kind, Contexts: request.Contexts}
	default:
		return wire.Message{Kind: kind}
	}
}

func (m *machine) enter(a *association, next state) {
	a.log.Info("M3UA ASP changed state", "from", a.state.String(), "to", next.String())
	if a.state == active {
		a.acceptDataUntil, a.auditAt = m.now.Add(m.Timers.Ack), time.Time{}
	}
	// A route state that comes just before the ASPAC ACK is valid (RFC 4666 4.5.1), and any older one is not.
	if next != active {
		clear(a.routes)
		clear(a.audited)
	}
	a.state, a.since = next, m.now
	switch next {
	case down, withdrawing:
		a.as = asDown
	case standby:
		a.peer.standby = true
	case active:
		a.peer.standby, a.peer.problem = m.Standby, nil
		if !m.listens() {
			m.audit(a, m.Destinations)
		}
	case closing:
		wake.Signal(a.wake)
	default:
	}
}

// settle updates the AS and the destinations after a change in any association.
func (m *machine) settle() {
	if m.listens() {
		m.settleServer()
	} else if m.Arbiter != nil {
		m.arbitrate()
	}
	m.sendFirstBeat()
	for _, destination := range m.Destinations {
		was := m.reachable[destination]
		is := m.choose(destination, 0) != nil || was && m.server.holding
		if is == was {
			continue
		}
		m.reachable[destination] = is
		status := mtp.Paused
		if is {
			status = mtp.Resumed
		}
		m.Logger.Info("M3UA destination changed state", "dpc", uint32(destination), "to", status.String())
		m.indications = append(m.indications, indication{destination, status})
	}
}
