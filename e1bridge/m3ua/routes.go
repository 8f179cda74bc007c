package m3ua

import (
	"fmt"
	"slices"
	"time"

	"github.com/isthmus/isthmus/e1bridge/m3ua/internal/wire"
	"github.com/isthmus/isthmus/e1bridge/mtp"
)

// route is the state of the way to a destination through one association.
type route uint8

const (
	available  route = iota // the state until the peer reports another
	restricted              // a route that is used only when no other is available
	unavailable
)

func (m *machine) transfer(message mtp.Message) error {
	if len(message.Data) > maxUserData {
		return fmt.Errorf("a message of %d octets is longer than the limit of %d", len(message.Data), maxUserData)
	}
	if !m.reachable[message.DPC] {
		return mtp.ErrUnreachable
	}
	if m.server.holding {
		return m.server.hold(message)
	}
	a := m.choose(message.DPC, message.SLS)
	if a == nil {
		return mtp.ErrUnreachable
	}
	out := wire.Message{Kind: wire.DATA, Appearance: m.appearance, Contexts: a.contexts, Data: message}
	if !a.enqueue(&out, a.streamOf(message.SLS), maxQueued) {
		return mtp.ErrCongested
	}
	m.counters.Sent++
	return nil
}

// choose returns the association for an SLS, among the active ones with the
// best route: the first of them in override mode, and otherwise each in turn.
func (m *machine) choose(destination mtp.PointCode, sls uint8) *association {
	candidates, best := make([]*association, 0, 8), restricted
	for _, a := range m.associations {
		r := a.routes[destination]
		if a.state != active || r > best {
			continue
		}
		if r < best {
			candidates, best = candidates[:0], r
		}
		candidates = append(candidates, a)
	}
	switch {
	case len(candidates) == 0:
		return nil
	case m.Mode == Override:
		return candidates[0]
	default:
		return candidates[int(sls)%len(candidates)]
	}
}

// manageRoutes acts on signalling network management messages, in either role (RFC 4666 4.5).
func (m *machine) manageRoutes(a *association, in *wire.Message) *wire.Error {
	if !a.state.up() {
		if m.listens() {
			return unexpected(in.Kind, a.state)
		}
		return nil
	}
	if in.Kind == wire.DAUD {
		m.answerAudit(a, in.Affected)
		return nil
	}
	ranges := slices.Collect(in.Affected.All())
	for _, destination := range m.Destinations {
		if !slices.ContainsFunc(ranges, func(r wire.Range) bool { return r.Covers(destination) }) {
			continue
		}
		switch in.Kind {
		case wire.DAVA:
			delete(a.routes, destination)
			m.announced(a, destination)
		case wire.DRST:
			a.routes[destination] = restricted
		case wire.DUNA:
			a.routes[destination] = unavailable
			delete(a.audited, destination)
		case wire.SCON: // Level 0 ends the congestion, and ITU networks give no level.
			if !in.Congestion.Present || uint8(in.Congestion.Value) != 0 {
				m.report(a, destination, mtp.Congested)
			}
		default:
			if uint16(in.UserCause.Value) == uint16(mtp.ISUP) {
				m.report(a, destination, mtp.UserUnavailable)
			}
		}
	}
	if len(a.routes) > 0 && a.auditAt.IsZero() {
		a.auditAt = m.now.Add(m.Timers.Audit)
	}
	return nil
}

// announced notes a DAVA. An STP may answer an audit by its routing table alone,
// and send a second DAVA when the destination does come up.
func (m *machine) announced(a *association, destination mtp.PointCode) {
	switch answered, audited := a.audited[destination]; {
	case answered && m.reachable[destination]:
		delete(a.audited, destination)
		m.indications = append(m.indications, indication{destination, mtp.Announced})
	case audited:
		a.audited[destination] = true
	}
}

// report passes on trouble at a destination that is not paused.
func (m *machine) report(a *association, destination mtp.PointCode, status mtp.Status) {
	if m.reachable[destination] {
		a.warn(m.now, "M3UA destination is in trouble", "dpc", uint32(destination), "status", status.String())
		m.indications = append(m.indications, indication{destination, status})
	}
}

// audit sends DAUD for destinations, and does so again while any is not available (RFC 4666 4.5.3).
func (m *machine) audit(a *association, destinations []mtp.PointCode) {
	a.auditAt = time.Time{}
	if len(a.routes) > 0 {
		a.auditAt = m.now.Add(m.Timers.Audit)
	}
	for _, destination := range destinations {
		a.audited[destination] = false
	}
	m.sendAbout(a, wire.DAUD, wire.List[wire.Range](wire.ListOf(destinations...)))
}

// answerAudit says that this side reaches its own point codes and no others.
// A range is denied first, and ours within it are then excepted.
func (m *machine) answerAudit(a *association, asked wire.List[wire.Range]) {
	if len(m.Own) == 0 {
		m.sendAbout(a, wire.DAVA, asked)
		return
	}
	ranges := slices.Collect(asked.All())
	ours := slices.DeleteFunc(slices.Clone(m.Own), func(code mtp.PointCode) bool {
		return !slices.ContainsFunc(ranges, func(r wire.Range) bool { return r.Covers(code) })
	})
	others := slices.DeleteFunc(ranges, func(r wire.Range) bool { return slices.Contains(ours, mtp.PointCode(r)) })
	m.sendAbout(a, wire.DUNA, wire.ListOf(others...))
	m.sendAbout(a, wire.DAVA, wire.List[wire.Range](wire.ListOf(ours...)))
}

func (m *machine) sendAbout(a *association, kind wire.Kind, affected wire.List[wire.Range]) {
	for part := range slices.Chunk(affected, 4*maxDestinations) {
		a.send(wire.Message{Kind: kind, Appearance: m.appearance, Contexts: a.contexts, Affected: part})
	}
}
