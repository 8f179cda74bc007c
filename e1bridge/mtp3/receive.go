package mtp3

import (
	"fmt"
	"time"

	"github.com/isthmus/isthmus/e1bridge/mtp"
)

const (
	firstUserPart mtp.Service = 3 // Lower service indicators are MTP's own.
	// unequipped is the cause in a UPU for a user part that we never have.
	unequipped = 1
	// refusalLogPeriod is the least time between two warnings of refused messages.
	refusalLogPeriod = 10 * time.Second
)

// receive is the message discrimination and distribution of Q.704.
func (m *machine) receive(via *link, msu []byte) {
	if err := m.distribute(via, msu); err != nil {
		m.counts.Refused++
		if m.refusalLog.Allow(m.now, refusalLogPeriod) {
			via.log.Warn("signalling message refused", "reason", err.Error(), "total", m.counts.Refused)
		}
	}
}

func (m *machine) distribute(via *link, msu []byte) error {
	msg, err := ParseMessage(msu)
	switch {
	case err != nil:
		return err
	case msg.Network != m.network:
		return fmt.Errorf("its network is %v, and ours %v", msg.Network, m.network)
	case msg.DPC != m.own:
		return fmt.Errorf("it is for point code %v, and we are %v", msg.DPC, m.own)
	case len(msg.Data) == 0:
		return fmt.Errorf("service %d sent nothing after the routing label", msg.Service)
	case msg.Service == mtp.Management:
		return m.manage(via, msg)
	case msg.Service == mtp.Testing:
		return m.receiveTest(via, msg)
	case msg.Service != mtp.ISUP:
		m.refuseService(via, msg)
		return fmt.Errorf("it is for service %d, and we have only ISUP", msg.Service)
	case m.route(msg.OPC) == nil:
		return fmt.Errorf("it is from point code %v, which is not a destination", msg.OPC)
	}
	m.noteTraffic()
	m.out = append(m.out, primitive{message: msg})
	return nil
}

func (m *machine) manage(via *link, msg mtp.Message) error {
	s := signal{heading: heading(msg.Data[0]), fields: msg.Data[1:], slc: msg.SLS, via: via, about: m.link(msg.SLS)}
	p, known := procedures[s.heading]
	switch {
	case !known:
		return fmt.Errorf("management message %#02x is not for an end point", msg.Data[0])
	case len(s.fields) < p.fields:
		return fmt.Errorf("management message %#02x has %d octets after its heading: want %d", msg.Data[0], len(s.fields), p.fields)
	case p.scope != ofAnyone && msg.OPC != m.adjacent:
		return m.notAdjacent(msg.OPC)
	case p.scope == ofLink && s.about == nil:
		return fmt.Errorf("management message %#02x is about link %d, which we do not have", msg.Data[0], s.slc)
	}
	p.run(m, s)
	m.settle()
	return nil
}

func (m *machine) notAdjacent(pc mtp.PointCode) error {
	return fmt.Errorf("it is from point code %v, and the adjacent point is %v", pc, m.adjacent)
}

// refuseService sends UPU. It yields to traffic, so that a flood of messages for
// another user part cannot crowd out ISUP.
func (m *machine) refuseService(via *link, msg mtp.Message) {
	if msg.Service >= firstUserPart && via.Backlog() < congestionOnset {
		fields := append(destinationField(m.own), unequipped<<4|byte(msg.Service))
		via.Send(m.encode(mtp.Management, msg.OPC, via.slc, upu, fields...))
	}
}
