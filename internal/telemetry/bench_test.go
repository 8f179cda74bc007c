package telemetry

import (
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/isthmus/isthmus/internal/ledger"
	"github.com/isthmus/isthmus/internal/otlptest"
)

func TestAnUntracedCallAllocatesLittle(t *testing.T) {
	t.Setenv("OTEL_TRACES_SAMPLER", "always_off")
	for otlp, most := range map[string]float64{"": 8, otlptest.Start(t).URL: 16} {
		play := player(new(ledger.Ledger), start(t, Config{OTLP: otlp}))
		if got := testing.AllocsPerRun(100, func() { play("CALL", answeredCall) }); got > most {
			t.Errorf("collector %q: %v allocations for a call, want at most %v", otlp, got, most)
		}
	}
}

// BenchmarkCall measures what one answered call costs its queue.
func BenchmarkCall(b *testing.B) {
	sink := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { _, _ = io.Copy(io.Discard, r.Body) }))
	defer sink.Close()
	info := slog.New(slog.NewTextHandler(io.Discard, nil))
	for _, bb := range []struct {
		name, sampler string
		config        Config
	}{
		{"silent", "", Config{}},
		{"logged", "", Config{Logger: info}},
		{"unsampled", "always_off", Config{Logger: info, OTLP: sink.URL}},
		{"traced", "always_on", Config{Logger: info, OTLP: sink.URL}},
	} {
		b.Run(bb.name, func(b *testing.B) {
			b.Setenv("OTEL_TRACES_SAMPLER", bb.sampler)
			play := player(new(ledger.Ledger), start(b, bb.config))
			b.ReportAllocs()
			for b.Loop() {
				play("CALL", answeredCall)
			}
		})
	}
}
