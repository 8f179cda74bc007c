package gateway

import (
	"context"
	"net/http"
	"time"

	"github.com/isthmus/isthmus/internal/cluster"
	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/internal/operator/admin"
	"github.com/isthmus/isthmus/internal/operator/console"
)

// openAdmin binds the admin API, which Start then serves.
func (g *Gateway) openAdmin(ctx context.Context) (err error) {
	if g.adminListener, err = admin.Listen(ctx, g.Config); err != nil {
		return err
	}
	sources := admin.Sources{
		Config: g.Config,
		Calls:  g.ledger, Registrations: g.sip.Registrations, Peers: g.sip.Peers, SS7: g.ss7.Status, Refusals: g.refusals.Report,
		Ready: func() bool { return !g.calls.Draining() }, Started: time.Now(),
		Draining: g.calls.TrunkDraining, Release: g.calls.Release, Drain: g.calls.DrainTrunk, Maintain: g.ss7.Maintain,
		Loaded: func() (time.Time, bool) {
			r := g.Reloads()
			return r.Loaded, r.Last != nil && r.Last.Err != nil
		},
		Reload: func(ctx context.Context) ([]string, config.Problems, error) {
			r, err := g.Reload(ctx)
			return r.Changes, r.Warnings, err
		},
		Routes: console.Console{Config: g.Config, History: g.monitoring.history, Reveal: g.ledger.Reveal}.Routes(),
	}
	sources.Routes["GET /api/nodes"] = http.HandlerFunc(g.serveNodes)
	if sources.Routes["GET /metrics"], err = g.metricsHandler(&sources); err != nil {
		return err
	}
	g.admin = admin.NewServer(sources, g.log)
	return nil
}

func (g *Gateway) serveNodes(w http.ResponseWriter, _ *http.Request) {
	nodes := []cluster.Member{}
	if g.node != nil {
		nodes = g.node.Members()
	}
	admin.WriteJSON(w, nodes)
}
