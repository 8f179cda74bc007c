package wire

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
	"sync"

	sipgo "github.com/emiago/sipgo/sip"
)

// This file holds how sipgo is made to parse and write without allocating for each header.

// usualLines is how many header lines a reader or writer has room for. More cost an allocation.
const usualLines = 32

// line is a header that sipgo treats as text. It borrows from the one kind of
// header that is a plain string, since others cannot implement sipgo.Header.
type line struct {
	sipgo.ContentTypeHeader
	name string
}

func (l *line) Name() string { return l.name }

// usualNames are the headers of nearly every call.
var usualNames = []string{
	"Via", "From", "To", "Call-ID", "CSeq", "Max-Forwards", "Contact", "Route", "Record-Route", "Content-Type",
	"MIME-Version", "P-Asserted-Identity", "Allow", "Supported", "Accept", "User-Agent", "Server", "Reason",
}

// reader is a parser that leaves every header as text.
type reader struct {
	*sipgo.Parser
	lines []line // of the message being read
}

var readers = sync.Pool{New: func() any {
	r := &reader{lines: make([]line, 0, usualLines)}
	parsers := sipgo.HeadersParser{"content-length": func(_ []byte, value string) (sipgo.Header, error) {
		_, err := strconv.ParseUint(value, 10, 31)
		return r.add("Content-Length", value), err
	}}
	for _, name := range usualNames {
		parsers[strings.ToLower(name)] = func(_ []byte, value string) (sipgo.Header, error) { return r.add(name, value), nil }
	}
	r.Parser = sipgo.NewParser(sipgo.WithHeadersParsers(parsers))
	return r
}}

func (r *reader) add(name, value string) sipgo.Header {
	r.lines = append(r.lines, line{sipgo.ContentTypeHeader(value), name})
	return &r.lines[len(r.lines)-1]
}

// release ends the life of the headers that r has read.
func (r *reader) release() {
	r.lines = r.lines[:0]
	if cap(r.lines) == usualLines {
		readers.Put(r)
	}
}

// writer makes one message after another out of the same parts.
type writer struct {
	request  sipgo.Request
	response sipgo.Response
	blank    sipgo.MessageData // has room for headers, and none
	lines    []line
	head     bytes.Buffer
}

var writers = sync.Pool{New: func() any {
	w := &writer{blank: sipgo.NewResponse(0, "").MessageData}
	for range usualLines {
		w.blank.AppendHeader(new(line))
	}
	for w.blank.RemoveHeader("") {
	}
	return w
}}

func (w *writer) add(name, value string) {
	w.lines = append(w.lines, line{sipgo.ContentTypeHeader(oneLine(value)), name})
}

// finish adds the last headers and the body to the writer's request or response,
// and gives the writer up.
func (w *writer) finish(m sipgo.Message, headers []Header, body []byte) []byte {
	for _, h := range headers {
		w.add(h.Name, h.Value)
	}
	w.add("Content-Length", strconv.Itoa(len(body)))
	for i := range w.lines {
		m.AppendHeader(&w.lines[i])
	}
	m.StringWrite(&w.head)
	data := slices.Concat(w.head.Bytes(), body)
	w.lines = w.lines[:0]
	w.head.Reset()
	writers.Put(w)
	return data
}
