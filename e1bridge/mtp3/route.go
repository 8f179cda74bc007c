package mtp3

import (
	"github.com/isthmus/isthmus/e1bridge/internal/timing"
	"github.com/isthmus/isthmus/e1bridge/mtp"
)

// routeState is what the adjacent point last said of a destination.
type routeState uint8

const (
	allowed    routeState = iota
	restricted            // The route is still used, since there is no other.
	prohibited
)

func (s routeState) String() string { return [...]string{"allowed", "restricted", "prohibited"}[s] }

type route struct {
	destination mtp.PointCode
	state       routeState
	t10         timing.Timer
	reachable   bool // what the user was last told
	congested   uint // the messages queued since the onset of congestion
}

func (m *machine) route(pc mtp.PointCode) *route {
	return find(m.routes, func(r *route) bool { return r.destination == pc })
}

func (m *machine) indicate(r *route, s mtp.Status) {
	m.out = append(m.out, primitive{mtp.Message{DPC: r.destination}, s})
}

// settleRoutes tells the user of each destination that has come or gone.
func (m *machine) settleRoutes() {
	for _, r := range m.routes {
		was := r.reachable
		r.reachable = m.restart.phase == running && r.state != prohibited
		switch {
		case r.reachable && !was:
			m.log.Info("destination reachable", "dpc", r.destination)
			m.indicate(r, mtp.Resumed)
		case was && !r.reachable:
			if !m.stopped {
				m.log.Warn("destination unreachable", "dpc", r.destination, "prohibited", r.state == prohibited)
			}
			m.indicate(r, mtp.Paused)
		}
	}
}

// routeChanged takes TFP, TFR or TFA. A transfer point sends them for every
// destination that it knows, and most are none of ours.
func (m *machine) routeChanged(s signal) {
	r := m.route(s.destination())
	if r == nil || r.destination == m.adjacent {
		return
	}
	r.state = map[heading]routeState{tfa: allowed, tfr: restricted, tfp: prohibited}[s.heading]
	if r.state == allowed {
		r.t10.Stop()
	} else if !r.t10.Running() {
		r.t10.Start(m.now, m.timers.T10)
	}
}

// expireRoutes is the signalling route set test, which makes up for a lost TFA.
func (m *machine) expireRoutes() {
	for _, r := range m.routes {
		if !r.t10.Expired(m.now) {
			continue
		}
		r.t10.Start(m.now, m.timers.T10)
		test := rst
		if r.state == restricted {
			test = rsr
		}
		if via := m.managementLink(); via != nil {
			via.Send(m.encode(mtp.Management, m.adjacent, via.slc, test, destinationField(r.destination)...))
		}
	}
}

// routeCongested takes TFC.
func (m *machine) routeCongested(s signal) {
	if r := m.route(s.destination()); r != nil && r.reachable {
		m.indicate(r, mtp.Congested)
	}
}

// userUnavailable takes UPU.
func (m *machine) userUnavailable(s signal) {
	if r := m.route(s.destination()); r != nil && r.reachable && mtp.Service(s.fields[2]&0x0f) == mtp.ISUP {
		m.indicate(r, mtp.UserUnavailable)
	}
}
