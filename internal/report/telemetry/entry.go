package telemetry

import (
	"slices"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/lib/varint"
	"github.com/isthmus/isthmus/isup"
)

// entryReader takes an entry of a journal apart, in the order in which it was written.
type entryReader struct{ varint.Reader[[]byte] }

func readEntry(entry journal) (r entryReader, at time.Duration, kind eventKind) {
	r.Rest = entry[entryHeader:]
	at, kind = time.Duration(r.Uint())*time.Microsecond, eventKind(r.Uint())
	return r, at, kind
}

// message reads a message, whose ISUP shares the journal's memory.
func (r *entryReader) message() call.Message {
	m := call.Message{Leg: call.LegID(r.Uint()), Sent: r.Bool(), Name: r.Text(), Problem: r.Text()}
	if r.Bool() {
		m.Circuit = &call.Circuit{OPC: uint32(r.Uint()), DPC: uint32(r.Uint()), CIC: isup.CIC(r.Uint())}
	}
	switch r.Uint() {
	case opaque:
		m.ISUP, _ = isup.Decode(r.Rest) // These octets have been decoded before.
	case parameters:
		m.ISUP = &isup.Message{Type: isup.MessageType(r.Uint()), Parameters: make([]isup.RawParameter, 0, min(len(r.Rest)/3, 16))}
		for len(r.Rest) > 0 {
			m.ISUP.Parameters = append(m.ISUP.Parameters, isup.RawParameter{Code: isup.ParameterCode(r.Uint()), Value: slices.Clip(r.Bytes())})
		}
	}
	return m
}

func (r *entryReader) change() (c call.Changed) {
	c.Leg, c.Restricted, c.Field, c.Before, c.After, c.Rule = call.LegID(r.Uint()), r.Bool(), r.Text(), r.Text(), r.Text(), r.Text()
	return c
}

func (r *entryReader) failure() call.Failed {
	return call.Failed{Cause: isup.Cause(r.Uint()), Trunk: r.Text(), Why: r.Text()}
}

func (r *entryReader) panicked() call.Panicked {
	return call.Panicked{Value: r.Text(), Stack: r.Text()}
}
