package telemetry

import (
	"math/rand/v2"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/report/ledger"
)

// maxJournal bounds the bytes of a call's events that wait.
const maxJournal = 64 << 10

// callTrace is the trace of one call. It is kept in the same way whether the
// call is sampled or not, so a call that fails gets the same trace either way:
// sampling only says whether the spans that have ended are written out.
// Only the call's queue touches it.
type callTrace struct {
	*pipeline
	call   *ledger.Call
	ids    spanIDs
	parent parent

	spans   [firstLeg]span
	legs    []leg  // by LegID
	twoLegs [2]leg // where those are, as a rule
	journal journal
	latest  time.Duration // since the call began

	reserved int // of the pipeline's reserve
	phase    call.Phase
	sampled  bool // the sampler has had its say
	judged   bool // and so have the failures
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
		t.endSetUp(at) // the caller has had the answer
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

// timeOf spares the clock for a record that follows at once on another.
func (t *callTrace) timeOf(record call.Record) time.Duration {
	switch record.(type) {
	case call.Changed, call.Identified, call.Entered:
	default: // whole microseconds, as in the journal, so that no event lies before its span
		t.latest = time.Since(t.call.Started).Truncate(time.Microsecond)
	}
	return t.latest
}

func (t *callTrace) close() {
	t.reserve.give(t.reserved)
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

// spanOf returns where a leg's events go: to its own span, and after that to the phase's.
func (t *callTrace) spanOf(leg call.LegID) spanIndex {
	if t.isOpen(legSpan(leg)) {
		return legSpan(leg)
	}
	return phaseSpan(t.phase)
}

// note adds an event. Of more than its limit, a span keeps the first half and the last.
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
	if t.phase == call.Releasing || i == rootSpan { // no flood may hide how the call ended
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

// resumed leaves the set-up to the node that made it. This one's part has a root of its own.
func (t *callTrace) resumed() {
	t.ids = spanIDs(rand.Uint64()>>1 + 1)
	t.spans[rootSpan].start, t.spans[phaseSpan(call.SettingUp)].state = t.legs[call.Incoming].start, written
	for id, known := range []*ledger.Leg{&t.call.In, &t.call.Out} {
		l := &t.legs[id]
		l.state, l.callID, l.circuit = written, known.CallID, known.Circuit
	}
	t.journal = t.journal.shrunk()
}

// endSetUp ends the legs' spans, and leaves the call with no more than it needs
// while it is held.
func (t *callTrace) endSetUp(at time.Duration) {
	for i := firstLeg; i < t.count(); i++ {
		t.end(i, at)
	}
	t.parent.state = ""
	switch {
	case t.call.Trace.Exported:
		t.writeEnded()
	case t.reserve.take(cap(t.journal)):
		t.reserved = cap(t.journal)
		return
	default:
		t.journal = t.journal.without(func(i spanIndex) bool { return i >= firstLeg })
	}
	t.journal = t.journal.shrunk()
}
