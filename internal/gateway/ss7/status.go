package ss7

import (
	"github.com/isthmus/isthmus/e1bridge"
	"github.com/isthmus/isthmus/e1bridge/m3ua"
	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/e1bridge/mtp3"
	"github.com/isthmus/isthmus/e1bridge/span"
	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/isup"
)

// Status is a trunk's state at one moment, as the admin API shows it.
type Status struct {
	OPC       mtp.PointCode     `json:"opc"`
	DPC       mtp.PointCode     `json:"dpc"`
	Network   string            `json:"network"`
	Bearer    config.BearerType `json:"bearer"`
	Reachable bool              `json:"reachable"`
	Congested bool              `json:"congested"`
	// Standby is set while another node of the cluster serves the circuits.
	Standby bool `json:"standby,omitempty"`

	// Each circuit is counted in one of these, except on standby. An idle circuit could take an outgoing call now.
	Idle        int `json:"idle"`
	Busy        int `json:"busy"`
	Unavailable int `json:"unavailable"`

	M3UA     *m3ua.Status    `json:"m3ua,omitempty"`
	Linkset  *mtp3.Status    `json:"linkset,omitempty"`
	Spans    []SpanStatus    `json:"spans,omitempty"`
	Circuits []CircuitStatus `json:"circuits"`
}

// SpanStatus is the state of a span that has a link or a circuit of the trunk.
type SpanStatus struct {
	Name      string     `json:"name"`
	Alarm     span.Alarm `json:"alarm"`
	Lost      uint64     `json:"lost"`
	Late      uint64     `json:"late"`
	Malformed uint64     `json:"malformed"`
	Foreign   uint64     `json:"foreign"`
}

// CircuitStatus is a circuit's state.
type CircuitStatus struct {
	CIC   isup.CIC `json:"cic"`
	State string   `json:"state"`
	// Call is "incoming" or "outgoing" if the circuit has a call.
	Call string `json:"call,omitempty"`
	// These list the reasons for blocking: "maintenance" and "hardware".
	BlockedLocally  []string `json:"blocked_locally,omitempty"`
	BlockedRemotely []string `json:"blocked_remotely,omitempty"`
	// Pending lists the actions that the far end has not acknowledged yet.
	Pending []Action `json:"pending,omitempty"`
}

// Status returns a trunk's state, or nil if the trunk is not one of the stack's.
func (s *Stack) Status(name string) *Status {
	t, ok := s.trunks[name]
	if !ok {
		return nil
	}
	live, _ := t.path.exchange.Status(name) // The exchange was built with this trunk.
	status := &Status{OPC: t.OPC, DPC: t.DPC, Network: t.Network.String(), Bearer: t.Bearer.Type, Reachable: live.Reachable, Congested: live.Congested, Standby: live.Standby}
	for _, c := range live.Circuits {
		status.add(c)
	}
	switch p := t.path.provider.(type) {
	case *m3ua.Endpoint:
		status.M3UA = new(p.Status())
	case *mtp3.Linkset:
		status.Linkset = new(p.Status())
	}
	for _, name := range t.spans {
		e1 := s.spans[name].Status()
		status.Spans = append(status.Spans, SpanStatus{name, e1.Alarm, e1.Lost, e1.Late, e1.Malformed, e1.Foreign})
	}
	return status
}

func (s *Status) add(c e1bridge.CircuitStatus) {
	row := CircuitStatus{CIC: c.CIC, State: c.State, BlockedLocally: reasons(c.Local), BlockedRemotely: reasons(c.Remote), Pending: pending(c)}
	switch {
	case s.Standby:
	case c.Busy:
		s.Busy++
		row.Call = "outgoing"
		if c.Incoming {
			row.Call = "incoming"
		}
	case c.Usable:
		s.Idle++
	default:
		s.Unavailable++
	}
	s.Circuits = append(s.Circuits, row)
}

func reasons(b e1bridge.Blocking) (list []string) {
	if b.Maintenance {
		list = append(list, "maintenance")
	}
	if b.Hardware {
		list = append(list, "hardware")
	}
	return list
}
