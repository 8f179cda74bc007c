package telemetry

import (
	"encoding/binary"
	"slices"

	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"
	tracepb "go.opentelemetry.io/proto/otlp/trace/v1"
	"google.golang.org/protobuf/encoding/protowire"
)

// These are the tags of the fields in OTLP's trace.proto and common.proto: the field number and the wire type.
const (
	varintType, fixed64, delimited = byte(protowire.VarintType), byte(protowire.Fixed64Type), byte(protowire.BytesType)

	scopeSpansSpan = 2<<3 | delimited

	spanTraceID   = 1<<3 | delimited
	spanID        = 2<<3 | delimited
	spanParentID  = 4<<3 | delimited
	spanName      = 5<<3 | delimited
	spanKind      = 6<<3 | varintType
	spanStart     = 7<<3 | fixed64
	spanEnd       = 8<<3 | fixed64
	spanAttribute = 9<<3 | delimited
	spanEvent     = 11<<3 | delimited
	spanStatus    = 15<<3 | delimited

	eventTime      = 1<<3 | fixed64
	eventName      = 2<<3 | delimited
	eventAttribute = 3<<3 | delimited

	statusMessage = 2<<3 | delimited
	statusCode    = 3<<3 | varintType

	attributeKey   = 1<<3 | delimited
	attributeValue = 2<<3 | delimited
	valueString    = 1<<3 | delimited
	valueBool      = 2<<3 | varintType
	valueInt       = 3<<3 | varintType
)

// encoder writes spans directly in protobuf, as the fields of an OTLP ScopeSpans. Going through the SDK's spans and
// its exporter would cost several allocations for each of a call's hundred attributes. All text must be valid UTF-8.
type encoder struct {
	buf    []byte
	limits *sdktrace.SpanLimits

	span, event scope
	current     *scope // the span or the event, whichever takes the next attribute
}

// scope is a span or an event that is being written.
type scope struct {
	start int  // its offset in buf
	field byte // the tag of its attributes
	room  int  // how many more attributes it may take; negative for no limit
}

type spanHead struct {
	trace      trace.TraceID
	id, parent trace.SpanID
	name       string
	kind       tracepb.Span_SpanKind
	start, end int64
}

func (e *encoder) openSpan(h *spanHead) {
	e.span, e.current = scope{e.open(scopeSpansSpan), spanAttribute, e.limits.AttributeCountLimit}, &e.span
	e.octets(spanTraceID, h.trace[:])
	e.octets(spanID, h.id[:])
	if h.parent.IsValid() {
		e.octets(spanParentID, h.parent[:])
	}
	e.buf = appendText(e.buf, spanName, h.name, "")
	e.buf = append(e.buf, spanKind, byte(h.kind))
	e.time(spanStart, h.start)
	e.time(spanEnd, h.end)
}

func (e *encoder) closeSpan() { e.close(e.span.start) }

// fail marks the span as an error.
func (e *encoder) fail(description string) {
	start := e.open(spanStatus)
	e.buf = appendText(e.buf, statusMessage, description, "")
	e.buf = append(e.buf, statusCode, byte(tracepb.Status_STATUS_CODE_ERROR))
	e.close(start)
}

// openEvent starts an event. Its name is given in two parts, so that the caller need not allocate to join them.
func (e *encoder) openEvent(at int64, name, rest string) {
	e.event, e.current = scope{e.open(spanEvent), eventAttribute, e.limits.AttributePerEventCountLimit}, &e.event
	e.time(eventTime, at)
	e.buf = appendText(e.buf, eventName, name, rest)
}

func (e *encoder) closeEvent() {
	e.close(e.event.start)
	e.current = &e.span
}

// text writes an attribute, unless its value is empty.
func (e *encoder) text(key, value string) { e.prefixed("", key, value) }

func (e *encoder) prefixed(prefix, key, value string) {
	if limit := e.limits.AttributeValueLengthLimit; 0 <= limit && limit < len(value) {
		characters := []rune(value)
		value = string(characters[:min(limit, len(characters))])
	}
	if value != "" && e.hasRoom() {
		e.buf = appendText(e.attribute(prefix, key, fieldSize(len(value))), valueString, value, "")
	}
}

func (e *encoder) number(key string, value int) { e.scalar(key, valueInt, uint64(value)) }
func (e *encoder) flag(key string, value bool)  { e.scalar(key, valueBool, protowire.EncodeBool(value)) }

func (e *encoder) scalar(key string, field byte, value uint64) {
	if e.hasRoom() {
		e.buf = binary.AppendUvarint(append(e.attribute("", key, 1+protowire.SizeVarint(value)), field), value)
	}
}

func (e *encoder) hasRoom() bool { return e.current.room != 0 }

// attribute appends an attribute's key, and the header of a value of the given size. It
// returns the buffer, for the value to be appended.
func (e *encoder) attribute(prefix, key string, size int) []byte {
	e.current.room--
	b := appendHead(e.buf, e.current.field, fieldSize(len(prefix)+len(key))+fieldSize(size))
	return appendHead(appendText(b, attributeKey, prefix, key), attributeValue, size)
}

func fieldSize(content int) int { return 1 + protowire.SizeBytes(content) }

func appendHead(b []byte, field byte, size int) []byte {
	return binary.AppendUvarint(append(b, field), uint64(size))
}

func appendText(b []byte, field byte, text, rest string) []byte {
	return append(append(appendHead(b, field, len(text)+len(rest)), text...), rest...)
}

func (e *encoder) octets(field byte, b []byte) {
	e.buf = append(appendHead(e.buf, field, len(b)), b...)
}

func (e *encoder) time(field byte, unixNano int64) {
	e.buf = protowire.AppendFixed64(append(e.buf, field), uint64(unixNano))
}

// open starts a nested message whose size is not known yet. close inserts the size.
func (e *encoder) open(field byte) (start int) {
	e.buf = append(e.buf, field)
	return len(e.buf)
}

func (e *encoder) close(start int) {
	var size [binary.MaxVarintLen64]byte
	e.buf = slices.Insert(e.buf, start, binary.AppendUvarint(size[:0], uint64(len(e.buf)-start))...)
}
