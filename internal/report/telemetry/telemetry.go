// Package telemetry turns the records of each call into an OpenTelemetry trace and log
// lines. The manual lists the names of the spans and attributes.
//
// Nothing here blocks a call's queue: spans and log lines go into bounded buffers, and what
// does not fit is dropped, counted and reported.
package telemetry

import (
	"cmp"
	"context"
	"log/slog"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/report/ledger"
)

// Config describes a Telemetry.
type Config struct {
	// OTLP is the base URL of an OTLP/HTTP collector, such as http://127.0.0.1:4318. It
	// overrides the endpoint in the OTEL_* variables. If neither is set, nothing is exported.
	OTLP     string
	Sampling Sampling
	// Logger must not block: see NewLogger. Nil discards the logs.
	Logger *slog.Logger
}

// Telemetry traces and logs calls. It is safe for concurrent use.
type Telemetry struct {
	log    *slog.Logger
	export *pipeline // nil if nothing is exported
}

// New checks the configuration and the OTEL_* variables. It makes no connection.
func New(ctx context.Context, c Config) (*Telemetry, error) {
	t := &Telemetry{log: cmp.Or(c.Logger, slog.New(slog.DiscardHandler))}
	collector, err := Collector(c.OTLP)
	if err == nil && collector != nil {
		t.export, err = newPipeline(ctx, collector, t.log)
	}
	if err != nil {
		return nil, err
	}
	t.SetSampling(c.Sampling)
	return t, nil
}

// SetSampling changes the sampling of the calls that have not been routed yet.
func (t *Telemetry) SetSampling(s Sampling) {
	if t.export != nil {
		t.export.sampler.Store(newSampler(s, t.export.envSampler))
	}
}

// Exports reports whether there is a collector. Without one, calls have no Tracer in the ledger.
func (t *Telemetry) Exports() bool { return t.export != nil }

// SpansDropped returns how many spans have not reached the collector.
func (t *Telemetry) SpansDropped() uint64 {
	if t.export == nil {
		return 0
	}
	l := &t.export.queue.lost
	l.mu.Lock()
	defer l.mu.Unlock()
	return uint64(l.total)
}

// Follow is a [ledger.Follower].
func (t *Telemetry) Follow(c *ledger.Call) func(call.Record) {
	id, spans := idsOf(c.ID)
	if !c.Resumed { // A resumed call keeps its trace id.
		c.SetTrace(ledger.Trace{ID: id})
	}
	w := &follower{log: t.log, debug: t.log.Enabled(context.Background(), slog.LevelDebug), call: c}
	if t.export != nil {
		w.trace = t.export.startCall(c, spans)
		c.Tracer = w.trace
	}
	return w.record
}

// Shutdown exports the spans that have ended, so the calls should end first.
// It gives up with an error when ctx is done, and after three seconds at most.
func (t *Telemetry) Shutdown(ctx context.Context) error {
	if t.export == nil {
		return nil
	}
	return t.export.shutdown(ctx)
}
