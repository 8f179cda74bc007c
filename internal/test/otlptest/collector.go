// Package otlptest is an OTLP/HTTP receiver for tests of the gateway's traces.
package otlptest

import (
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"
	"time"

	collectorpb "go.opentelemetry.io/proto/otlp/collector/trace/v1"
	"google.golang.org/protobuf/proto"
)

// patience is how long a Collector waits for what a test expects.
const patience = 30 * time.Second

// Collector keeps the spans that are posted to it. It is safe for concurrent use.
type Collector struct {
	// URL is its base URL, on loopback.
	URL string

	mu       sync.Mutex
	spans    []Span
	requests []http.Header
	hanging  chan struct{} // not nil while requests hang
	changed  chan struct{} // closed and replaced at each change
}

// Start starts a collector, which stops with the test.
func Start(t testing.TB) *Collector {
	c := &Collector{changed: make(chan struct{})}
	mux := http.NewServeMux()
	mux.HandleFunc("POST /v1/traces", c.receive)
	server := httptest.NewServer(mux)
	t.Cleanup(func() {
		c.Resume()
		server.Close()
	})
	c.URL = server.URL
	return c
}

func (c *Collector) receive(w http.ResponseWriter, r *http.Request) {
	var request collectorpb.ExportTraceServiceRequest
	body, err := io.ReadAll(r.Body)
	if err == nil {
		err = proto.Unmarshal(body, &request)
	}
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	var hanging chan struct{}
	c.update(func() { c.requests, hanging = append(c.requests, r.Header), c.hanging })
	if hanging != nil {
		select {
		case <-hanging:
		case <-r.Context().Done():
			return
		}
	}
	c.update(func() { c.spans = append(c.spans, spansOf(&request)...) })
}

func (c *Collector) update(change func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	change()
	close(c.changed)
	c.changed = make(chan struct{})
}

// Hang leaves each request from now on unanswered, until Resume.
func (c *Collector) Hang() { c.update(func() { c.hanging = make(chan struct{}) }) }

// Resume accepts the requests that hang, and those to come.
func (c *Collector) Resume() {
	c.update(func() {
		if c.hanging != nil {
			close(c.hanging)
			c.hanging = nil
		}
	})
}

// Spans returns every span that has been accepted.
func (c *Collector) Spans() []Span {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clone(c.spans)
}

// WaitRequest waits for the first request, accepted or not, and returns its headers.
func (c *Collector) WaitRequest(t testing.TB) (header http.Header) {
	t.Helper()
	c.wait(t, "request", func() bool {
		if len(c.requests) > 0 {
			header = c.requests[0]
		}
		return header != nil
	})
	return header
}

// WaitSpan waits for a span that matches.
func (c *Collector) WaitSpan(t testing.TB, matches func(Span) bool) (span Span) {
	t.Helper()
	c.wait(t, "matching span", func() bool {
		i := slices.IndexFunc(c.spans, matches)
		if i >= 0 {
			span = c.spans[i]
		}
		return i >= 0
	})
	return span
}

// WaitTrace waits for a root span with an attribute, such as "call.called", and
// returns its trace. The root ends last, so the trace is complete.
func (c *Collector) WaitTrace(t testing.TB, key, value string) Trace {
	t.Helper()
	root := c.WaitSpan(t, func(s Span) bool { return s.Name == "call" && s.Attributes[key] == value })
	trace := slices.DeleteFunc(c.Spans(), func(s Span) bool { return s.TraceID != root.TraceID })
	slices.SortStableFunc(trace, func(a, b Span) int { return a.Start.Compare(b.Start) })
	return trace
}

func (c *Collector) wait(t testing.TB, what string, arrived func() bool) {
	t.Helper()
	timeout := time.After(patience)
	for {
		c.mu.Lock()
		done, changed := arrived(), c.changed
		c.mu.Unlock()
		if done {
			return
		}
		select {
		case <-changed:
		case <-timeout:
			t.Fatalf("the collector got no %s in %v. It has:\n%v", what, patience, Trace(c.Spans()))
		}
	}
}
