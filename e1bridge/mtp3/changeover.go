package mtp3

import (
	"slices"

	"github.com/isthmus/isthmus/e1bridge/mtp"
)

// beginChangeover retrieves the messages of a link that has failed. If it had
// traffic, that waits until the far end has said what arrived.
func (m *machine) beginChangeover(l *link, hadTraffic bool) {
	l.retrieved, l.hasBSNT = l.Retrieve()
	m.cancelDiversions(l)
	if hadTraffic {
		l.changeover.Start(m.now, m.timers.T2)
	} else {
		l.retrieved.Unacknowledged, l.retrieved.Unsent = nil, nil
	}
	if order := l.order; order != nil {
		l.order = nil
		m.changeoverOrdered(*order)
	} else if via := m.managementLink(); hadTraffic && via != nil {
		m.sendManagement(via, l.slc, coo, l.retrieved.BSNT)
	}
}

// changeoverOrdered takes COO or ECO.
func (m *machine) changeoverOrdered(s signal) {
	switch l := s.about; {
	case l.state >= linkTesting:
		// The answer waits until level 2 has stopped and all that it accepted has
		// been passed on, since what the far end diverts must come after that.
		l.order = &s
		l.halt("the far end ordered a changeover")
		return
	case l.hasBSNT:
		m.answer(s, coa, l.retrieved.BSNT)
	default:
		m.answer(s, eca)
	}
	m.changeoverAcknowledged(s)
}

// changeoverAcknowledged takes COA or ECA, or a changeover order that crossed ours.
func (m *machine) changeoverAcknowledged(s signal) {
	if l := s.about; l.changeover.Running() {
		if s.heading == coo || s.heading == coa {
			l.retrieved.Update(s.fields[0])
		}
		m.endChangeover(l)
	}
}

// timeControlledChangeover moves the traffic off a link whose far end is in a
// processor outage. An order would make it fail the link, so none is sent.
func (m *machine) timeControlledChangeover(l *link) {
	r, ok := l.Retrieve()
	if !ok {
		return // The outage has just ended, and its event is on the way.
	}
	l.state, l.retrieved = linkBlocked, r
	m.cancelDiversions(l)
	m.endChangeover(l)
}

// endChangeover puts the messages that the far end lacks back at the head of their flows. Those that it may or may not have
// are dropped: ISUP recovers from a loss, and a repeated message could start a second call.
func (m *machine) endChangeover(l *link) {
	var back [slsCount][][]byte
	diverted, via := 0, m.managementLink()
	for _, msu := range l.retrieved.Unsent {
		switch msg, _ := ParseMessage(msu); {
		case msg.Service == mtp.ISUP:
			back[msg.SLS] = append(back[msg.SLS], msu)
			diverted++
		case msg.Service == mtp.Management && heading(msg.Data[0]) != cbd && via != nil:
			via.Expedite(msu)
		}
	}
	for sls, msus := range back {
		m.flows[sls].held = slices.Concat(msus, m.flows[sls].held)
	}
	doubtful := countTraffic(l.retrieved.Unacknowledged)
	m.counts.Changeovers++
	m.counts.Dropped += doubtful
	l.log.Info("changeover complete", "retrieved", diverted, "dropped", doubtful)

	l.changeover.Stop()
	l.retrieved.Unacknowledged, l.retrieved.Unsent = nil, nil
	m.release(func(n *flow) bool { return n.link == l })
}

// countTraffic returns how many of the messages are the user's.
func countTraffic(msus [][]byte) (n uint64) {
	for _, msu := range msus {
		if msg, _ := ParseMessage(msu); msg.Service == mtp.ISUP {
			n++
		}
	}
	return n
}
