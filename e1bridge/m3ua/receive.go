package m3ua

import (
	"fmt"
	"time"

	"github.com/isthmus/isthmus/e1bridge/m3ua/internal/wire"
)

// receive acts on a message, and leaves what it holds for the user in m.received.
// Neither its stream nor its payload protocol identifier matters.
func (m *machine) receive(a *association, raw []byte) {
	if a.gone {
		return
	}
	a.heardAt, a.probedAt = m.now, time.Time{}
	in, fault := wire.Parse(raw)
	if fault == nil {
		fault = m.checkScope(&in)
	}
	switch {
	case fault != nil:
	case in.Kind == wire.DATA:
		var deliver bool
		deliver, fault = m.admitData(a)
		if deliver {
			m.counters.Received++
			delete(a.audited, in.Data.OPC)
			m.received = append(m.received, in.Data)
		}
	default:
		fault = m.manage(a, &in)
		m.settle()
	}
	if fault != nil {
		m.refuse(a, &in, raw, fault)
	}
}

// checkScope refuses what is meant for another network or application server.
// A message that names none is for ours.
func (m *machine) checkScope(in *wire.Message) *wire.Error {
	switch {
	case in.Kind == wire.ERR:
		return nil
	case in.Appearance.Present && m.appearance.Present && in.Appearance != m.appearance:
		return wire.Errorf(wire.InvalidAppearance, "%v has %d, want %d", in.Kind, in.Appearance.Value, m.appearance.Value)
	case in.Contexts == nil || m.contexts == nil || in.Contexts.Has(m.contexts.First()):
		return nil
	case in.Kind != wire.ASPAC && in.Kind != wire.ASPIA:
		return wire.Errorf(wire.InvalidContext, "%v has %d, want %d", in.Kind, in.Contexts.First(), m.contexts.First())
	case !m.listens(): // In an IPSP double exchange, the context is the peer's own.
		return nil
	case in.Kind == wire.ASPAC: // RFC 4666 4.3.4.3 gives this error code.
		return wire.Errorf(wire.NoConfiguredAS, "ASPAC has routing context %d, want %d", in.Contexts.First(), m.contexts.First())
	default:
		return wire.Errorf(wire.InvalidContext, "ASPIA has %d, want %d", in.Contexts.First(), m.contexts.First())
	}
}

func (m *machine) admitData(a *association) (bool, *wire.Error) {
	if a.state != active && m.fire(a, gotData, nil) {
		m.settle()
	}
	switch {
	case a.state == active || m.now.Before(a.acceptDataUntil):
		return true, nil
	case m.listens():
		return false, unexpected(wire.DATA, a.state)
	default: // An inactive ASP discards DATA silently (RFC 4666 3.8.1).
		m.counters.Discarded++
		return false, nil
	}
}

// manage acts on any message but DATA.
func (m *machine) manage(a *association, in *wire.Message) *wire.Error {
	switch in.Kind {
	case wire.ERR:
		m.counters.PeerErrors++
		a.peer.problem = fmt.Errorf("the peer reports: %v", in.Code.Value)
		a.warn(m.now, "M3UA peer reports an error", "error", in.Code.Value.String())
		m.fire(a, gotError, nil)
	case wire.BEAT:
		a.send(wire.Message{Kind: wire.BEATAck, Heartbeat: in.Heartbeat})
	case wire.BEATAck:
		a.answersBeats = true
	case wire.DUNA, wire.DAVA, wire.DRST, wire.SCON, wire.DUPU, wire.DAUD:
		return m.manageRoutes(a, in)
	default:
		if m.listens() {
			return m.manageAsSGP(a, in)
		}
		m.manageAsASP(a, in)
	}
	return nil
}

func unexpected(kind wire.Kind, s state) *wire.Error {
	return wire.Errorf(wire.UnexpectedMessage, "%v while the ASP is %v", kind, s)
}

// refuse answers with an ERR, unless the message is or may be an ERR itself (RFC 4666 3.8.1).
func (m *machine) refuse(a *association, in *wire.Message, raw []byte, fault *wire.Error) {
	const diagnosticLength = 40
	m.counters.Refused++
	a.warn(m.now, "M3UA message is refused", "error", fault.Error())
	if in.Kind == wire.ERR {
		return
	}
	out := wire.Message{Kind: wire.ERR, Code: wire.Some(fault.Code), Diagnostic: raw[:min(len(raw), diagnosticLength)]}
	switch fault.Code {
	case wire.InvalidAppearance:
		out.Appearance = in.Appearance
	case wire.InvalidContext, wire.NoConfiguredAS, wire.UnexpectedMessage:
		out.Contexts = in.Contexts[:min(len(in.Contexts), wire.MaxLength/2)]
	default:
	}
	a.send(out)
}
