package m3ua

import "github.com/isthmus/isthmus/e1bridge/m3ua/internal/wire"

// manageAsASP turns what a signalling gateway says into events for aspSteps.
func (m *machine) manageAsASP(a *association, in *wire.Message) {
	switch in.Kind {
	case wire.NTFY:
		m.notified(a, in.Status.Value)
	case wire.ASPUPAck:
		if a.peer.standby && m.Arbiter == nil {
			m.fire(a, gotUpAckOnStandby, nil)
		} else {
			m.fire(a, gotUpAck, nil)
		}
	case wire.ASPDNAck:
		m.fire(a, gotDownAck, nil)
	case wire.ASPACAck:
		m.fire(a, gotActiveAck, nil)
	case wire.ASPIAAck:
		m.fire(a, gotInactiveAck, nil)

	// An IPSP makes requests of its own, and may withdraw (RFC 4666 4.3.4.1.2, 4.3.4.4.1).
	case wire.ASPUP:
		a.send(acknowledgement(wire.ASPUPAck, in))
	case wire.ASPAC:
		a.send(acknowledgement(wire.ASPACAck, in))
	case wire.ASPDN:
		a.send(acknowledgement(wire.ASPDNAck, in))
		m.fire(a, gotDownAck, nil)
	case wire.ASPIA:
		a.send(acknowledgement(wire.ASPIAAck, in))
		m.fire(a, gotInactiveAck, nil)
	default:
	}
}

func (m *machine) notified(a *association, status wire.Status) {
	for as, known := range asStatus {
		if status == known && as != a.as {
			a.log.Info("M3UA AS changed state", "from", a.as.String(), "to", as.String())
			a.as = as
		}
	}
	switch status {
	case wire.ASInactive, wire.ASPending, wire.InsufficientASPs:
		m.fire(a, asVacant, nil)
	case wire.ASActive:
		m.fire(a, asServed, nil)
	case wire.AlternateASPActive:
		if m.fire(a, overridden, nil) && m.Arbiter != nil {
			m.onOverride(a)
		}
	}
}
