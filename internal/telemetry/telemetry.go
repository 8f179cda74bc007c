// Package telemetry turns the records of each call into an OpenTelemetry trace
// and log lines. docs/tracing.md lists the names that it uses.
//
// Nothing here waits on a call's queue: spans and log lines go into bounded
// buffers, and what does not fit is dropped, counted and reported.
package telemetry

import (
	"cmp"
	"context"
	"log/slog"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/ledger"
)

// Config describes a Telemetry.
type Config struct {
	// OTLP is the base URL of an OTLP/HTTP collector, such as
	// http://127.0.0.1:4318. It beats the endpoint of the OTEL_* variables.
	// With neither, nothing is exported.
	OTLP string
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
	return t, nil
}

// Follow is a [ledger.Follower].
func (t *Telemetry) Follow(c *ledger.Call) func(call.Record) {
	w := &watcher{log: t.log, debug: t.log.Enabled(context.Background(), slog.LevelDebug), call: c}
	if t.export != nil {
		w.spans = t.export.startCall(&c.Summary, &c.Mask)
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
