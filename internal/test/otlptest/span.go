package otlptest

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	collectorpb "go.opentelemetry.io/proto/otlp/collector/trace/v1"
	commonpb "go.opentelemetry.io/proto/otlp/common/v1"
	tracepb "go.opentelemetry.io/proto/otlp/trace/v1"
)

// Span is a received span. Ids are in hex, and every value is in its text form.
type Span struct {
	TraceID, ID, ParentID string
	Name                  string
	Start, End            time.Time
	Attributes, Resource  map[string]string
	Events                []Event
	Error                 bool
	Status                string // the error's description
}

// Event is an event of a span.
type Event struct {
	Name       string
	Attributes map[string]string
}

// Trace is the spans of one trace, in the order in which they started.
type Trace []Span

// Span returns the first span with a name, or fails the test.
func (tr Trace) Span(t testing.TB, name string) Span {
	t.Helper()
	i := slices.IndexFunc(tr, func(s Span) bool { return s.Name == name })
	if i < 0 {
		t.Fatalf("no span %q in:\n%v", name, tr)
	}
	return tr[i]
}

// Event returns the first event with a name, or fails the test.
func (s Span) Event(t testing.TB, name string) Event {
	t.Helper()
	i := slices.IndexFunc(s.Events, func(e Event) bool { return e.Name == name })
	if i < 0 {
		t.Fatalf("no event %q in:\n%v", name, Trace{s})
	}
	return s.Events[i]
}

// String returns every name, status and attribute, so that a test can search them.
func (tr Trace) String() string {
	var b strings.Builder
	for _, s := range tr {
		fmt.Fprintln(&b, s.Name, s.Attributes, s.Status)
		for _, e := range s.Events {
			fmt.Fprintln(&b, "   ", e.Name, e.Attributes)
		}
	}
	return b.String()
}

func spansOf(request *collectorpb.ExportTraceServiceRequest) (spans []Span) {
	for _, resource := range request.GetResourceSpans() {
		attributes := textOf(resource.GetResource().GetAttributes())
		for _, scope := range resource.GetScopeSpans() {
			for _, s := range scope.GetSpans() {
				spans = append(spans, spanOf(s, attributes))
			}
		}
	}
	return spans
}

func spanOf(s *tracepb.Span, resource map[string]string) Span {
	span := Span{
		TraceID: hex.EncodeToString(s.GetTraceId()), ID: hex.EncodeToString(s.GetSpanId()), ParentID: hex.EncodeToString(s.GetParentSpanId()),
		Name:  s.GetName(),
		Start: time.Unix(0, int64(s.GetStartTimeUnixNano())), End: time.Unix(0, int64(s.GetEndTimeUnixNano())),
		Attributes: textOf(s.GetAttributes()), Resource: resource,
		Error: s.GetStatus().GetCode() == tracepb.Status_STATUS_CODE_ERROR, Status: s.GetStatus().GetMessage(),
	}
	for _, e := range s.GetEvents() {
		span.Events = append(span.Events, Event{e.GetName(), textOf(e.GetAttributes())})
	}
	return span
}

func textOf(attributes []*commonpb.KeyValue) map[string]string {
	text := make(map[string]string, len(attributes))
	for _, a := range attributes {
		switch v := a.GetValue().GetValue().(type) {
		case *commonpb.AnyValue_StringValue:
			text[a.GetKey()] = v.StringValue
		case *commonpb.AnyValue_IntValue:
			text[a.GetKey()] = strconv.FormatInt(v.IntValue, 10)
		case *commonpb.AnyValue_BoolValue:
			text[a.GetKey()] = strconv.FormatBool(v.BoolValue)
		default:
			text[a.GetKey()] = a.GetValue().String()
		}
	}
	return text
}
