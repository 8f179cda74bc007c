package mtp3

import (
	"log/slog"
	"slices"
	"time"

	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/e1bridge/mtp2"
	"github.com/isthmus/isthmus/internal/lib/loglimit"
)

// level2 is what the machine needs of an [mtp2.Link].
type level2 interface {
	Start()
	Stop()
	SetEmergency(bool)
	Send(msu []byte)
	Expedite(msu []byte)
	Backlog() int
	Poll() (mtp2.Event, bool)
	Retrieve() (mtp2.Retrieval, bool)
	Status() mtp2.Status
}

// machine is level 3. It has no clock, lock or goroutine: step tells it the
// time, and it leaves in out what the user is to be told.
type machine struct {
	own, adjacent mtp.PointCode
	network       mtp.Network
	timers        Timers
	log           *slog.Logger
	now           time.Time

	links      []*link
	routes     []*route
	flows      [slsCount]flow
	diversions []*diversion
	code       uint8 // the last changeback code
	restart    restart
	stopped    bool

	out        []primitive
	counts     Counts
	refusalLog loglimit.Limiter
}

// primitive is a message for the user or, if that has no Data, a status of its DPC.
type primitive struct {
	message mtp.Message
	status  mtp.Status
}

func (p primitive) deliver(u mtp.User) {
	if p.message.Data != nil {
		u.Receive(p.message)
	} else {
		u.Indicate(p.message.DPC, p.status)
	}
}

// newMachine takes a valid Config, and level 2 of each of its links.
func newMachine(c Config, below []level2) *machine {
	_ = c.Timers.resolve()
	m := &machine{own: c.PointCode, adjacent: c.Adjacent, network: c.Network, timers: c.Timers, log: c.Logger}
	for i, l := range c.Links {
		m.links = append(m.links, &link{level2: below[i], slc: l.SLC, log: m.log.With("slc", l.SLC, "line", l.Line.String())})
	}
	if len(c.Destinations) == 0 {
		c.Destinations = []mtp.PointCode{c.Adjacent}
	}
	for _, pc := range c.Destinations {
		m.routes = append(m.routes, &route{destination: pc})
	}
	return m
}

func (m *machine) start() {
	m.settle()
	for _, l := range m.links {
		l.align()
	}
}

// stop takes every link out of service.
func (m *machine) stop() {
	m.stopped = true
	for _, l := range m.links {
		l.Stop()
		l.state = linkFailed
	}
	m.settle()
}

// step takes level 2's events, and then acts on the timers that have run out.
func (m *machine) step(now time.Time) {
	m.now = now
	for _, l := range m.links {
		m.drain(l)
	}
	for _, l := range m.links {
		m.expireLink(l)
	}
	m.expireDiversions()
	m.expireRoutes()
	m.expireRestart()
	m.settle()
}

// settle updates the restart, the flows and the routes after a change of any link.
func (m *machine) settle() {
	m.settleRestart()
	m.settleInhibits()
	m.settleFlows()
	m.settleRoutes()
	for _, l := range m.links {
		l.SetEmergency(m.restart.phase == isolated)
	}
}

// deadline returns when step is next needed, or the zero time.
func (m *machine) deadline() (due time.Time) {
	due = m.restart.t21.Sooner(due)
	for _, l := range m.links {
		due = l.timer.Sooner(due)
		due = l.changeover.Sooner(due)
	}
	for _, d := range m.diversions {
		due = d.timer.Sooner(due)
	}
	for _, r := range m.routes {
		due = r.t10.Sooner(due)
	}
	return due
}

// backlog returns how many messages the far end has yet to acknowledge.
func (m *machine) backlog() (n int) {
	for _, l := range m.links {
		n += l.Backlog() + len(l.retrieved.Unacknowledged) + len(l.retrieved.Unsent)
	}
	return n + m.held()
}

// encode returns a message of level 3's own, whose fields always fit.
func (m *machine) encode(service mtp.Service, to mtp.PointCode, slc uint8, h heading, fields ...byte) []byte {
	data := append([]byte{byte(h)}, fields...)
	msu, _ := AppendMessage(nil, mtp.Message{OPC: m.own, DPC: to, Service: service, Network: m.network, SLS: slc, Data: data})
	return msu
}

// sendManagement sends the adjacent point a management message, ahead of the traffic.
func (m *machine) sendManagement(via *link, slc uint8, h heading, fields ...byte) {
	via.Expedite(m.encode(mtp.Management, m.adjacent, slc, h, fields...))
}

// answer replies by the link that a signal came by, and about the same link.
func (m *machine) answer(s signal, h heading, fields ...byte) {
	m.sendManagement(s.via, s.slc, h, fields...)
}

// find returns the first item that meets a test, or nil.
func find[T any](items []*T, test func(*T) bool) *T {
	if i := slices.IndexFunc(items, test); i >= 0 {
		return items[i]
	}
	return nil
}
