package telemetry

import (
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/test/otlptest"
)

func setenv(t *testing.T, pairs string) {
	for pair := range strings.FieldsSeq(pairs) {
		name, value, _ := strings.Cut(pair, "=")
		t.Setenv(name, value)
	}
}

func TestCollector(t *testing.T) {
	const (
		base   = "OTEL_EXPORTER_OTLP_ENDPOINT=http://base.example:4318/otlp/ "
		traces = "OTEL_EXPORTER_OTLP_TRACES_ENDPOINT=https://traces.example/in "
	)
	for _, tt := range []struct{ configured, env, want string }{
		{"", "OTEL_SERVICE_NAME=x", "<nil>"},
		{"http://127.0.0.1:4318", base + traces, "http://127.0.0.1:4318/v1/traces"},
		{"http://127.0.0.1:4318/v1/traces", "", "http://127.0.0.1:4318/v1/traces"},
		{"", base, "http://base.example:4318/otlp/v1/traces"},
		{"", base + traces, "https://traces.example/in"},
		{"http://127.0.0.1:4318", "OTEL_SDK_DISABLED=TRUE", "<nil>"},
		{"", base + "OTEL_TRACES_EXPORTER=none", "<nil>"},
	} {
		t.Run(tt.want, func(t *testing.T) {
			setenv(t, tt.env)
			if u, err := Collector(tt.configured); err != nil || u == nil && tt.want != "<nil>" || u != nil && u.String() != tt.want {
				t.Errorf("got %v, %v", u, err)
			}
		})
	}
}

func TestBadSettingsAreNamed(t *testing.T) {
	collector := otlptest.Start(t)
	for _, tt := range []struct{ configured, env, want string }{
		{"127.0.0.1:4318", "", "address is not a URL such as"},
		{"http://me:token@127.0.0.1:4318", "", "put credentials in OTEL_EXPORTER_OTLP_HEADERS"},
		{"", "OTEL_EXPORTER_OTLP_ENDPOINT=jaeger:4318", "OTEL_EXPORTER_OTLP_ENDPOINT is not a URL"},
		{collector.URL, "OTEL_BSP_MAX_QUEUE_SIZE=-1", `OTEL_BSP_MAX_QUEUE_SIZE is "-1"`},
		{collector.URL, "OTEL_TRACES_SAMPLER=xray", `OTEL_TRACES_SAMPLER is "xray"`},
		{collector.URL, "OTEL_TRACES_SAMPLER=traceidratio OTEL_TRACES_SAMPLER_ARG=NaN", `OTEL_TRACES_SAMPLER_ARG is "NaN"`},
		{collector.URL, "OTEL_BSP_SCHEDULE_DELAY=1s", `OTEL_BSP_SCHEDULE_DELAY is "1s"`},
	} {
		t.Run(tt.want, func(t *testing.T) {
			setenv(t, tt.env)
			_, err := New(t.Context(), Config{OTLP: tt.configured})
			if err == nil || !strings.Contains(err.Error(), tt.want) || strings.Contains(err.Error(), "token") {
				t.Errorf("got %v", err)
			}
		})
	}
}

func TestNothingIsExportedUnlessAsked(t *testing.T) {
	if tel := start(t, Config{}); tel.export != nil {
		t.Error("there is an exporter")
	}
}

func TestTheStandardVariables(t *testing.T) {
	collector := otlptest.Start(t)
	setenv(t, "OTEL_EXPORTER_OTLP_ENDPOINT="+collector.URL+" OTEL_EXPORTER_OTLP_HEADERS=x-tenant=blue OTEL_SERVICE_NAME=edge "+
		"OTEL_RESOURCE_ATTRIBUTES=site=north OTEL_BSP_SCHEDULE_DELAY=10")
	play(start(t, Config{}), "CALL", answeredCall)
	root := collector.WaitTrace(t, "call.id", "CALL").Span(t, "call")
	wantAttributes(t, root.Resource, map[string]string{"service.name": "edge", "site": "north"})
	if got := collector.WaitRequest(t).Get("X-Tenant"); got != "blue" {
		t.Errorf("the header is %q", got)
	}
}

func TestSamplingKeepsWholeTracesAndEveryLogLine(t *testing.T) {
	const calls = 200
	setenv(t, "OTEL_TRACES_SAMPLER=parentbased_traceidratio OTEL_TRACES_SAMPLER_ARG=0.25")
	collector, log := otlptest.Start(t), new(logs)
	tel := start(t, Config{OTLP: collector.URL, Logger: log.logger(slog.LevelInfo)})
	for i := range calls {
		play(tel, strconv.Itoa(i), answeredCall)
	}
	if err := tel.Shutdown(t.Context()); err != nil {
		t.Fatal(err)
	}
	traces := map[string]int{}
	for _, s := range collector.Spans() {
		traces[s.TraceID]++
	}
	if n := len(traces); n < calls/6 || n > calls/3 || len(collector.Spans()) != n*spansPerCall || len(log.lines(t, "call ended")) != calls {
		t.Errorf("%d traces of %d spans, %d log lines", n, len(collector.Spans()), len(log.lines(t, "call ended")))
	}
}

func TestSetUpArrivesWhileTheCallIsUp(t *testing.T) {
	tel := start(t, Config{OTLP: otlptest.Start(t).URL})
	_ = tel.Shutdown(t.Context())
	for want, records := range map[string][]call.Record{
		"":            nil,
		"phase.setup": answer[:3],
		"phase.setup phase.alerting leg.incoming leg.outgoing": answer,
	} {
		play(tel, "CALL", slices.Concat(setUp(false), records))
		var names []string
		for _, s := range queued(t, tel) {
			names = append(names, s.GetName())
		}
		if got := strings.Join(names, " "); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestTheVariablesForLimits(t *testing.T) {
	setenv(t, "OTEL_ATTRIBUTE_VALUE_LENGTH_LIMIT=5 OTEL_SPAN_ATTRIBUTE_COUNT_LIMIT=2 OTEL_EVENT_ATTRIBUTE_COUNT_LIMIT=1")
	trace, _ := observe(t, Config{}, answeredCall)
	out := trace.Span(t, "leg.outgoing")
	if got := fmt.Sprint(out.Attributes, out.Event(t, "changed calling").Attributes); got != "map[call.called:+4684 call.id:CALL] map[change.field:calli]" {
		t.Errorf("got %s", got)
	}
}

func TestTheVariablesForTheWire(t *testing.T) {
	var body []byte
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		if unzipped, err := gzip.NewReader(r.Body); err == nil {
			body, _ = io.ReadAll(unzipped)
		}
	}))
	setenv(t, "OTEL_EXPORTER_OTLP_PROTOCOL=http/json OTEL_EXPORTER_OTLP_COMPRESSION=gzip OTEL_BSP_SCHEDULE_DELAY=3600000")
	tel := start(t, Config{OTLP: server.URL})
	play(tel, "CALL", answeredCall)
	err := tel.Shutdown(t.Context())
	server.Close()
	if err != nil || !json.Valid(body) || strings.Count(strings.ToLower(string(body)), ownTrace()) != spansPerCall {
		t.Errorf("got %v and %s", err, body)
	}
}

func TestAFullBatchDoesNotWait(t *testing.T) {
	collector := otlptest.Start(t)
	setenv(t, "OTEL_BSP_MAX_EXPORT_BATCH_SIZE=7 OTEL_BSP_SCHEDULE_DELAY=3600000")
	tel := start(t, Config{OTLP: collector.URL})
	play(tel, "FIRST", answeredCall)
	play(tel, "SECOND", answeredCall)
	collector.WaitTrace(t, "call.id", "FIRST")
	if len(collector.Spans()) != spansPerCall {
		t.Errorf("got %d spans", len(collector.Spans()))
	}
}

func totalLost(t *testing.T, log *logs) int {
	t.Helper()
	lines := log.lines(t, "spans lost")
	if len(lines) == 0 || len(lines) > 2 {
		t.Fatalf("want one report at once, and at most one more at the end:\n%s", log)
	}
	return int(lines[len(lines)-1]["total"].(float64))
}

// stall plays calls while an export hangs. It would never return if a call
// waited for the collector, since no export times out.
func stall(t *testing.T, calls int) (*Telemetry, *otlptest.Collector, *logs) {
	setenv(t, "OTEL_BSP_MAX_QUEUE_SIZE=64 OTEL_BSP_SCHEDULE_DELAY=1 OTEL_BSP_EXPORT_TIMEOUT=3600000 OTEL_EXPORTER_OTLP_TIMEOUT=3600000")
	collector, log := otlptest.Start(t), new(logs)
	collector.Hang()
	tel := start(t, Config{OTLP: collector.URL, Logger: log.logger(slog.LevelWarn)})
	for i := range calls {
		play(tel, strconv.Itoa(i), answeredCall)
		collector.WaitRequest(t)
	}
	return tel, collector, log
}

func TestAHangingCollectorCostsSpansAndNothingElse(t *testing.T) {
	const calls = 300
	tel, collector, log := stall(t, calls)
	collector.Resume()
	if err := tel.Shutdown(t.Context()); err != nil {
		t.Fatal(err)
	}
	arrived, lost := len(collector.Spans()), totalLost(t, log)
	if arrived <= 64 || arrived > 64+spansPerCall || arrived+lost != calls*spansPerCall {
		t.Errorf("%d spans arrived and %d were reported lost, of %d", arrived, lost, calls*spansPerCall)
	}
}

func TestShutdownGivesUpOnAHangingCollector(t *testing.T) {
	for want, ctx := range map[error]context.Context{context.Canceled: done(), context.DeadlineExceeded: t.Context()} {
		tel, _, log := stall(t, 3)
		if err := tel.Shutdown(ctx); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
		if lost := totalLost(t, log); lost != 3*spansPerCall {
			t.Errorf("%d spans were reported lost", lost)
		}
	}
}

func TestARefusingCollectorIsReported(t *testing.T) {
	server := httptest.NewServer(http.NotFoundHandler())
	defer server.Close()
	log := new(logs)
	tel := start(t, Config{OTLP: server.URL, Logger: log.logger(slog.LevelWarn)})
	play(tel, "CALL", answeredCall)
	if err := tel.Shutdown(t.Context()); err != nil || totalLost(t, log) != spansPerCall || !strings.Contains(log.String(), "404 Not Found") {
		t.Errorf("got %v, and the log:\n%s", err, log)
	}
}

func TestLossesAreReportedAtALimitedRate(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		log := new(logs)
		l := losses{log: log.logger(slog.LevelWarn), message: "spans lost", unit: "spans"}
		for range 10 {
			l.add(5, errQueueFull)
			time.Sleep(7 * time.Second)
		}
		time.Sleep(time.Hour)
		l.add(1, errQueueFull)
		l.close()
		var got []float64
		for _, line := range log.lines(t, "spans lost") {
			got = append(got, line["spans"].(float64))
		}
		if want := []float64{5, 20, 20, 5, 1}; !slices.Equal(got, want) {
			t.Errorf("reports of %v spans, want %v", got, want)
		}
	})
}
