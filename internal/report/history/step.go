package history

import (
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// Step is one record of a call, with restricted numbers and credentials in the clear.
type Step struct {
	At time.Duration // since the call began
	// Record is no LegClosed, Entered or Ended. A Message has its Wire, which on
	// a circuit starts at the message type, and neither ISUP nor CallID.
	Record call.Record
}

const (
	kindSIP = iota
	kindISUP
	kindLegOpened
	kindIdentified
	kindChanged
	kindFailed
	kindReleased
	kindPanicked
)

// appendStep returns a SIP message's octets as a tail, so that they are copied only once.
func appendStep(b []byte, at time.Duration, record call.Record) (head, tail []byte) {
	b = appendNumbers(b, uint64(at))
	switch r := record.(type) {
	case call.Message:
		if r.Circuit == nil {
			b = appendTexts(appendAddress(appendAddress(appendMessage(b, kindSIP, &r), r.Peer), r.Local), r.Transport)
			return b, r.Wire
		}
		b = appendNumbers(appendMessage(b, kindISUP, &r), uint64(r.Circuit.OPC), uint64(r.Circuit.DPC), uint64(r.Circuit.CIC))
		b, _ = r.ISUP.AppendBinary(b) // one that was never sent for that reason leaves its name
	case call.LegOpened:
		b = appendTexts(appendNumbers(b, kindLegOpened, uint64(r.Leg)), r.Trunk)
	case call.Identified:
		b = appendFlags(appendTexts(append(b, kindIdentified), r.Called, r.Calling), r.Restricted, r.Emergency)
	case call.Changed:
		b = appendFlags(appendTexts(appendNumbers(b, kindChanged, uint64(r.Leg)), r.Field, r.Before, r.After, r.Rule), r.Restricted)
	case call.Failed:
		b = appendFlags(appendTexts(appendNumbers(b, kindFailed, uint64(r.Cause)), r.Trunk, r.Why), r.Redirected)
	case call.Released:
		b = appendTexts(appendNumbers(b, kindReleased, uint64(r.By), uint64(r.Cause)), r.Why)
	case call.Panicked:
		b = append(b, kindPanicked) // the log has the rest
	}
	return b, nil
}

func appendMessage(b []byte, kind uint64, m *call.Message) []byte {
	return appendTexts(appendFlags(appendNumbers(b, kind, uint64(m.Leg)), m.Sent, m.Private), m.Name, m.Problem)
}

func (r *reader) step() Step {
	s := Step{At: time.Duration(r.number())}
	switch kind := r.number(); kind {
	case kindSIP, kindISUP:
		m := call.Message{Leg: call.LegID(r.number()), Sent: r.flag(), Private: r.flag(), Name: r.text(), Problem: r.text()}
		if kind == kindSIP {
			m.Peer, m.Local, m.Transport = r.address(), r.address(), r.text()
		} else {
			m.Circuit = &call.Circuit{OPC: uint32(r.number()), DPC: uint32(r.number()), CIC: isup.CIC(r.number())}
		}
		m.Wire = []byte(*r)
		s.Record = m
	case kindLegOpened:
		s.Record = call.LegOpened{Leg: call.LegID(r.number()), Trunk: r.text()}
	case kindIdentified:
		s.Record = call.Identified{Called: r.text(), Calling: r.text(), Restricted: r.flag(), Emergency: r.flag()}
	case kindChanged:
		s.Record = call.Changed{
			Leg:    call.LegID(r.number()),
			Change: interwork.Change{Field: r.text(), Before: r.text(), After: r.text(), Rule: r.text(), Restricted: r.flag()},
		}
	case kindFailed:
		s.Record = call.Failed{Cause: isup.Cause(r.number()), Trunk: r.text(), Why: r.text(), Redirected: r.flag()}
	case kindReleased:
		s.Record = call.Released{By: call.Party(r.number()), Cause: isup.Cause(r.number()), Why: r.text()}
	case kindPanicked:
		s.Record = call.Panicked{}
	}
	return s
}
