package gateway

import (
	"context"
	"fmt"
	"net"
	"time"

	"github.com/isthmus/isthmus/internal/admin"
	"github.com/isthmus/isthmus/internal/config"
)

// openAdmin binds the admin API, which Start then serves.
func (g *Gateway) openAdmin(ctx context.Context, cfg *config.Config) (err error) {
	if g.adminListener, err = new(net.ListenConfig).Listen(ctx, "tcp", cfg.Admin.Listen.String()); err != nil {
		return fmt.Errorf("cannot listen on %s for the admin API: %w", cfg.Admin.Listen, err)
	}
	sources := admin.Sources{
		Config: g.Config,
		Calls:  g.ledger, Registrations: g.sip.Registrations, Peers: g.sip.Peers, SS7: g.ss7.Status,
		Ready: func() bool { return !g.calls.Draining() }, Started: time.Now(),
		Routes: g.consoleRoutes(),
	}
	if sources.Routes["GET /metrics"], err = g.metricsHandler(&sources); err != nil {
		return err
	}
	g.admin = admin.NewServer(sources, g.log)
	return nil
}
