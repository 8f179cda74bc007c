package telemetry

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"sync/atomic"
	"time"

	sdktrace "go.opentelemetry.io/otel/sdk/trace"
)

const (
	defaultQueue  = 8192 // spans, enough for about 1,100 calls
	defaultDelay  = 1000 // milliseconds
	shutdownLimit = 3 * time.Second
)

// pipeline holds the state that all calls' traces share, and exports their spans to the collector.
type pipeline struct {
	envSampler envSampler
	sampler    atomic.Pointer[sampler]
	limits     sdktrace.SpanLimits
	failures   failureLimiter
	budget     memoryBudget
	queue      queue

	exporter       *exporter
	delay, timeout time.Duration
	finish         context.CancelFunc // exports the queued spans, and then stops
	abandon        context.CancelFunc // cancels the export in progress, and drops the rest
	finished       chan struct{}
}

func newPipeline(ctx context.Context, collector *url.URL, log *slog.Logger) (*pipeline, error) {
	var errs []error
	count := func(name string, unset int) int {
		n, err := envCount(name, unset)
		errs = append(errs, err)
		return n
	}
	p := &pipeline{
		limits:   sdktrace.NewSpanLimits(),
		failures: failureLimiter{skipped: losses{log: log, message: "failed calls not traced", unit: "calls"}},
		queue: queue{
			maxSpans: count("OTEL_BSP_MAX_QUEUE_SIZE", defaultQueue),
			maxBatch: count("OTEL_BSP_MAX_EXPORT_BATCH_SIZE", sdktrace.DefaultMaxExportBatchSize),
			lost:     losses{log: log, message: "spans lost", unit: "spans"},
			ready:    make(chan struct{}, 1),
		},
		delay:    time.Duration(count("OTEL_BSP_SCHEDULE_DELAY", defaultDelay)) * time.Millisecond,
		timeout:  time.Duration(count("OTEL_BSP_EXPORT_TIMEOUT", sdktrace.DefaultExportTimeout)) * time.Millisecond,
		finished: make(chan struct{}),
	}
	p.queue.maxBatch = min(p.queue.maxBatch, p.queue.maxSpans/2) // A batch must leave before the queue is full.
	p.limits.EventCountLimit = count("OTEL_SPAN_EVENT_COUNT_LIMIT", sdktrace.DefaultEventCountLimit)
	var samplerErr, exporterErr error
	p.envSampler, samplerErr = samplerFromEnv()
	p.exporter, exporterErr = newExporter(ctx, collector)
	if err := errors.Join(append(errs, samplerErr, exporterErr)...); err != nil {
		return nil, err
	}

	var running, exporting context.Context
	running, p.finish = context.WithCancel(context.Background())
	exporting, p.abandon = context.WithCancel(context.Background())
	go p.run(running, exporting)
	log.Info("exporting traces", "collector", collector.String())
	return p, nil
}

func (p *pipeline) run(running, exporting context.Context) {
	defer close(p.finished)
	tick := time.NewTicker(p.delay)
	defer tick.Stop()
	for {
		select {
		case <-p.queue.ready:
			p.send(exporting, p.queue.waiting()-1)
		case <-tick.C:
			p.send(exporting, p.queue.waiting())
		case <-running.Done():
			p.send(exporting, p.queue.waiting())
			return
		}
	}
}

func (p *pipeline) send(ctx context.Context, batches int) {
	for range batches {
		b := p.queue.take()
		ctx, cancel := context.WithTimeout(ctx, p.timeout)
		if err := p.exporter.export(ctx, b.encoded); err != nil {
			p.queue.lost.add(b.spans, err)
		}
		cancel()
		p.queue.recycle(b)
	}
}

func (p *pipeline) shutdown(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, shutdownLimit)
	defer cancel()
	context.AfterFunc(ctx, p.abandon)
	p.finish()
	<-p.finished
	p.queue.lost.close()
	p.failures.skipped.close()
	if err := p.exporter.client.Stop(ctx); err != nil { // Stop fails only if ctx has ended.
		return fmt.Errorf("the collector did not take the last spans: %w", err)
	}
	return nil
}
