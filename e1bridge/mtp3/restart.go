package mtp3

import (
	"slices"
	"time"

	"github.com/isthmus/isthmus/e1bridge/internal/timing"
)

type phase uint8

const (
	isolated   phase = iota // No link is up.
	restarting              // We have sent TRA, and wait for the far end's.
	running
)

// restart is the state of the MTP restart procedure.
type restart struct {
	phase   phase
	allowed bool // A TRA, the far end's traffic or the expiry of T21 has allowed traffic.
	t21     timing.Timer
	t19     time.Time // when T19 expires
}

func (m *machine) settleRestart() {
	r := &m.restart
	switch via := m.managementLink(); {
	case r.phase == isolated && via != nil:
		r.phase = restarting
		r.t21.Start(m.now, m.timers.T21)
		m.allowTraffic(via)
		// All flows start behind the TRA, and reach other links by changeback, since the far end discards what overtakes the
		// TRA.
		for i := range m.flows {
			m.flows[i].link = via
		}
	case r.phase != isolated && !slices.ContainsFunc(m.links, (*link).up):
		m.isolate()
	}
	if r.phase == restarting && r.allowed {
		r.phase = running
		r.t21.Stop()
	}
}

// allowTraffic sends TRA. Like every message that concerns no link, it bears the
// code of the link that carries it: libss7 accepts no other.
func (m *machine) allowTraffic(via *link) {
	m.sendManagement(via, via.slc, tra)
	m.restart.t19 = m.now.Add(m.timers.T19)
}

// isolate forgets all that was under way, when the last link is lost.
func (m *machine) isolate() {
	dropped := uint64(m.held())
	for _, l := range m.links {
		dropped += countTraffic(l.retrieved.Unacknowledged) + countTraffic(l.retrieved.Unsent)
		l.retrieved.Unacknowledged, l.retrieved.Unsent, l.inhibited = nil, nil, false
		l.changeover.Stop()
	}
	for _, r := range m.routes {
		r.state = allowed
		r.t10.Stop()
	}
	m.flows, m.diversions, m.restart = [slsCount]flow{}, nil, restart{}
	m.counts.Dropped += dropped
	m.log.Info("no signalling link is available", "adjacent", m.adjacent, "dropped", dropped)
}

// restartAllowed takes TRA. One that comes unexpected is from a far end that has
// restarted without our noticing, and waits for ours. T19 keeps two ends from
// answering each other for ever.
func (m *machine) restartAllowed(s signal) {
	m.restart.allowed = true
	if m.restart.phase == running && !m.now.Before(m.restart.t19) {
		m.allowTraffic(s.via)
	}
}

// noteTraffic takes a message for the user as permission to send traffic, in place of a TRA.
func (m *machine) noteTraffic() {
	if m.restart.phase == restarting {
		m.restart.allowed = true
		m.settle()
	}
}

func (m *machine) expireRestart() {
	if m.restart.t21.Expired(m.now) {
		m.log.Info("no TRA from the adjacent point: sending traffic without", "adjacent", m.adjacent)
		m.restart.allowed = true
	}
}
