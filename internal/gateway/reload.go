package gateway

import (
	"context"
	"errors"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/isthmus/isthmus/internal/config"
)

// Reloaded is the outcome of one reload.
type Reloaded struct {
	At   time.Time // when it began
	Took time.Duration
	// Changes say what is different now, a line each. They hold no password.
	Changes []string
	// Warnings are those of the new configuration.
	Warnings config.Problems
	// Err says why the reload was refused, and is nil if it was not.
	Err error
	// Problems are those of Err that have a place in a file.
	Problems config.Problems
}

// Reloads sums up the reloads since the start.
type Reloads struct {
	Applied, Refused int
	// Loaded is when the configuration in force was read, at the start or since.
	Loaded time.Time
	// Last is nil before the first.
	Last *Reloaded
}

type reloads struct {
	file    string
	turn    sync.Mutex
	config  atomic.Pointer[config.Config]
	summary atomic.Pointer[Reloads]
}

func (r *reloads) start(cfg *config.Config, o Options) {
	r.file = o.File
	r.config.Store(cfg)
	r.summary.Store(&Reloads{Loaded: time.Now()})
}

// Config returns the configuration in force, which must not be changed.
func (g *Gateway) Config() *config.Config { return g.reloads.config.Load() }

// Reloads does not wait for a reload that is under way.
func (g *Gateway) Reloads() Reloads { return *g.reloads.summary.Load() }

// Reload reads the tables again, and logs the outcome. Reloads take turns.
// The error is the result's Err.
func (g *Gateway) Reload(ctx context.Context) (Reloaded, error) {
	g.reloads.turn.Lock()
	defer g.reloads.turn.Unlock()
	r := Reloaded{At: time.Now()}
	if r.Err = ctx.Err(); r.Err == nil {
		r.Changes, r.Err = reloadTables(g.Config().Tables, g.log)
	}
	r.Took = time.Since(r.At)
	r.Problems, _ = errors.AsType[config.Problems](r.Err)

	summary := g.Reloads()
	if summary.Last = &r; r.Err == nil {
		summary.Applied, summary.Loaded = summary.Applied+1, r.At
	} else {
		summary.Refused++
	}
	g.reloads.summary.Store(&summary)
	return r, r.Err
}

// ReloadOn reloads each time that a signal comes, until ctx ends.
func (g *Gateway) ReloadOn(ctx context.Context, signals <-chan os.Signal) {
	for {
		select {
		case <-signals:
			_, _ = g.Reload(ctx) // it logs its outcome
		case <-ctx.Done():
			return
		}
	}
}
