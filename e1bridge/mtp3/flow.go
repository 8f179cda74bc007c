package mtp3

import (
	"fmt"
	"slices"

	"github.com/isthmus/isthmus/e1bridge/mtp"
)

// These limits count the messages that wait for one link, or for a diversion to end. A link sends some 300 ISUP messages a
// second.
const (
	congestionOnset = 256
	maxBacklog      = 2048
	// congestionEvery is how many messages share one indication of congestion.
	congestionEvery = 8
)

// flow is the traffic of one SLS. It stays in order by leaving a link only when all that it gave that link has arrived or
// has been retrieved.
type flow struct {
	link      *link      // the link that has its latest messages, or nil
	diversion *diversion // the diversion that is taking it off an available link, or nil
	held      [][]byte
}

func (n *flow) running() bool {
	return n.link != nil && n.link.state == linkAvailable && n.diversion == nil
}

func (m *machine) held() (n int) {
	for i := range m.flows {
		n += len(m.flows[i].held)
	}
	return n
}

// transfer is the message routing function of Q.704.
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
	n := &m.flows[msg.SLS%slsCount]
	waiting := n.link.Backlog()
	if !n.running() {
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

func (n *flow) flush() {
	if n.running() {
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

// settleFlows gives each flow a link, or starts its diversion to the link that it should have.
func (m *machine) settleFlows() {
	usable := m.usable()
	if len(usable) == 0 {
		return
	}
	displaced := 0
	for sls := range m.flows {
		n, want := &m.flows[sls], m.links[placeOf(sls)%len(m.links)]
		if !slices.Contains(usable, want) {
			want = usable[displaced%len(usable)]
			displaced++
		}
		switch {
		case n.link == nil:
			n.link = want
		case n.link != want && n.running() && want.state == linkAvailable:
			n.flush()
			n.diversion = m.divert(n.link, want)
		}
		n.flush()
	}
	m.declareDiversions()
}

// release lets the flows that meet a condition choose their link anew.
func (m *machine) release(picked func(*flow) bool) {
	for i := range m.flows {
		if n := &m.flows[i]; picked(n) {
			n.link, n.diversion = nil, nil
		}
	}
}
