package telemetry

import (
	"iter"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/privacy/mask"
)

// writeEvents masks and writes a span's events from the journal, and returns their number.
func (t *callTrace) writeEvents(e *encoder, i spanIndex) (count int) {
	m := &t.call.Mask
	for span, entry := range t.journal.entries() {
		if span != i {
			continue
		}
		r, since, kind := readEntry(entry)
		at := t.unixNano(since)
		switch kind {
		case messageEvent:
			message := r.message()
			openMessage(e, at, &message, m)
			writeLegID(e, i, message.Leg)
		case changeEvent:
			c := r.change()
			c.Change = m.Change(c.Change)
			e.openEvent(at, "changed ", c.Field)
			e.text("change.field", c.Field)
			e.text("change.before", c.Before)
			e.text("change.after", c.After)
			e.text("change.rule", c.Rule)
			writeLegID(e, i, c.Leg)
		case failureEvent:
			f := r.failure()
			e.openEvent(at, "trunk failed", "")
			e.text("failure.trunk", f.Trunk)
			e.number("failure.cause", int(f.Cause))
			e.text("failure.reason", m.Text(f.Why))
		case panicEvent:
			p := r.panicked()
			e.openEvent(at, "exception", "")
			e.text("exception.type", "panic")
			e.text("exception.message", m.Text(p.Value))
			e.text("exception.stacktrace", strings.ToValidUTF8(p.Stack, "\uFFFD"))
		}
		e.closeEvent()
		count++
	}
	return count
}

// writeLegID adds the leg's id to an event, unless the event is in that leg's own span.
func writeLegID(e *encoder, i spanIndex, leg call.LegID) {
	if i < firstLeg {
		e.number("leg.id", int(leg))
	}
}

func openMessage(e *encoder, at int64, r *call.Message, m *mask.Mask) {
	name, way := m.Text(r.Name), direction(r.Sent)
	e.openEvent(at, way+" ", name)
	e.text("message.direction", way)
	e.text("message.name", name)
	e.text("message.problem", m.Text(r.Problem))
	writeCircuit(e, r.Circuit)
	for key, value := range isupFields(m.ISUP(r.ISUP)) {
		e.prefixed("isup.", key, value)
	}
}

func direction(sent bool) string {
	if sent {
		return "sent"
	}
	return "received"
}

// isupFields yields a message's type and each parameter. The values of a repeated parameter are joined.
func isupFields(d *mask.Decoded) iter.Seq2[string, string] {
	return func(yield func(name, value string) bool) {
		if d == nil || !yield("type", d.Type.String()) {
			return
		}
		for i, p := range d.Parameters {
			if slices.ContainsFunc(d.Parameters[:i], func(earlier mask.Parameter) bool { return earlier.Name == p.Name }) {
				continue
			}
			for _, later := range d.Parameters[i+1:] {
				if later.Name == p.Name {
					p.Fields += "; " + later.Fields
				}
			}
			if !yield(p.Name, p.Fields) {
				return
			}
		}
	}
}
