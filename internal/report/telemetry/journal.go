package telemetry

import (
	"encoding/binary"
	"iter"
	"math"
	"sync"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/lib/varint"
	"github.com/isthmus/isthmus/isup"
)

// journal buffers the events of a call's spans until they are exported. Most calls are never exported, so
// nothing in it is formatted or masked yet. Being plain bytes, it keeps no message in memory, and gives the
// garbage collector nothing to scan.
//
// An entry starts with its span and its length, in two octets each. Its time, its kind and that kind's fields follow.
type journal []byte

const (
	entryHeader  = 4
	usualJournal = 1 << 10 // bytes, enough for the usual call
)

var journals = sync.Pool{New: func() any { return new([usualJournal]byte) }}

func newJournal() journal { return journals.Get().(*[usualJournal]byte)[:0] }

// free returns the journal's memory to the pool.
func (j journal) free() {
	if cap(j) == usualJournal {
		journals.Put((*[usualJournal]byte)(j[:usualJournal]))
	}
}

// shrunk frees the journal, and returns a copy with room for little more.
func (j journal) shrunk() journal {
	defer j.free()
	return append(make(journal, 0, len(j)+32), j...) // The room is for the caller's ACK.
}

type eventKind uint8

const (
	messageEvent eventKind = iota
	changeEvent
	failureEvent
	panicEvent
)

// These say how an entry holds a message's ISUP.
const (
	noISUP = iota
	parameters
	opaque
)

// with appends an entry to the journal, unless the entry is longer than 64 KiB.
func (j journal) with(span spanIndex, at time.Duration, record call.Record) journal {
	start := len(j)
	w := varint.Writer(binary.BigEndian.AppendUint32(j, uint32(span)<<16)).Uint(uint64(at / time.Microsecond))
	switch r := record.(type) {
	case call.Message:
		w = w.Uint(uint64(messageEvent), uint64(r.Leg)).Bool(r.Sent).Text(r.Name, r.Problem).Bool(r.Circuit != nil)
		if c := r.Circuit; c != nil {
			w = w.Uint(uint64(c.OPC), uint64(c.DPC), uint64(c.CIC))
		}
		w = appendISUP(w, r.ISUP)
	case call.Changed:
		w = w.Uint(uint64(changeEvent), uint64(r.Leg)).Bool(r.Restricted).Text(r.Field, r.Before, r.After, r.Rule)
	case call.Failed:
		w = w.Uint(uint64(failureEvent), uint64(r.Cause)).Text(r.Trunk, r.Why)
	case call.Panicked:
		w = w.Uint(uint64(panicEvent)).Text(r.Value, r.Stack)
	}
	j = journal(w)
	if len(j)-start > math.MaxUint16 {
		return j[:start]
	}
	binary.BigEndian.PutUint16(j[start+2:], uint16(len(j)-start))
	return j
}

// appendISUP copies the parameters as they stand: that is cheaper than encoding, and cannot fail.
func appendISUP(w varint.Writer, m *isup.Message) varint.Writer {
	if m == nil {
		return append(w, noISUP)
	}
	if body := m.Body(); len(body) > 0 {
		return append(append(w, opaque, byte(m.Type)), body...)
	}
	w = w.Uint(parameters, uint64(m.Type))
	for _, p := range m.Parameters {
		w = w.Uint(uint64(p.Code)).Bytes(p.Value)
	}
	return w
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
