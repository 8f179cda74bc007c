package gateway

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/isthmus/isthmus/internal/config"
)

// Reloaded is the outcome of one reload.
type Reloaded struct {
	At   time.Time // when the reload began
	Took time.Duration
	// Changes describes each difference from the old configuration in one line, without any password.
	Changes []string
	// Warnings are those of the new configuration.
	Warnings config.Problems
	// Err says why the reload was refused, and is nil if it was not.
	Err error
	// Problems holds the parts of Err that refer to a place in a file.
	Problems config.Problems
}

// Reloads sums up the reloads since the start.
type Reloads struct {
	Applied, Refused int
	// Loaded is when the configuration in force was read, at the start or since.
	Loaded time.Time
	// Last is nil before the first reload.
	Last *Reloaded
}

type reloads struct {
	level   *slog.LevelVar
	config  atomic.Pointer[config.Config]
	summary atomic.Pointer[Reloads]

	running  sync.Mutex // held for a whole reload
	handOver func()     // frees the tables that the last reload replaced

	// committing is held for a reload's last step, which is all that Shutdown waits for.
	committing sync.Mutex
	ended      bool
}

func (r *reloads) start(cfg *config.Config, o Options) {
	r.level, r.handOver = cmp.Or(o.Level, new(slog.LevelVar)), func() {}
	r.config.Store(cfg)
	r.summary.Store(&Reloads{Loaded: time.Now()})
}

func (r *reloads) end() {
	r.committing.Lock()
	defer r.committing.Unlock()
	r.ended = true
}

// Config returns the configuration in force, which must not be changed.
func (g *Gateway) Config() *config.Config { return g.reloads.config.Load() }

// Reloads returns the summary of reloads so far. It does not wait for a reload in progress.
func (g *Gateway) Reloads() Reloads { return *g.reloads.summary.Load() }

// Reload reads the configuration file again and applies it to new calls. Calls in progress are not affected. After
// an error, which is also the result's Err, nothing has changed. Reloads run one at a time, and log their outcome.
func (g *Gateway) Reload(ctx context.Context) (Reloaded, error) {
	g.reloads.running.Lock()
	defer g.reloads.running.Unlock()
	r := Reloaded{At: time.Now()}
	old := g.Config()
	r.Err = g.replace(ctx, old)
	if r.Err == nil {
		r.Changes, r.Warnings = g.Config().Changes(old), g.Config().AllWarnings()
		logTables(g.log, g.Config().NewTables(old))
	}
	r.Took = time.Since(r.At)
	r.Problems, _ = errors.AsType[config.Problems](r.Err)

	summary := g.Reloads()
	summary.Last = &r
	if r.Err == nil {
		summary.Applied, summary.Loaded = summary.Applied+1, r.At
	} else {
		summary.Refused++
	}
	g.reloads.summary.Store(&summary)
	r.log(g.log)
	return r, r.Err
}

// replace loads and applies the new configuration. Every step that can fail comes before the first change.
func (g *Gateway) replace(ctx context.Context, old *config.Config) error {
	g.reloads.handOver() // Without this, three versions of a table could be in memory at once.
	cfg, err := old.Reload()
	if err != nil {
		return err
	}
	ofSIP, err := g.sip.Prepare(ctx, g.sipConfig(cfg))
	if err != nil {
		return err
	}
	ofSS7, err := g.ss7.Prepare(cfg)
	if err != nil {
		return err
	}
	routing, err := g.calls.Prepare(callTrunks(cfg, ofSS7.Dialer, ofSIP.Dialer), cfg.Routes, cfg.Limits.Calls)
	if err != nil {
		return err
	}

	g.reloads.committing.Lock()
	defer g.reloads.committing.Unlock()
	if g.reloads.ended {
		return errors.New("the gateway is shutting down")
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	routing.Commit()
	ofSS7.Commit(routing)
	ofSIP.Commit(routing)
	g.commit(cfg)
	g.reloads.handOver = handOver(cfg.Handover(old))
	return nil
}

// commit applies the keys that are not about trunks and routes. It cannot fail.
func (g *Gateway) commit(cfg *config.Config) {
	g.reloads.level.Set(cfg.Log.Level)
	g.telemetry.SetSampling(sampling(cfg))
	if g.node != nil {
		g.node.Renew(*cfg.Cluster)
	}
	g.reloads.config.Store(cfg)
}

// maxLogged bounds the problems and the changes that one reload logs.
const maxLogged = 100

func (r Reloaded) log(log *slog.Logger) {
	if r.Err != nil {
		why := r.Err
		if len(r.Problems) > maxLogged {
			why = fmt.Errorf("%w\nand %d more", r.Problems[:maxLogged], len(r.Problems)-maxLogged)
		}
		log.Warn("reload refused: the old configuration stays in force", "error", why)
		return
	}
	for _, warning := range r.Warnings[:min(len(r.Warnings), maxLogged)] {
		log.Warn("check the configuration", "problem", warning.String())
	}
	changes := strings.Join(r.Changes[:min(len(r.Changes), maxLogged)], "; ")
	log.Info("configuration reloaded", "changes", cmp.Or(changes, "none"), "took", r.Took.Round(time.Millisecond).String())
}

// ReloadOn reloads each time that a signal comes, until ctx ends.
func (g *Gateway) ReloadOn(ctx context.Context, signals <-chan os.Signal) {
	for {
		select {
		case <-signals:
			_, _ = g.Reload(ctx) // Reload logs its own outcome.
		case <-ctx.Done():
			return
		}
	}
}
