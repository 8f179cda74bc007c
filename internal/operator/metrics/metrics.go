// Package metrics serves the gateway's counters and states to Prometheus. The attempts and answers of a trunk give
// its answer-seizure ratio (ASR), and the set-up delay is its post-dial delay (PDD). The manual lists the metrics.
//
// A call only adds to atomic counters. A scrape reads them through a Producer of the OpenTelemetry SDK,
// because the SDK's own histograms can neither start at zero nor forget a trunk that has been removed.
package metrics

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"regexp"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"github.com/prometheus/otlptranslator"
	exporter "go.opentelemetry.io/otel/exporters/prometheus"
	sdk "go.opentelemetry.io/otel/sdk/metric"
	"go.opentelemetry.io/otel/sdk/metric/metricdata"
	"go.opentelemetry.io/otel/sdk/resource"

	"github.com/isthmus/isthmus/internal/cluster"
	"github.com/isthmus/isthmus/internal/operator/admin"
	"github.com/isthmus/isthmus/internal/report/cdr"
	"github.com/isthmus/isthmus/internal/report/hep"
)

// maxScrapes bounds the scrapes that run at once. Further ones get status 503.
const maxScrapes = 4

// liveHeap adds the size of the live heap to the Go metrics. Unlike the total size, it shows a leak.
var liveHeap = collectors.GoRuntimeMetricsRule{Matcher: regexp.MustCompile(`^/gc/heap/live:bytes$`)}

// State is what a scrape reports besides the counts of calls.
type State struct {
	Trunks       []admin.Trunk
	Shed         map[string]uint64 // calls refused in overload, by SIP trunk
	Refusals     admin.RefusalReport
	MaxCalls     int
	ShuttingDown bool

	ReloadsApplied, ReloadsRefused int
	LastReloadRefused              bool
	Loaded                         time.Time

	SpansDropped, LogLinesDropped uint64
	Records                       cdr.Stats
	HEP                           hep.Stats
	Cluster                       *cluster.Stats // nil outside a cluster
}

// Metrics counts calls. Its zero value is ready, and it is safe for concurrent use.
type Metrics struct {
	trunks sync.Map // name → *trunk
}

// Handler returns the handler of /metrics, which calls state for each scrape.
func (m *Metrics) Handler(state func() State, log *slog.Logger) (http.Handler, error) {
	registry := prometheus.NewRegistry()
	reader, err := exporter.New(
		exporter.WithRegisterer(registry), exporter.WithProducer(producer{m, state}),
		exporter.WithTranslationStrategy(otlptranslator.UnderscoreEscapingWithoutSuffixes),
		exporter.WithoutScopeInfo(), exporter.WithoutTargetInfo())
	err = errors.Join(err,
		registry.Register(collectors.NewGoCollector(collectors.WithGoCollectorRuntimeMetrics(liveHeap))),
		registry.Register(collectors.NewProcessCollector(collectors.ProcessCollectorOpts{})))
	if err != nil {
		return nil, err
	}
	// The provider starts nothing that needs a shutdown.
	sdk.NewMeterProvider(sdk.WithReader(reader), sdk.WithResource(resource.Empty()))
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{
		MaxRequestsInFlight: maxScrapes, ErrorLog: slog.NewLogLogger(log.Handler(), slog.LevelWarn),
	}), nil
}

type producer struct {
	*Metrics
	state func() State
}

func (p producer) Produce(context.Context) ([]metricdata.ScopeMetrics, error) {
	s := newScrape()
	state := p.state()
	s.gateway(state)
	configured := map[string]bool{}
	for _, t := range state.Trunks {
		configured[t.Name] = true
		s.calls(t.Name, p.trunk(t.Name))
		s.trunk(t)
	}
	// A trunk that a reload has removed is shown until its calls have ended, and then forgotten.
	for name, counts := range p.trunks.Range {
		switch name, t := name.(string), counts.(*trunk); {
		case configured[name]:
		case t.in.inProgress.Load()+t.out.inProgress.Load() > 0:
			s.calls(name, t)
		default:
			p.trunks.Delete(name)
		}
	}
	return []metricdata.ScopeMetrics{{Metrics: s.metrics()}}, nil
}
