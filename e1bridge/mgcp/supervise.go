package mgcp

import (
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/isthmus/isthmus/e1bridge/bearer"
	"github.com/isthmus/isthmus/internal/lib/wake"
	"github.com/isthmus/isthmus/isup"
)

// maxClearing is how many stale endpoints are cleared at once.
const maxClearing = 16

// supervise audits the gateway, at intervals and whenever a command has gone
// unanswered, and clears the stale endpoints of one that answers.
func (g *Gateway) supervise() {
	for wake.Wait(g.ctx, g.auditDue, time.After(g.config.Probe)) {
		if g.audit() {
			g.clearStale()
		}
		wake.Signal(g.changed)
	}
}

// audit reports whether the gateway answers, even if with an error.
func (g *Gateway) audit() bool {
	g.mu.Lock()
	trunks := g.trunks
	g.mu.Unlock()
	if len(trunks) == 0 {
		return false
	}
	_, err := g.transport.exchange(g.ctx, &message{verb: auep, endpoint: trunks[0].endpoints[0].name})

	g.mu.Lock()
	defer g.mu.Unlock()
	switch silent := errors.Is(err, errSilent); {
	case silent && !g.silent:
		g.config.Logger.Warn("the media gateway does not answer")
		g.silent = true
		for _, e := range g.endpoints {
			// The endpoint's return to service might never be announced, or the announcement might be lost.
			e.service, e.unusable = inService, true
			e.loseAll(errSilent)
		}
	case err == nil && g.silent:
		g.config.Logger.Info("the media gateway answers again")
		g.silent = false
	}
	return err == nil
}

// clearStale clears the stale endpoints. It gives up at the first timeout, which the next audit looks into.
func (g *Gateway) clearStale() {
	var clearing sync.WaitGroup
	defer clearing.Wait()
	turns := make(chan struct{}, maxClearing)
	var silent atomic.Bool
	for _, e := range g.staleEndpoints() {
		turns <- struct{}{}
		g.mu.Lock()
		if silent.Load() || g.closed {
			g.mu.Unlock()
			return
		}
		clearing.Add(1)
		e.queue(func() {
			defer clearing.Done()
			if errors.Is(e.clear(), errSilent) {
				silent.Store(true)
			}
			<-turns
		})
		g.mu.Unlock()
	}
}

func (g *Gateway) staleEndpoints() (stale []*endpoint) {
	g.mu.Lock()
	defer g.mu.Unlock()
	for _, t := range g.trunks {
		for _, e := range t.endpoints {
			switch {
			case !e.stale || e.service == outOfService || time.Now().Before(e.restartsAt):
			case t.custody == bearer.Here:
				stale = append(stale, e)
			default:
				// Its connections may be another call agent's, so the endpoint is cleared only for a call of ours.
				e.unusable = false
			}
		}
	}
	return stale
}

// report tells each trunk, in one batch, of the circuits that have changed.
func (g *Gateway) report() {
	for wake.Wait(g.ctx, g.changed, nil) {
		for _, tell := range g.changes() {
			tell()
		}
	}
}

func (g *Gateway) changes() (reports []func()) {
	g.mu.Lock()
	defer g.mu.Unlock()
	for _, t := range g.trunks {
		for _, working := range []bool{false, true} {
			var circuits []isup.CIC
			for _, e := range t.endpoints {
				if t.watcher != nil && e.reported != working && e.working() == working {
					e.reported = working
					circuits = append(circuits, e.cic)
				}
			}
			watcher := t.watcher
			if circuits != nil {
				reports = append(reports, func() { watcher(circuits, working) })
			}
		}
	}
	return reports
}
