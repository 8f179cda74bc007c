package history

import (
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/lib/varint"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// Step is one record of a call, with restricted numbers and credentials in the clear.
type Step struct {
	At time.Duration // since the call began
	// Record is never a LegClosed, Entered or Ended. A Message has neither ISUP nor CallID, but
	// has its Wire, which for a circuit starts at the message type.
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

// appendStep encodes a record. It returns a SIP message's octets separately, so that they are copied only once.
func appendStep(b varint.Writer, at time.Duration, record call.Record) (head, tail []byte) {
	b = b.Uint(uint64(at))
	switch r := record.(type) {
	case call.Message:
		if r.Circuit == nil {
			b = appendTexts(appendAddress(appendAddress(appendMessage(b, kindSIP, &r), r.Peer), r.Local), r.Transport)
			return b, r.Wire
		}
		b = appendMessage(b, kindISUP, &r).Uint(uint64(r.Circuit.OPC), uint64(r.Circuit.DPC), uint64(r.Circuit.CIC))
		b, _ = r.ISUP.AppendBinary(b) // A message that cannot be encoded is kept by name only.
	case call.LegOpened:
		b = appendTexts(b.Uint(kindLegOpened, uint64(r.Leg)), r.Trunk)
	case call.Identified:
		b = appendTexts(b.Uint(kindIdentified), r.Called, r.Calling).Bool(r.Restricted, r.Emergency)
	case call.Changed:
		b = appendTexts(b.Uint(kindChanged, uint64(r.Leg)), r.Field, r.Before, r.After, r.Rule).Bool(r.Restricted)
	case call.Failed:
		b = appendTexts(b.Uint(kindFailed, uint64(r.Cause)), r.Trunk, r.Why).Bool(r.Redirected)
	case call.Released:
		b = appendTexts(b.Uint(kindReleased, uint64(r.By), uint64(r.Cause)), r.Why)
	case call.Panicked:
		b = b.Uint(kindPanicked) // The details are in the log.
	}
	return b, nil
}

func appendMessage(b varint.Writer, kind uint64, m *call.Message) varint.Writer {
	return appendTexts(b.Uint(kind, uint64(m.Leg)).Bool(m.Sent, m.Private), m.Name, m.Problem)
}

func (r *reader) step() Step {
	s := Step{At: time.Duration(r.Uint())}
	switch kind := r.Uint(); kind {
	case kindSIP, kindISUP:
		m := call.Message{Leg: call.LegID(r.Uint()), Sent: r.Bool(), Private: r.Bool(), Name: r.Text(), Problem: r.Text()}
		if kind == kindSIP {
			m.Peer, m.Local, m.Transport = r.address(), r.address(), r.Text()
		} else {
			m.Circuit = &call.Circuit{OPC: uint32(r.Uint()), DPC: uint32(r.Uint()), CIC: isup.CIC(r.Uint())}
		}
		m.Wire = []byte(r.Rest)
		s.Record = m
	case kindLegOpened:
		s.Record = call.LegOpened{Leg: call.LegID(r.Uint()), Trunk: r.Text()}
	case kindIdentified:
		s.Record = call.Identified{Called: r.Text(), Calling: r.Text(), Restricted: r.Bool(), Emergency: r.Bool()}
	case kindChanged:
		s.Record = call.Changed{
			Leg:    call.LegID(r.Uint()),
			Change: interwork.Change{Field: r.Text(), Before: r.Text(), After: r.Text(), Rule: r.Text(), Restricted: r.Bool()},
		}
	case kindFailed:
		s.Record = call.Failed{Cause: isup.Cause(r.Uint()), Trunk: r.Text(), Why: r.Text(), Redirected: r.Bool()}
	case kindReleased:
		s.Record = call.Released{By: call.Party(r.Uint()), Cause: isup.Cause(r.Uint()), Why: r.Text()}
	case kindPanicked:
		s.Record = call.Panicked{}
	}
	return s
}
