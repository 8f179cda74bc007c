package telemetry

import (
	"encoding/binary"
	"iter"
	"math"
	"sync"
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

const (
	entryHeader  = 4
	usualJournal = 1 << 10 // bytes: a whole call, as a rule
)

var journals = sync.Pool{New: func() any { return new([usualJournal]byte) }}

func newJournal() journal { return journals.Get().(*[usualJournal]byte)[:0] }

// free gives the memory to another call.
func (j journal) free() {
	if cap(j) == usualJournal {
		journals.Put((*[usualJournal]byte)(j[:usualJournal]))
	}
}

// shrunk frees the journal, and returns a copy with room for little more.
func (j journal) shrunk() journal {
	defer j.free()
	return append(make(journal, 0, len(j)+32), j...) // the caller's ACK is still to come
}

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
			j = j[len(entry):]
			if !yield(spanIndex(binary.BigEndian.Uint16(entry)), entry) {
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
