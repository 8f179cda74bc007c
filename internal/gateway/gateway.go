// Package gateway builds a running gateway from a configuration: its SIP server, SS7 stack,
// switch, reporting and admin API. It also reloads, drains and stops the gateway.
package gateway

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/cluster"
	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/internal/gateway/ss7"
	"github.com/isthmus/isthmus/internal/media/relay"
	"github.com/isthmus/isthmus/internal/operator/admin"
	"github.com/isthmus/isthmus/internal/report/ledger"
	"github.com/isthmus/isthmus/internal/report/telemetry"
	"github.com/isthmus/isthmus/sip"
)

// flushTime is how long the last spans and HEP packets may take to be sent at shutdown.
const flushTime = time.Second

// Options are what a gateway needs beside its configuration.
type Options struct {
	// Logger gets the gateway's log. Nil discards it.
	Logger *slog.Logger
	// Followers follow every call, after the gateway's own.
	Followers []ledger.Follower
	// Level, unless nil, is the Logger's level. A reload sets it.
	Level *slog.LevelVar
}

// Gateway is a running gateway. It is safe for concurrent use.
type Gateway struct {
	log       *slog.Logger
	telemetry *telemetry.Telemetry
	ledger    *ledger.Ledger
	sip       *sip.Server
	refusals  *admin.Refusals
	ss7       *ss7.Stack
	calls     *call.Switch
	reloads   reloads

	monitoring monitoring

	// The node and its link to the other nodes are nil outside a cluster.
	node *cluster.Node
	link *cluster.Link

	adminListener net.Listener // nil if the API is off
	admin         *http.Server
	serving       sync.WaitGroup

	stop    sync.Once
	stopErr error
}

// Start opens the listeners and takes calls until Shutdown. The context bounds
// only the start. After an error nothing is left open.
func Start(ctx context.Context, cfg *config.Config, o Options) (*Gateway, error) {
	if len(cfg.Unset) > 0 {
		return nil, cfg.Unset
	}
	g := &Gateway{log: cmp.Or(o.Logger, slog.New(slog.DiscardHandler))}
	g.reloads.start(cfg, o)
	g.reloads.running.Lock() // The admin API may ask for a reload before the start is complete.
	defer g.reloads.running.Unlock()
	logTables(g.log, cfg.Tables)
	if err := g.open(ctx, cfg, o.Followers); err != nil {
		return nil, errors.Join(err, g.close(ctx))
	}
	g.sip.Serve(g.calls)
	if err := g.joinCluster(); err != nil {
		return nil, errors.Join(err, g.close(ctx))
	}
	if g.admin != nil {
		g.serving.Go(func() {
			if err := g.admin.Serve(g.adminListener); !errors.Is(err, http.ErrServerClosed) {
				g.log.Error("the admin API has stopped", "error", err)
			}
		})
	}
	if err := g.ss7.Start(g.calls); err != nil {
		return nil, errors.Join(err, g.Shutdown(ctx))
	}
	return g, nil
}

func (g *Gateway) open(ctx context.Context, cfg *config.Config, extra []ledger.Follower) (err error) {
	g.ledger = &ledger.Ledger{Reveal: cfg.Tracing.RevealRestricted}
	var keeper call.Keeper
	if cfg.Cluster != nil {
		g.node = cluster.New(*cfg.Cluster, g.ledger, g.log)
		g.link, keeper = g.node.NewLink(), g.node
	}
	g.refusals = admin.NewRefusals(g.log)
	g.sip, err = sip.Listen(ctx, g.sipConfig(cfg))
	if err != nil {
		return err
	}
	if g.ss7, err = ss7.Open(cfg, g.log, g.refusals.AddIAM); err != nil {
		return err
	}
	if g.telemetry, err = newTelemetry(ctx, cfg, g.log); err != nil {
		return err
	}
	followers, err := g.openMonitoring(cfg)
	if err != nil {
		return err
	}
	observers := g.ledger.Observers(slices.Concat([]ledger.Follower{g.telemetry.Follow}, followers, extra)...)

	calls := call.Config{
		Trunks: callTrunks(cfg, g.ss7.Dialer, g.sip.Dialer), Routes: cfg.Routes, MaxCalls: cfg.Limits.Calls,
		Observers: observers, Relay: relay.New(cfg.Relay), Keeper: keeper,
	}
	if g.telemetry.Exports() { // Without a collector, no leg reads or writes a trace context.
		calls.Tracer = g.ledger.Tracer
	}
	g.calls, err = call.NewSwitch(calls)
	if err != nil || !cfg.Admin.Listen.IsValid() {
		return err
	}
	return g.openAdmin(ctx)
}

func (g *Gateway) joinCluster() error {
	if g.node == nil {
		return nil
	}
	g.node.Share(g.ss7.Shared())
	if err := g.node.Join(g.calls, g.sip, g.ss7.Shared()); err != nil {
		return err
	}
	return g.link.Open(g.sip)
}

// Check reports what Start would refuse in the OTEL_* variables, which add to
// the configuration. It opens no socket.
func Check(ctx context.Context, cfg *config.Config) error {
	t, err := newTelemetry(ctx, cfg, nil)
	if err != nil {
		return err
	}
	return t.Shutdown(ctx)
}

func newTelemetry(ctx context.Context, cfg *config.Config, log *slog.Logger) (*telemetry.Telemetry, error) {
	t, err := telemetry.New(ctx, telemetry.Config{OTLP: cfg.Tracing.OTLP, Sampling: sampling(cfg), Logger: log})
	if err != nil {
		return nil, fmt.Errorf("tracing: %w", err)
	}
	return t, nil
}

func sampling(cfg *config.Config) telemetry.Sampling {
	return telemetry.Sampling{Ratio: cfg.Tracing.Sample, Always: cfg.Tracing.Always}
}

func (g *Gateway) sipConfig(cfg *config.Config) sip.Config {
	c := sip.Config{
		Listen: cfg.SIP.Listen, Realm: cfg.SIP.Realm, Certificate: cfg.SIP.Certificate, DNS: cfg.SIP.DNS,
		Trunks: sipTrunks(cfg), Logger: g.log, Refused: g.refusals.Add,
	}
	if g.node != nil {
		c.Resumed, c.Cluster = g.node.Resumed, g.link
	}
	return c
}

// callTrunks gives each trunk its dialer, which comes from either the SS7 stack or the SIP server.
func callTrunks(cfg *config.Config, ofSS7, ofSIP func(trunk string) call.Dialer) []call.Trunk {
	trunks := make([]call.Trunk, len(cfg.Trunks))
	for i, t := range cfg.Trunks {
		trunks[i] = call.Trunk{Name: t.Name, Profile: t.Profile, Dialer: cmp.Or(ofSS7(t.Name), ofSIP(t.Name)), NoAnswer: t.NoAnswer, Policy: t.Policy}
	}
	return trunks
}

// sipTrunks returns the SIP trunks, with those that have routes first. If trunks share a peer, its calls belong to the first.
func sipTrunks(cfg *config.Config) []sip.Trunk {
	hasRoutes := map[string]bool{}
	for _, route := range cfg.Routes {
		hasRoutes[route.From] = true
	}
	var routed, others []sip.Trunk
	for _, t := range cfg.Trunks {
		switch {
		case t.SS7 != nil:
		case hasRoutes[t.Name]:
			routed = append(routed, t.Trunk)
		default:
			others = append(others, t.Trunk)
		}
	}
	return slices.Concat(routed, others)
}

// SIP returns where the gateway listens for SIP, in the configuration's order.
func (g *Gateway) SIP() []sip.Endpoint { return g.sip.Listeners() }

// SS7 returns the state of a trunk of type m3ua or e1, and nil for any other.
func (g *Gateway) SS7(trunk string) *ss7.Status { return g.ss7.Status(trunk) }

// Admin returns the admin API's host and port, or "" if it is off.
func (g *Gateway) Admin() string {
	if g.adminListener == nil {
		return ""
	}
	return g.adminListener.Addr().String()
}

// Drain refuses new calls, and gives those in progress the time set by shutdown.drain to end.
// Emergency calls are still admitted, and have no time limit. In a cluster, answered calls are
// handed over to other nodes instead. Drain returns early if ctx ends, and Shutdown must follow it.
func (g *Gateway) Drain(ctx context.Context) {
	// A timer cancels this context, because the switch refuses emergency calls when a context's deadline is near.
	ordinary, timeUp := context.WithCancel(ctx)
	defer time.AfterFunc(g.Config().Drain, timeUp).Stop()
	defer timeUp()
	all, end := context.WithCancel(ctx)
	defer end()
	var handingOver sync.WaitGroup
	if g.node != nil {
		handingOver.Go(func() { g.node.HandOver(all) })
	}

	if g.calls.Drain(ordinary) != nil {
		g.log.Info("releasing the calls that are left")
	}
	if n := g.calls.Emergencies(); n > 0 && ctx.Err() == nil {
		g.log.Warn("waiting for emergency calls to end; a second signal releases them", "calls", n)
	}
	_ = g.calls.DrainEmergencies(ctx) // Shutdown releases what a second signal has left.
	context.AfterFunc(ordinary, end)
	handingOver.Wait()
}

// Shutdown refuses new calls, releases those in progress, and waits for the
// peers to confirm until ctx ends. In any case it then closes the listeners and
// gives the last traces a second to leave. Later calls return the same result.
func (g *Gateway) Shutdown(ctx context.Context) error {
	g.stop.Do(func() {
		g.reloads.end()
		if g.node != nil {
			g.node.Leave(ctx)
		}
		err := g.calls.Shutdown(ctx)
		if err != nil {
			err = fmt.Errorf("not every call's release was confirmed: %w", err)
		}
		g.stopErr = errors.Join(err, g.close(ctx))
	})
	return g.stopErr
}

// close closes whatever has been opened.
func (g *Gateway) close(ctx context.Context) (err error) {
	if g.sip != nil {
		err = g.sip.Close()
	}
	if g.link != nil {
		g.link.Close()
	}
	if g.ss7 != nil {
		err = errors.Join(err, g.ss7.Close())
	}
	if g.admin != nil {
		err = errors.Join(err, g.admin.Close())
		g.serving.Wait()
	}
	if g.adminListener != nil {
		_ = g.adminListener.Close() // The server has closed it already, unless it never served.
	}
	g.closeMonitoring(ctx)
	if g.telemetry != nil {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), flushTime)
		defer cancel()
		// An unreachable collector does not make the shutdown fail.
		if err := g.telemetry.Shutdown(ctx); err != nil {
			g.log.Warn("the last traces were not delivered", "error", err)
		}
	}
	return err
}
