package telemetry

import (
	"strconv"
	"sync"
	"time"

	tracepb "go.opentelemetry.io/proto/otlp/trace/v1"

	"github.com/isthmus/isthmus/call"
)

var (
	encoders   = sync.Pool{New: func() any { return new(encoder) }}
	phaseNames = [...]string{"phase.setup", "phase.alerting", "phase.answered", "phase.release"}
)

// writeEnded hands the spans that have ended to the queue, the root last.
func (t *callTrace) writeEnded() {
	e, spans := encoders.Get().(*encoder), 0
	defer encoders.Put(e)
	e.buf, e.limits = e.buf[:0], &t.limits
	for n := range t.count() {
		if i := (n + 1) % t.count(); t.span(i).state == ended {
			t.write(e, i)
			t.span(i).state = written
			spans++
		}
	}
	if spans > 0 {
		t.journal = t.journal.without(func(i spanIndex) bool { return t.span(i).state == written })
		t.queue.add(e.buf, spans)
	}
}

func (t *callTrace) unixNano(at time.Duration) int64 { return t.call.Started.UnixNano() + int64(at) }

func (t *callTrace) write(e *encoder, i spanIndex) {
	s := t.span(i)
	head := spanHead{
		trace: t.call.Trace.ID, id: t.ids.of(i), parent: t.ids.of(rootSpan),
		kind: tracepb.Span_SPAN_KIND_INTERNAL, start: t.unixNano(s.start), end: t.unixNano(s.end),
	}
	switch {
	case i == rootSpan:
		head.name, head.parent = "call", t.parent.id
	case i < firstLeg:
		head.name = phaseNames[i-phaseSpan(call.SettingUp)]
	case i == firstLeg:
		head.name, head.kind = "leg.incoming", tracepb.Span_SPAN_KIND_SERVER
	default:
		head.name, head.kind = "leg.outgoing", tracepb.Span_SPAN_KIND_CLIENT
	}
	e.openSpan(&head)
	switch {
	case i == rootSpan:
		t.writeRoot(e)
	case i == phaseSpan(call.SettingUp): // This is the only span exported while a call rings.
		t.writeTags(e, t.call.Out.Trunk)
		t.writeLegEvents(e)
	case i >= firstLeg:
		t.writeLeg(e, call.LegID(i-firstLeg))
	}
	if omitted := int(s.events) - t.writeEvents(e, i); omitted > 0 {
		e.number("events_omitted", omitted)
	}
	e.closeSpan()
}

// writeTags writes the attributes by which calls are searched for. Jaeger needs all tags of
// a query to be in one span, so every span that may be the first to arrive carries them.
func (t *callTrace) writeTags(e *encoder, toTrunk string) {
	c := t.call
	e.text("call.id", c.ID)
	e.text("call.called", c.Called)
	e.text("call.calling", c.Calling)
	e.text("call.from_trunk", c.In.Trunk)
	e.text("call.to_trunk", toTrunk)
	if !c.Released.IsZero() {
		e.text("call.outcome", string(c.Outcome()))
		e.number("call.cause", int(c.Release.Cause))
	}
}

func (t *callTrace) writeRoot(e *encoder) {
	c := t.call
	t.writeTags(e, c.Out.Trunk)
	e.text("call.cause_name", c.Release.Cause.String())
	e.text("call.released_by", c.Release.By.String())
	e.text("call.reason", c.Release.Why)
	e.number("call.talk_ms", int(c.Talked().Milliseconds()))
	e.flag("call.restricted", c.Identified.Restricted)
	e.flag("call.emergency", c.Identified.Emergency)
	t.writeLegEvents(e)
	if c.Outcome().IsError() {
		e.flag("call.error", true) // Not all of Jaeger's storage backends can search by status.
		e.fail(t.describe(&failure{cause: c.Release.Cause, why: c.Release.Why}))
	}
}

func (t *callTrace) writeLeg(e *encoder, id call.LegID) {
	l, toTrunk := &t.legs[id], t.call.Out.Trunk
	if id != call.Incoming {
		toTrunk = l.trunk
	}
	t.writeTags(e, toTrunk)
	t.writeLegTags(e, id)
	if l.peer.IsValid() {
		e.text("network.peer.address", l.peer.Addr().String())
		e.number("network.peer.port", int(l.peer.Port()))
	}
	if l.failure != nil {
		e.number("leg.cause", int(l.failure.cause))
		if l.failure.isError {
			e.fail(t.describe(l.failure))
		}
	}
}

// writeLegEvents adds an event for each leg, so that the span can be found by the tags of any
// leg. An attribute has only one value, but Jaeger also searches the attributes of events.
func (t *callTrace) writeLegEvents(e *encoder) {
	for id := range t.legs {
		e.openEvent(t.unixNano(t.legs[id].start), "leg", "")
		t.writeLegTags(e, call.LegID(id))
		e.closeEvent()
	}
}

func (t *callTrace) writeLegTags(e *encoder, id call.LegID) {
	l := &t.legs[id]
	e.number("leg.id", int(id))
	e.text("leg.trunk", l.trunk)
	e.text("sip.call_id", t.call.Mask.Text(l.callID))
	writeCircuit(e, l.circuit)
}

func writeCircuit(e *encoder, c *call.Circuit) {
	if c != nil {
		e.number("ss7.opc", int(c.OPC))
		e.number("ss7.dpc", int(c.DPC))
		e.number("ss7.cic", int(c.CIC))
	}
}

func (t *callTrace) describe(f *failure) string {
	text := "cause " + strconv.Itoa(int(f.cause)) + " (" + f.cause.String() + ")"
	if f.why != "" {
		text += ": " + t.call.Mask.Text(f.why)
	}
	return text
}
