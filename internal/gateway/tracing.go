package gateway

import (
	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/internal/report/telemetry"
)

func sampling(cfg *config.Config) telemetry.Sampling {
	return telemetry.Sampling{Ratio: cfg.Tracing.Sample, Always: cfg.Tracing.Always}
}

// tracer returns nil if there is no collector, so that no leg reads or writes a trace context.
func (g *Gateway) tracer() func(id string) call.Tracer {
	if !g.telemetry.Exports() {
		return nil
	}
	return g.ledger.Tracer
}
