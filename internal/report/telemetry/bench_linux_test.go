package telemetry

import (
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strconv"
	"syscall"
	"testing"
	"time"

	"github.com/isthmus/isthmus/internal/report/ledger"
)

func cpuTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		b.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkCall measures the ledger and the telemetry for one answered call.
// cpu-µs/op is the whole process's, so it holds the export, the garbage
// collector and the receiving end. What tracing adds is the difference from "off".
func BenchmarkCall(b *testing.B) {
	sink := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { _, _ = io.Copy(io.Discard, r.Body) }))
	defer sink.Close()
	for _, bb := range []struct {
		name, otlp string
		ratio      float64
		restricted bool
	}{
		{"off", "", 0, false},
		{"unsampled", sink.URL, 0, false},
		{"1%", sink.URL, 0.01, false},
		{"all", sink.URL, 1, false},
		{"restricted/off", "", 0, true},
		{"restricted/all", sink.URL, 1, true},
	} {
		b.Run(bb.name, func(b *testing.B) {
			log := new(logs)
			tel := start(b, Config{OTLP: bb.otlp, Sampling: Sampling{Ratio: &bb.ratio}, Logger: log.logger(slog.LevelWarn)})
			play, records := player(new(ledger.Ledger), tel), wholeCall(bb.restricted)
			b.ReportAllocs()
			before := cpuTime(b)
			for i := 0; b.Loop(); i++ {
				play(strconv.Itoa(i), records)
				for tel.Exports() && tel.export.queue.waiting() >= maxSpare { // a dropped span would cost too little
					time.Sleep(time.Millisecond)
				}
			}
			if err := tel.Shutdown(b.Context()); err != nil || log.String() != "" {
				b.Fatal(err, log)
			}
			b.ReportMetric(float64((cpuTime(b)-before).Microseconds())/float64(b.N), "cpu-µs/op")
		})
	}
}
