package mtp3

import (
	"log/slog"

	"github.com/isthmus/isthmus/e1bridge/internal/timing"
	"github.com/isthmus/isthmus/e1bridge/mtp2"
)

// drainLimit is more events than level 2 holds. It keeps a far end that never
// pauses from starving the timers and the other links.
const drainLimit = 2048

// linkState is a link's state as level 3 sees it.
type linkState uint8

const (
	linkFailed    linkState = iota // The link waits for T17, and for the end of its changeover.
	linkAligning                   // The link waits for level 2.
	linkTesting                    // The link waits for SLTA.
	linkAvailable                  // The link carries traffic.
	linkStalled                    // The far end has a processor outage, and the link's traffic waits for T1.
	linkBlocked                    // The outage has outlasted T1, and the traffic has left the link.
)

func (s linkState) String() string {
	return [...]string{"failed", "aligning", "testing", "available", "blocked", "blocked"}[s]
}

type link struct {
	level2
	slc   uint8
	log   *slog.Logger
	state linkState
	// timer is T17 of a failed link, T1 of a stalled one, and otherwise the link test's.
	timer  timing.Timer
	test   linkTest
	cause  string // the cause of the last failure that was logged
	halted string // why we stopped level 2, until it reports that

	inhibited bool // The far end has inhibited the link.
	forced    bool // We have sent LFU to end the inhibition.

	changeover timing.Timer   // T2
	order      *signal        // the far end's changeover order, until level 2 has stopped
	retrieved  mtp2.Retrieval // the link's messages, which wait for the far end's FSN
	hasBSNT    bool           // retrieved.BSNT is from the link's last time in service.
}

// up reports whether the link has passed its test, and has its share of the traffic.
func (l *link) up() bool { return l.state == linkAvailable || l.state == linkStalled }

func (l *link) align() {
	l.state = linkAligning
	l.Start()
}

func (m *machine) link(slc uint8) *link {
	return find(m.links, func(l *link) bool { return l.slc == slc })
}

// managementLink returns a link for a management message, or nil.
func (m *machine) managementLink() *link {
	return find(m.links, func(l *link) bool { return l.state == linkAvailable })
}

// drain takes a link's events.
func (m *machine) drain(l *link) {
	for range drainLimit {
		e, ok := l.Poll()
		if !ok {
			return
		}
		switch e.Kind {
		case mtp2.Received:
			m.receive(l, e.MSU)
			continue
		case mtp2.Established:
			l.hasBSNT = false
			m.firstTest(l)
		case mtp2.Failed:
			m.failed(l, e.Cause)
		case mtp2.Blocked:
			m.blocked(l)
		case mtp2.Unblocked:
			m.unblocked(l)
		}
		m.settle()
	}
}

// halt takes a link out of service. Its Failed event follows all that it received.
func (l *link) halt(cause string) {
	l.halted = cause
	l.Stop()
}

func (m *machine) failed(l *link, cause string) {
	if l.halted != "" {
		cause = l.halted
	}
	established, hadTraffic := l.state >= linkTesting, l.up()
	if cause != l.cause || hadTraffic {
		l.log.Warn("signalling link out of service", "cause", cause)
	}
	l.state, l.cause, l.halted = linkFailed, cause, ""
	l.timer.Start(m.now, m.timers.T17)
	if established {
		m.beginChangeover(l, hadTraffic)
	}
}

func (m *machine) blocked(l *link) {
	l.log.Warn("signalling link blocked by a processor outage at the far end")
	if l.state == linkAvailable {
		l.state = linkStalled
		l.timer.Start(m.now, m.timers.T1)
	} else {
		l.state = linkBlocked
		l.timer.Stop()
	}
}

// unblocked carries on after a short outage, in which nothing was lost.
func (m *machine) unblocked(l *link) {
	if l.state == linkStalled {
		m.passed(l)
	} else {
		m.firstTest(l)
	}
}

func (m *machine) expireLink(l *link) {
	if l.changeover.Expired(m.now) {
		l.log.Warn("changeover not acknowledged")
		m.endChangeover(l)
	}
	if !l.timer.Expired(m.now) {
		return
	}
	switch l.state {
	case linkFailed:
		if l.changeover.Running() {
			l.timer = l.changeover
		} else {
			l.align()
		}
	case linkStalled:
		m.timeControlledChangeover(l)
	case linkTesting, linkAvailable:
		m.testAgain(l)
	case linkAligning, linkBlocked:
	}
}
