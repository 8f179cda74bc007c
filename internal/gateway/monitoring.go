package gateway

import (
	"context"
	"net/http"
	"os"
	"time"

	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/internal/operator/admin"
	"github.com/isthmus/isthmus/internal/operator/metrics"
	"github.com/isthmus/isthmus/internal/report/cdr"
	"github.com/isthmus/isthmus/internal/report/hep"
	"github.com/isthmus/isthmus/internal/report/history"
	"github.com/isthmus/isthmus/internal/report/ledger"
	"github.com/isthmus/isthmus/internal/report/telemetry"
)

// recordsTime is how long the last call records may take to reach their file.
const recordsTime = 5 * time.Second

// monitoring holds the outputs for metrics, call detail records, HEP and the console. One that is switched off is nil.
type monitoring struct {
	metrics *metrics.Metrics
	records *cdr.Writer
	hep     *hep.Exporter
	history *history.History
}

// openMonitoring opens the outputs that are switched on, and returns a follower for each.
func (g *Gateway) openMonitoring(cfg *config.Config) (followers []ledger.Follower, err error) {
	m := &g.monitoring
	if cfg.Admin.Listen.IsValid() {
		m.metrics = new(metrics.Metrics)
		followers = append(followers, m.metrics.Follow)
	}
	if records := cfg.Records; records.Path != "" {
		records.Node, _ = os.Hostname() // A record without a node name is better than no record.
		if cfg.Cluster != nil {
			records.Node, records.Clustered = cfg.Cluster.Node, true
		}
		if m.records, err = cdr.Open(records, g.log); err != nil {
			return nil, err
		}
		if g.node != nil {
			g.node.Settle(m.records.Pending())
		}
		followers = append(followers, m.records.Follow)
	}
	if cfg.HEP.Address != "" {
		m.hep = hep.Start(cfg.HEP, g.log)
		followers = append(followers, m.hep.Follow)
	}
	if cfg.Admin.Listen.IsValid() { // Only the console reads the history.
		m.history = history.New(g.ledger, cfg.Console.HistoryMB<<20)
		if m.history.Enabled() {
			followers = append(followers, m.history.Follow)
		}
	}
	return followers, nil
}

// metricsHandler returns the handler of /metrics. It reads the trunks from the admin API's sources, so that the two agree.
func (g *Gateway) metricsHandler(s *admin.Sources) (http.Handler, error) {
	m := &g.monitoring
	return m.metrics.Handler(func() metrics.State {
		r := g.Reloads()
		state := metrics.State{
			Trunks: s.Trunks(), Shed: g.shed(), Refusals: s.Refusals(), MaxCalls: g.Config().Limits.Calls, ShuttingDown: !s.Ready(),
			ReloadsApplied: r.Applied, ReloadsRefused: r.Refused, LastReloadRefused: r.Last != nil && r.Last.Err != nil, Loaded: r.Loaded,
			SpansDropped: g.telemetry.SpansDropped(), LogLinesDropped: telemetry.LogLinesDropped(),
			Records: m.records.Stats(), HEP: m.hep.Stats(),
		}
		if g.node != nil {
			state.Cluster = new(g.node.Stats())
		}
		return state
	}, g.log)
}

func (g *Gateway) shed() map[string]uint64 {
	counts := map[string]uint64{}
	for _, t := range g.Config().Trunks {
		if t.SS7 == nil {
			counts[t.Name] = g.sip.Shed(t.Name)
		}
	}
	return counts
}

// closeMonitoring flushes and closes the outputs. It must run after the last call has been released.
func (g *Gateway) closeMonitoring(ctx context.Context) {
	ctx = context.WithoutCancel(ctx)
	if records := g.monitoring.records; records != nil {
		ctx, cancel := context.WithTimeout(ctx, recordsTime)
		defer cancel()
		if err := records.Close(ctx); err != nil {
			g.log.Error("call records were lost", "error", err)
		}
	}
	if exporter := g.monitoring.hep; exporter != nil {
		ctx, cancel := context.WithTimeout(ctx, flushTime)
		defer cancel()
		exporter.Close(ctx)
	}
}
