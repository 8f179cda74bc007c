package telemetry

import (
	"encoding/binary"
	"iter"
	"math"
	"slices"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/isup"
)

// journal holds the events of a call's spans until those are written, which for
// most calls is never. So nothing in it is formatted or masked yet. As bytes it
// pins no message, and gives the garbage collector nothing to follow.
//
// An entry is its span and its length, in two octets each, and then its time,
// its kind and that kind's fields.
type journal []byte

const entryHeader = 4

type eventKind uint8

const (
	messageEvent eventKind = iota
	changeEvent
	failureEvent
	panicEvent
)

// How an entry holds a message's ISUP.
const (
	noISUP = iota
	parameters
	opaque
)

// with returns the journal and one more entry, or as it was if that is too long.
func (j journal) with(span spanIndex, at time.Duration, record call.Record) journal {
	start := len(j)
	j = journal(binary.BigEndian.AppendUint32(j, uint32(span)<<16)).number(int(at / time.Microsecond))
	switch r := record.(type) {
	case call.Message:
		j = append(j, byte(messageEvent)).number(int(r.Leg)).flag(r.Sent).text(r.Name).text(r.Problem).circuit(r.Circuit).isup(r.ISUP)
	case call.Changed:
		j = append(j, byte(changeEvent)).number(int(r.Leg)).flag(r.Restricted).text(r.Field).text(r.Before).text(r.After).text(r.Rule)
	case call.Failed:
		j = append(j, byte(failureEvent), byte(r.Cause)).text(r.Trunk).text(r.Why)
	case call.Panicked:
		j = append(j, byte(panicEvent)).text(r.Value).text(r.Stack)
	}
	if len(j)-start > math.MaxUint16 {
		return j[:start]
	}
	binary.BigEndian.PutUint16(j[start+2:], uint16(len(j)-start))
	return j
}

func (j journal) number(n int) journal  { return binary.AppendUvarint(j, uint64(n)) }
func (j journal) text(s string) journal { return append(j.number(len(s)), s...) }

func (j journal) flag(set bool) journal {
	if set {
		return append(j, 1)
	}
	return append(j, 0)
}

func (j journal) circuit(c *call.Circuit) journal {
	if c == nil {
		return j.flag(false)
	}
	return j.flag(true).number(int(c.OPC)).number(int(c.DPC)).number(int(c.CIC))
}

// isup copies the parameters as they stand: that is cheaper than encoding, and cannot fail.
func (j journal) isup(m *isup.Message) journal {
	if m == nil {
		return append(j, noISUP)
	}
	if body := m.Body(); len(body) > 0 {
		return append(append(j, opaque, byte(m.Type)), body...)
	}
	j = append(j, parameters, byte(m.Type))
	for _, p := range m.Parameters {
		j = append(append(j, byte(p.Code)).number(len(p.Value)), p.Value...)
	}
	return j
}

// entries yields each entry whole, with its span.
func (j journal) entries() iter.Seq2[spanIndex, journal] {
	return func(yield func(spanIndex, journal) bool) {
		for len(j) > 0 {
			entry := j[:binary.BigEndian.Uint16(j[2:])]
			if j = j[len(entry):]; !yield(spanIndex(binary.BigEndian.Uint16(entry)), entry) {
				return
			}
		}
	}
}

// without removes, in place, the entries for whose span unwanted returns true.
func (j journal) without(unwanted func(spanIndex) bool) journal {
	kept := j[:0]
	for span, entry := range j.entries() {
		if !unwanted(span) {
			kept = append(kept, entry...)
		}
	}
	return kept
}

// entryReader takes an entry apart, in the order in which it was written.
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
