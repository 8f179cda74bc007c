package peer

import (
	"context"
	"sync"
	"sync/atomic"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/sip/internal/dialog"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// State is what probes have found out about an address.
type State string

// An address is Unknown until its probes have decided, and for ever on a trunk that sends none.
const (
	Unknown State = "unknown"
	Up      State = "up"
	Down    State = "down"
)

// Health is the outcome of the probes of one address.
type Health struct {
	State State
	// Problem says why the last probe failed, if it did.
	Problem  string
	failures int // the number of probes in a row that have failed
}

// health is written by one probe at a time, and read by calls.
type health struct{ last atomic.Pointer[Health] }

// Health returns the outcome of the probes so far.
func (h *health) Health() Health {
	if last := h.last.Load(); last != nil {
		return *last
	}
	return Health{State: Unknown}
}

// Probe sends each address an OPTIONS with that Accept header, and waits for the outcomes. An address is down
// after maxFailures failures in a row, and up after one success.
func (c Client) Probe(ctx context.Context, peers List, accept wire.Header, maxFailures int) {
	var probes sync.WaitGroup
	for _, to := range peers.Targets() {
		probes.Go(func() {
			err := c.options(ctx, to, accept)
			if ctx.Err() == nil {
				c.update(to, err, maxFailures)
			}
		})
	}
	probes.Wait()
}

// options takes any response as a sign of life, except those by which a peer, or a proxy before it, says that it
// can take no calls.
func (c Client) options(ctx context.Context, to *Target, accept wire.Header) error {
	req := dialog.NewStandalone(to.Flow, "sip:"+to.Host).Next(sipgo.OPTIONS)
	req.Headers = c.Headers([]wire.Header{accept})
	res, err := c.send(ctx, req, to.Flow)
	if err == nil && (res.Status == 503 || res.Status == 408) {
		return refusedWith(res)
	}
	return err
}

func (c Client) update(to *Target, problem error, maxFailures int) {
	was, now := to.Health(), Health{State: Up}
	if problem != nil {
		now = Health{was.State, problem.Error(), was.failures + 1}
		if now.failures >= maxFailures {
			now.State = Down
		}
	}
	to.last.Store(&now)
	switch now.State {
	case was.State:
	case Down:
		c.Log.Warn("peer down", "peer", to.Flow.Remote, "error", problem)
	default:
		c.Log.Info("peer up", "peer", to.Flow.Remote)
	}
}
