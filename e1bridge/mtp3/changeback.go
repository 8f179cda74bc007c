package mtp3

import (
	"slices"
	"time"

	"github.com/isthmus/isthmus/e1bridge/internal/timing"
	"github.com/isthmus/isthmus/e1bridge/mtp"
)

// diversion takes flows from one available link to another. In a changeback they wait until a CBD has followed their last
// message and been answered. From an inhibited link they only wait for T1.
type diversion struct {
	from, to *link
	code     uint8
	attempts int // the number of CBDs sent
	timer    timing.Timer
	// acknowledged is the count that the old link's acknowledged messages must reach before all that it held at the start of
	// the diversion has arrived.
	acknowledged uint64
}

// divert returns the diversion between two links that is being put together.
func (m *machine) divert(from, to *link) *diversion {
	if d := find(m.diversions, func(d *diversion) bool { return d.from == from && d.to == to && !d.timer.Running() }); d != nil {
		return d
	}
	m.code++
	d := &diversion{from: from, to: to, code: m.code}
	m.diversions = append(m.diversions, d)
	return d
}

// declareDiversions starts the diversions that are new.
func (m *machine) declareDiversions() {
	for _, d := range m.diversions {
		if d.timer.Running() {
			continue
		}
		s := d.from.Status()
		d.acknowledged = s.Acknowledged + uint64(s.Backlog)
		if d.from.inhibited {
			d.timer.Start(m.now, m.timers.T1)
		} else {
			m.declare(d, m.timers.T4)
		}
	}
}

// declare sends CBD behind the queued traffic, so that its acknowledgement proves that the traffic has arrived.
func (m *machine) declare(d *diversion, wait time.Duration) {
	d.from.Send(m.encode(mtp.Management, m.adjacent, d.to.slc, cbd, d.code))
	d.attempts++
	d.timer.Start(m.now, wait)
}

func (m *machine) changebackDeclared(s signal) { m.answer(s, cba, s.fields[0]) }

func (m *machine) changebackAcknowledged(s signal) {
	if d := find(m.diversions, func(d *diversion) bool { return d.code == s.fields[0] && d.attempts > 0 }); d != nil {
		m.endDiversion(d)
	}
}

func (m *machine) expireDiversions() {
	for _, d := range slices.Clone(m.diversions) {
		if !d.timer.Expired(m.now) {
			continue
		}
		switch {
		case d.from.Status().Acknowledged < d.acknowledged:
			// A long queue is no reason to overtake it. Level 2's timers bound the wait.
			d.timer.Start(m.now, m.timers.T4)
		case d.attempts == 1:
			m.declare(d, m.timers.T5)
		case d.attempts > 1:
			d.to.log.Warn("changeback not acknowledged")
			fallthrough
		default:
			m.endDiversion(d)
		}
	}
}

func (m *machine) endDiversion(d *diversion) {
	m.diversions = slices.DeleteFunc(m.diversions, func(other *diversion) bool { return other == d })
	m.release(func(n *flow) bool { return n.diversion == d })
}

// cancelDiversions ends the diversions from a link that has failed. Its changeover moves those flows instead.
func (m *machine) cancelDiversions(from *link) {
	m.diversions = slices.DeleteFunc(m.diversions, func(d *diversion) bool { return d.from == from })
}
