package telemetry

import (
	"encoding/binary"
	"slices"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/isup"
)

// entryReader takes an entry of a journal apart, in the order in which it was written.
type entryReader struct{ rest []byte }

func (r *entryReader) head() (time.Duration, eventKind) {
	r.octets(entryHeader)
	return time.Duration(r.number()) * time.Microsecond, eventKind(r.octet())
}

func (r *entryReader) octets(n int) (b []byte) {
	b, r.rest = slices.Clip(r.rest[:n]), r.rest[n:]
	return b
}

func (r *entryReader) number() int {
	n, size := binary.Uvarint(r.rest)
	r.octets(size)
	return int(n)
}

func (r *entryReader) octet() byte  { return r.octets(1)[0] }
func (r *entryReader) flag() bool   { return r.octet() != 0 }
func (r *entryReader) text() string { return string(r.octets(r.number())) }

// message returns one whose ISUP shares the journal's memory.
func (r *entryReader) message() call.Message {
	m := call.Message{Leg: call.LegID(r.number()), Sent: r.flag(), Name: r.text(), Problem: r.text()}
	if r.flag() {
		m.Circuit = &call.Circuit{OPC: uint32(r.number()), DPC: uint32(r.number()), CIC: isup.CIC(r.number())}
	}
	switch r.octet() {
	case opaque:
		m.ISUP, _ = isup.Decode(r.rest) // as it did before
	case parameters:
		m.ISUP = &isup.Message{Type: isup.MessageType(r.octet()), Parameters: make([]isup.RawParameter, 0, min(len(r.rest)/3, 16))}
		for len(r.rest) > 0 {
			m.ISUP.Parameters = append(m.ISUP.Parameters, isup.RawParameter{Code: isup.ParameterCode(r.octet()), Value: r.octets(r.number())})
		}
	}
	return m
}

func (r *entryReader) change() (c call.Changed) {
	c.Leg, c.Restricted, c.Field, c.Before, c.After, c.Rule = call.LegID(r.number()), r.flag(), r.text(), r.text(), r.text(), r.text()
	return c
}

func (r *entryReader) failure() call.Failed {
	return call.Failed{Cause: isup.Cause(r.octet()), Trunk: r.text(), Why: r.text()}
}

func (r *entryReader) panicked() call.Panicked {
	return call.Panicked{Value: r.text(), Stack: r.text()}
}
