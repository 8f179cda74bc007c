package telemetry

import (
	"math/rand/v2"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/report/ledger"
)

// maxJournal bounds the bytes of a call's events that have not been written to spans yet.
const maxJournal = 64 << 10

// callTrace is the trace of one call. Sampled and unsampled calls are recorded in the same
// way, so a call that fails gets the same trace either way. Sampling only decides whether
// the spans that have ended are exported. Only the call's queue uses a callTrace.
type callTrace struct {
	*pipeline
	call   *ledger.Call
	ids    spanIDs
	parent parent

	spans   [firstLeg]span
	legs    []leg  // indexed by LegID
	twoLegs [2]leg // the storage of legs for the usual call, which saves an allocation
	journal journal
	latest  time.Duration // the time of the last record, from the call's start

	reserved     int // bytes taken from the pipeline's budget
	phase        call.Phase
	sampled      bool // whether the sampler has been asked
	limiterAsked bool // whether the failure limiter has been asked
}

func (p *pipeline) startCall(c *ledger.Call, ids spanIDs) *callTrace {
	t := &callTrace{pipeline: p, call: c, ids: ids, journal: newJournal()}
	t.legs = t.twoLegs[:0]
	t.spans[rootSpan].state, t.spans[phaseSpan(call.SettingUp)].state = open, open
	return t
}

func (t *callTrace) add(record call.Record) {
	at := t.timeOf(record)
	switch r := record.(type) {
	case call.Message:
		if int(r.Leg) < len(t.legs) {
			t.legs[r.Leg].note(&r)
		}
		t.note(t.spanOf(r.Leg), at, record)
		if t.phase != call.Answered || !r.Sent || r.Leg != call.Incoming || !t.isOpen(firstLeg) {
			return
		}
		t.endSetUp(at) // The answer has been sent to the caller.
	case call.Changed:
		t.note(t.spanOf(r.Leg), at, record)
		return
	case call.LegOpened:
		t.legs = append(t.legs, leg{span: span{start: at, state: open}, trunk: r.Trunk})
	case call.LegClosed:
		t.end(legSpan(r.Leg), at)
	case call.Failed:
		t.note(rootSpan, at, record)
		t.failAttempt(failureOf(r, t.call.Summary))
	case call.Resumed:
		t.resumed()
	case call.Entered:
		t.end(phaseSpan(t.phase), at)
		t.phase, t.spans[phaseSpan(r.Phase)] = r.Phase, span{start: at, state: open}
	case call.Released:
		t.released(r, at)
	case call.Panicked:
		t.note(rootSpan, at, record)
	case call.Ended:
		for i := range t.count() {
			t.end(i, at)
		}
		defer t.close()
	}
	t.decide()
	if t.call.Trace.Exported {
		t.writeEnded()
	}
}

// timeOf returns a record's time. A record that directly follows another shares its time, which saves reading the clock.
func (t *callTrace) timeOf(record call.Record) time.Duration {
	switch record.(type) {
	case call.Changed, call.Identified, call.Entered:
	default: // The journal keeps whole microseconds, and no event may lie before its span.
		t.latest = time.Since(t.call.Started).Truncate(time.Microsecond)
	}
	return t.latest
}

func (t *callTrace) close() {
	t.budget.give(t.reserved)
	t.journal.free()
	t.journal = nil
}

func (t *callTrace) count() spanIndex { return legSpan(call.LegID(len(t.legs))) }

func (t *callTrace) span(i spanIndex) *span {
	if i < firstLeg {
		return &t.spans[i]
	}
	return &t.legs[i-firstLeg].span
}

func (t *callTrace) isOpen(i spanIndex) bool { return i < t.count() && t.span(i).state == open }

func (t *callTrace) end(i spanIndex, at time.Duration) {
	if t.isOpen(i) {
		s := t.span(i)
		s.end, s.state = at, ended
	}
}

// spanOf returns the span that takes a leg's events: the leg's own while that is open, and then the current phase's.
func (t *callTrace) spanOf(leg call.LegID) spanIndex {
	if t.isOpen(legSpan(leg)) {
		return legSpan(leg)
	}
	return phaseSpan(t.phase)
}

// note adds an event to a span. A span with more events than its limit loses those in the middle.
func (t *callTrace) note(i spanIndex, at time.Duration, record call.Record) {
	s, room := t.span(i), maxJournal
	s.events++
	if int(s.events) > t.limits.EventCountLimit {
		seen := 0
		t.journal = t.journal.without(func(of spanIndex) bool {
			if of == i {
				seen++
			}
			return of == i && seen == t.limits.EventCountLimit/2+1
		})
	}
	if t.phase == call.Releasing || i == rootSpan { // A flood of messages must not hide how the call ended.
		room *= 2
	}
	if len(t.journal) < room {
		t.journal = t.journal.with(i, at, record)
	}
}

// failAttempt marks the attempt in progress. There is none if a trunk failed before it had a leg.
func (t *callTrace) failAttempt(f *failure) {
	if last := len(t.legs) - 1; last > 0 && t.legs[last].failure == nil {
		t.legs[last].failure = f
	}
}

func (t *callTrace) released(r call.Released, at time.Duration) {
	switch {
	case t.phase < call.Answered:
		t.failAttempt(&failure{r.Cause, r.Why, t.call.Outcome().IsError()})
	case t.isOpen(firstLeg):
		t.endSetUp(at)
	}
}

// resumed starts a new root span for a call taken over from another node, which has exported the spans of the set-up.
func (t *callTrace) resumed() {
	t.ids = spanIDs(rand.Uint64()>>1 + 1)
	t.spans[rootSpan].start, t.spans[phaseSpan(call.SettingUp)].state = t.legs[call.Incoming].start, written
	for id, known := range []*ledger.Leg{&t.call.In, &t.call.Out} {
		l := &t.legs[id]
		l.state, l.callID, l.circuit = written, known.CallID, known.Circuit
	}
	t.journal = t.journal.shrunk()
}

// endSetUp ends the legs' spans, and frees the memory that an established call does not need.
func (t *callTrace) endSetUp(at time.Duration) {
	for i := firstLeg; i < t.count(); i++ {
		t.end(i, at)
	}
	t.parent.state = ""
	switch {
	case t.call.Trace.Exported:
		t.writeEnded()
	case t.budget.take(cap(t.journal)):
		t.reserved = cap(t.journal)
		return
	default:
		t.journal = t.journal.without(func(i spanIndex) bool { return i >= firstLeg })
	}
	t.journal = t.journal.shrunk()
}
