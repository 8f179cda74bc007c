package mtp2

import (
	"slices"
	"time"

	"github.com/isthmus/isthmus/e1bridge/internal/timing"
)

// maxEvents bounds the events that wait for level 3. Messages alone never reach
// it, since the link goes busy first.
const maxEvents = 2 * busyOnset

// machine is one end of a link. Call advance with the time before anything else.
type machine struct {
	timers Timers
	now    time.Time
	state  State
	cause  string
	counts Counts
	events []Event

	// Level 3 sets wanted and emergency, and the line sets alarmed.
	wanted, emergency, alarmed bool

	phase      timing.Timer // whichever of T1 to T4 belongs to the state
	t5, t6, t7 timing.Timer

	// heard is the far end's last FISU or LSSU, and heardValid says that nothing has come since. Some peers and cards pass
	// on only changes, so the unit is processed again in each new state.
	heard      Unit
	heardValid bool
	status     [1]byte // the memory of heard.Body

	alignment alignment
	suerm     suerm
	tx        transmitter
	rx        receiver
}

func newMachine(t Timers) *machine {
	return &machine{timers: t, tx: newTransmitter(), rx: newReceiver()}
}

// advance sets the time, and acts on the timers that have run out.
func (m *machine) advance(now time.Time) {
	m.now = now
	if m.phase.Expired(now) {
		m.handle(m.phaseExpiry())
	}
	if m.t5.Expired(now) {
		m.announceBusy()
	}
	if m.t6.Expired(now) {
		m.handle(t6Expired)
	}
	if m.t7.Expired(now) {
		m.handle(t7Expired)
	}
}

// deadline returns when advance is next needed, or the zero time.
func (m *machine) deadline() time.Time {
	return m.phase.Sooner(m.t5.Sooner(m.t6.Sooner(m.t7.Sooner(time.Time{}))))
}

// handle gives an input to the table of states.
func (m *machine) handle(in input) {
	from := m.state
	to, ok := states[from].moves[in]
	switch {
	case ok:
		m.enter(to)
	case slices.Contains(states[from].fails, in):
		m.cause = causes[in]
		m.enter(OutOfService)
	default:
		return
	}
	if m.state != from {
		m.processAgain()
	}
}

// enter changes the state, sets its timers and tells level 3.
func (m *machine) enter(to State) {
	from := m.state
	m.state = to
	switch to {
	case OutOfService:
		m.wanted = false
		m.phase.Stop()
		if from.established() {
			m.counts.Failures++
		}
		m.events = append(m.events, Event{Kind: Failed, Cause: m.cause})
	case NotAligned:
		m.alignment, m.suerm, m.tx, m.rx = alignment{}, suerm{}, newTransmitter(), newReceiver()
		m.phase.Start(m.now, m.timers.T2)
	case Aligned:
		m.noteEmergency()
		m.phase.Start(m.now, m.timers.T3)
	case Proving:
		m.beginProving()
	case AlignedReady:
		m.phase.Start(m.now, m.timers.T1)
	case InService, RemoteOutage:
		m.phase.Stop()
		m.report(from, to)
	}
	m.t5.Stop()
	m.t6.Stop()
	m.restartT7()
	if m.rx.busy {
		m.announceBusy()
	}
}

// report tells level 3 of a move to an established state.
func (m *machine) report(from, to State) {
	if !from.established() {
		m.cause = ""
		m.events = append(m.events, Event{Kind: Established})
	}
	switch {
	case to == RemoteOutage:
		m.events = append(m.events, Event{Kind: Blocked})
	case from == RemoteOutage:
		m.events = append(m.events, Event{Kind: Unblocked})
	}
}

// start begins alignment, as soon as the line is free of alarms.
func (m *machine) start() {
	m.wanted = true
	if !m.alarmed {
		m.handle(start)
	}
}

func (m *machine) stop() {
	m.wanted = false
	m.handle(stop)
}

func (m *machine) setAlarm(raised bool) {
	m.alarmed = raised
	switch {
	case raised:
		m.heardValid = false
		m.handle(alarm)
	case m.wanted:
		m.handle(start)
	}
}

// poll takes the oldest event.
func (m *machine) poll() (Event, bool) {
	if len(m.events) == 0 {
		return Event{}, false
	}
	e := m.events[0]
	m.events[0], m.events = Event{}, m.events[1:]
	if m.rx.busy && len(m.events) <= busyAbatement {
		m.endBusy()
	}
	return e, true
}
