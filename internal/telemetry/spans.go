package telemetry

import (
	"context"
	"fmt"
	"slices"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/trace"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/ledger"
	"github.com/isthmus/isthmus/internal/telemetry/mask"
	"github.com/isthmus/isthmus/isup"
)

// spans is the trace of one call: a root, and under it each leg and each phase.
type spans struct {
	*pipeline
	summary *ledger.Summary
	mask    *mask.Mask

	ctx   context.Context // holds the root
	root  trace.Span
	phase trace.Span
	legs  map[call.LegID]*legSpan // those that are open
	out   *legSpan                // the attempt in progress
}

// startCall returns nil if the call is not sampled.
func (p *pipeline) startCall(s *ledger.Summary, m *mask.Mask) *spans {
	at := trace.WithTimestamp(s.Started)
	ctx, root := p.tracer.Start(context.WithValue(context.Background(), callIDKey{}, s.ID), "call", at)
	if !root.IsRecording() {
		return nil
	}
	_, phase := p.tracer.Start(ctx, "phase."+call.SettingUp.String(), at)
	return &spans{pipeline: p, summary: s, mask: m, ctx: ctx, root: root, phase: phase, legs: map[call.LegID]*legSpan{}}
}

func (s *spans) add(e entry) {
	at := trace.WithTimestamp(e.at)
	switch r := e.Record.(type) {
	case call.LegOpened:
		s.openLeg(r, at)
	case call.Message:
		s.legs[r.Leg].add(e)
	case call.Changed:
		s.legs[r.Leg].add(e)
	case call.LegClosed:
		s.legs[r.Leg].end(at)
		delete(s.legs, r.Leg)
	case call.Failed:
		why := s.mask.Text(r.Why)
		s.root.AddEvent("trunk failed", at, trace.WithAttributes(filled(
			attribute.String("failure.trunk", r.Trunk), attribute.Int("failure.cause", int(r.Cause)), attribute.String("failure.reason", why))...))
		if s.out != nil { // else the trunk failed before it had a leg
			s.out.span.SetStatus(codes.Error, describeFailure(r.Cause, why))
			s.out = nil
		}
	case call.Entered:
		s.endPhase(at)
		_, s.phase = s.tracer.Start(s.ctx, "phase."+r.Phase.String(), at)
	case call.Panicked:
		s.root.AddEvent("exception", at, trace.WithAttributes(attribute.String("exception.type", "panic"),
			attribute.String("exception.message", s.mask.Text(r.Value)), attribute.String("exception.stacktrace", r.Stack)))
	case call.Ended:
		s.endPhase(at)
		s.endCall(at)
	}
}

func (s *spans) openLeg(r call.LegOpened, at trace.SpanEventOption) {
	leg := &legSpan{mask: s.mask, limit: s.maxEvents}
	name, kind := "leg.incoming", trace.SpanKindServer
	if r.Leg != call.Incoming {
		name, kind, s.out = "leg.outgoing", trace.SpanKindClient, leg
	}
	_, leg.span = s.tracer.Start(s.ctx, name, at, trace.WithSpanKind(kind),
		trace.WithAttributes(attribute.Int("leg.id", int(r.Leg)), attribute.String("leg.trunk", r.Trunk)))
	s.legs[r.Leg] = leg
}

// endPhase names the parties, since the span arrives long before the root does.
func (s *spans) endPhase(at trace.SpanEventOption) {
	s.phase.SetAttributes(s.parties()...)
	s.phase.End(at)
}

func (s *spans) parties() []attribute.KeyValue {
	return filled(attribute.String("call.called", s.summary.Called), attribute.String("call.calling", s.summary.Calling))
}

func (s *spans) endCall(at trace.SpanEventOption) {
	c, outcome := s.summary, s.summary.Outcome()
	why := c.Release.Why
	s.root.SetAttributes(s.parties()...)
	s.root.SetAttributes(filled(
		attribute.String("call.id", c.ID),
		attribute.Bool("call.restricted", c.Identified.Restricted),
		attribute.Bool("call.emergency", c.Identified.Emergency),
		attribute.String("call.from_trunk", c.In.Trunk),
		attribute.String("call.to_trunk", c.Out.Trunk),
		attribute.String("call.outcome", string(outcome)),
		attribute.Int("call.cause", int(c.Release.Cause)),
		attribute.String("call.cause_name", c.Release.Cause.String()),
		attribute.String("call.released_by", c.Release.By.String()),
		attribute.String("call.reason", why),
		attribute.Int64("call.talk_ms", c.Talked().Milliseconds()),
	)...)
	if outcome.IsError() {
		s.root.SetStatus(codes.Error, describeFailure(c.Release.Cause, why))
	}
	s.root.End(at)
}

func describeFailure(cause isup.Cause, why string) string {
	text := fmt.Sprintf("cause %d (%s)", uint8(cause), cause)
	if why != "" {
		text += ": " + why
	}
	return text
}

// filled leaves out the attributes whose text is empty.
func filled(attrs ...attribute.KeyValue) []attribute.KeyValue {
	return slices.DeleteFunc(attrs, func(a attribute.KeyValue) bool {
		return a.Value.Type() == attribute.STRING && a.Value.AsString() == ""
	})
}
