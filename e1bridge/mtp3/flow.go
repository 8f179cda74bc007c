package mtp3

import (
	"fmt"
	"slices"

	"github.com/isthmus/isthmus/e1bridge/mtp"
)

// Messages that wait for one link, or for a diversion to end. A link sends
// some 300 ISUP messages a second.
const (
	congestionOnset = 256
	maxBacklog      = 2048
	// congestionEvery is how many messages share one indication of congestion.
	congestionEvery = 8
)

// lane is the traffic of one SLS. It stays in order by leaving a link only when
// all that it gave that link has arrived or has been taken back.
type lane struct {
	link      *link      // that has its latest messages, or nil if none has any
	diversion *diversion // that is taking it off an available link
	held      [][]byte
}

func (n *lane) flowing() bool {
	return n.link != nil && n.link.state == linkAvailable && n.diversion == nil
}

func (m *machine) held() (n int) {
	for i := range m.lanes {
		n += len(m.lanes[i].held)
	}
	return n
}

// transfer is message routing.
func (m *machine) transfer(msg mtp.Message) error {
	if msg.OPC != m.own || msg.Network != m.network || msg.Service != mtp.ISUP {
		return fmt.Errorf("message of service %d from %v in the %v network: this is ISUP of %v in the %v one",
			msg.Service, msg.OPC, msg.Network, m.own, m.network)
	}
	msu, err := AppendMessage(make([]byte, 0, headerLen+len(msg.Data)), msg)
	if err != nil {
		return err
	}
	r := m.route(msg.DPC)
	if r == nil || !r.reachable {
		return mtp.ErrUnreachable
	}
	n := &m.lanes[msg.SLS%slsCount]
	waiting := n.link.Backlog()
	if !n.flowing() {
		waiting += m.held()
	}
	if waiting >= maxBacklog {
		return mtp.ErrCongested
	}
	r.congested++
	if waiting < congestionOnset {
		r.congested = 0
	} else if r.congested%congestionEvery == 1 {
		m.indicate(r, mtp.Congested)
	}
	n.held = append(n.held, msu)
	n.flush()
	return nil
}

func (n *lane) flush() {
	if n.flowing() {
		for _, msu := range n.held {
			n.link.Send(msu)
		}
		clear(n.held)
		n.held = n.held[:0]
	}
}

// usable returns the links that share the traffic. Inhibited ones do only when
// there is no other, since the calls matter more than the maintenance.
func (m *machine) usable() []*link {
	up := slices.DeleteFunc(slices.Clone(m.links), func(l *link) bool { return !l.up() })
	if slices.ContainsFunc(up, func(l *link) bool { return !l.inhibited }) {
		return slices.DeleteFunc(up, func(l *link) bool { return l.inhibited })
	}
	return up
}

// placeOf orders the SLS values for dealing among the links. An exchange prefers
// either its odd circuits or its even ones, so the lowest bit alone would put
// all its calls on one of two links.
func placeOf(sls int) int { return sls ^ sls>>3 }

// settleLanes gives each lane a link, or starts it on its way to the one it should have.
func (m *machine) settleLanes() {
	usable := m.usable()
	if len(usable) == 0 {
		return
	}
	homeless := 0
	for sls := range m.lanes {
		n, want := &m.lanes[sls], m.links[placeOf(sls)%len(m.links)]
		if !slices.Contains(usable, want) {
			want = usable[homeless%len(usable)]
			homeless++
		}
		switch {
		case n.link == nil:
			n.link = want
		case n.link != want && n.flowing() && want.state == linkAvailable:
			n.flush()
			n.diversion = m.divert(n.link, want)
		}
		n.flush()
	}
	m.declareDiversions()
}

// release lets the lanes that a condition picks choose their link anew.
func (m *machine) release(picked func(*lane) bool) {
	for i := range m.lanes {
		if n := &m.lanes[i]; picked(n) {
			n.link, n.diversion = nil, nil
		}
	}
}
