package telemetry

import (
	"context"
	"log/slog"
	"slices"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/report/ledger"
)

// maxHeld bounds how many records of a call may wait until it is known which of its numbers are restricted.
const maxHeld = 256

// follower logs and traces one call. Only the call's queue uses it.
type follower struct {
	log   *slog.Logger
	call  *ledger.Call
	trace *callTrace // nil if nothing is exported
	debug bool
	held  []call.Record // records that wait to be logged at debug level
}

func (w *follower) record(r call.Record) {
	if w.trace != nil {
		w.trace.add(r)
	}
	switch {
	case !w.debug:
	case w.call.Mask.Settled():
		for _, held := range w.held {
			w.logDetail(held)
		}
		w.held = nil
		w.logDetail(r)
	case len(w.held) < maxHeld:
		w.held = append(w.held, r)
	}

	switch r := r.(type) {
	case call.Panicked:
		w.logPanic(r)
	case call.Ended:
		w.logEnd()
	}
}

// write logs a line with the call's trace id, and omits empty strings. It calls the handler
// directly, because the Logger would walk the stack to find the source line.
func (w *follower) write(level slog.Level, message string, attrs ...slog.Attr) {
	ctx, handler := context.Background(), w.log.Handler()
	if !handler.Enabled(ctx, level) {
		return
	}
	line := slog.NewRecord(time.Now(), level, message, 0)
	line.AddAttrs(slog.String("trace_id", w.call.Trace.ID.String()))
	line.AddAttrs(slices.DeleteFunc(attrs, func(a slog.Attr) bool {
		return a.Value.Kind() == slog.KindString && a.Value.String() == ""
	})...)
	_ = handler.Handle(ctx, line) // A failure to log cannot be reported anywhere.
}

func (w *follower) logEnd() {
	s := w.call
	w.write(slog.LevelInfo, "call ended",
		slog.String("outcome", string(s.Outcome())),
		slog.String("called", s.Called),
		slog.String("calling", s.Calling),
		slog.String("from_trunk", s.In.Trunk),
		slog.String("to_trunk", s.Out.Trunk),
		slog.Int("cause", int(s.Release.Cause)),
		slog.String("released_by", s.Release.By.String()),
		slog.String("reason", s.Release.Why),
		slog.Int64("talk_ms", s.Talked().Milliseconds()),
		slog.String("sip_call_id", s.In.CallID),
	)
}

func (w *follower) logPanic(r call.Panicked) {
	w.write(slog.LevelError, "call panicked", slog.String("panic", w.call.Mask.Text(r.Value)), slog.String("stack", r.Stack))
}

func (w *follower) logDetail(r call.Record) {
	switch r := r.(type) {
	case call.Message:
		attrs := []slog.Attr{
			slog.Int("leg", int(r.Leg)), slog.String("name", w.call.Mask.Text(r.Name)), slog.String("problem", w.call.Mask.Text(r.Problem)),
		}
		if r.Peer.IsValid() {
			attrs = append(attrs, slog.String("peer", r.Peer.String()))
		}
		if c := r.Circuit; c != nil {
			attrs = append(attrs, slog.Int64("opc", int64(c.OPC)), slog.Int64("dpc", int64(c.DPC)), slog.Int("cic", int(c.CIC)))
		}
		for name, value := range isupFields(w.call.Mask.ISUP(r.ISUP)) {
			attrs = append(attrs, slog.String("isup."+name, value))
		}
		w.write(slog.LevelDebug, "message "+direction(r.Sent), attrs...)
	case call.Changed:
		c := w.call.Mask.Change(r.Change)
		w.write(slog.LevelDebug, "field changed", slog.Int("leg", int(r.Leg)), slog.String("field", c.Field),
			slog.String("before", c.Before), slog.String("after", c.After), slog.String("rule", c.Rule))
	case call.Failed:
		w.write(slog.LevelDebug, "trunk failed", slog.String("trunk", r.Trunk), slog.Int("cause", int(r.Cause)),
			slog.String("reason", w.call.Mask.Text(r.Why)))
	}
}
