package m3ua

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/isthmus/isthmus/e1bridge/m3ua/internal/wire"
)

// deadline returns when expire is next needed, or zero for never.
func (m *machine) deadline() time.Time {
	next := m.server.recoverBy
	for _, a := range m.associations {
		for _, t := range [...]time.Time{a.ackAt, a.auditAt, m.silenceEnds(a)} {
			if !t.IsZero() && (next.IsZero() || t.Before(next)) {
				next = t
			}
		}
	}
	return next
}

// silenceEnds returns when the peer's silence calls for a BEAT, or for giving up (RFC 4666 4.3.4.6). No BEAT may be sent
// before ASPUP ACK (4.3.4.1), so a short T(beat) does not apply until then.
func (m *machine) silenceEnds(a *association) time.Time {
	switch {
	case a.state >= leaving: // T(ack) ends an association that is closing.
		return time.Time{}
	case a.state == down:
		return a.heardAt.Add(m.Timers.peerTimeout())
	case m.NoHeartbeat:
		return time.Time{}
	case !a.probedAt.IsZero():
		return a.probedAt.Add(m.Timers.Beat)
	default:
		return a.heardAt.Add(m.Timers.Beat)
	}
}

// sendFirstBeat learns whether each newly active peer answers BEAT at all. A peer that does not is given up only when its
// host stops acknowledging.
func (m *machine) sendFirstBeat() {
	for _, a := range m.associations {
		if a.state == active && !a.firstBeatSent && !m.NoHeartbeat {
			a.firstBeatSent = true
			a.send(wire.Message{Kind: wire.BEAT})
		}
	}
}

func (m *machine) due(t time.Time) bool { return !t.IsZero() && !m.now.Before(t) }

// expire acts on the timers that have run out.
func (m *machine) expire() {
	for _, a := range slices.Clone(m.associations) {
		if m.due(m.silenceEnds(a)) {
			if a.state == down || !a.probedAt.IsZero() && (a.answersBeats || a.undelivered()) {
				m.detach(a, fmt.Errorf("the peer has been silent for %v", m.now.Sub(a.heardAt).Round(time.Millisecond)))
				continue
			}
			a.probedAt = m.now
			a.send(wire.Message{Kind: wire.BEAT})
		}
		if m.due(a.ackAt) {
			a.ackAt = time.Time{}
			if a.state >= leaving {
				m.detach(a, errClosed)
				continue
			}
			m.fire(a, timeout, nil)
		}
		if m.due(a.auditAt) {
			m.audit(a, slices.Sorted(maps.Keys(a.routes)))
		}
	}
	m.settle()
}
