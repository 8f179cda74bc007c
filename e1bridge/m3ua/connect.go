package m3ua

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"time"

	"github.com/isthmus/isthmus/e1bridge/m3ua/internal/transport"
	"github.com/isthmus/isthmus/internal/lib/loglimit"
	"github.com/isthmus/isthmus/internal/lib/wake"
)

const (
	firstRetry = 100 * time.Millisecond
	// connectTime lets SCTP send INIT three times, so that a second path is tried.
	connectTime = 10 * time.Second
	// steadyTime is how long an association must last for the back-off to start afresh.
	steadyTime = 10 * time.Second
)

// connect keeps an association to a peer until the endpoint closes.
func (e *Endpoint) connect(address Address, p *peer) {
	log := e.config.Logger.With("peer", p.name)
	warnings := new(loglimit.Limiter)
	for delay := firstRetry; ; delay = min(2*delay, e.config.Timers.Reconnect) {
		ctx, cancel := context.WithTimeout(e.open, connectTime)
		conn, err := e.dial(ctx, address.url, log)
		cancel()
		if err == nil {
			began := time.Now()
			err = e.serve(conn, p)
			if time.Since(began) >= steadyTime {
				delay, warnings = firstRetry, new(loglimit.Limiter)
			}
		}
		if err != nil && e.open.Err() == nil {
			if errors.Is(err, context.DeadlineExceeded) {
				err = fmt.Errorf("no answer within %v", connectTime)
			}
			e.mu.Lock()
			p.problem = err
			e.mu.Unlock()
			if warnings.Allow(time.Now(), time.Minute) {
				log.Warn("M3UA peer cannot be reached", "error", err)
			}
		}
		// The jitter keeps the ASPs of a restarted peer from coming back in step.
		if !wake.Sleep(e.open, delay-rand.N(delay/4)) {
			return
		}
	}
}

// accept serves the ASPs that connect until the endpoint closes.
func (e *Endpoint) accept(listener transport.Listener) {
	e.links.Go(func() {
		<-e.open.Done()
		listener.Close()
	})
	var (
		log      = e.config.Logger
		slots    = make(chan struct{}, maxAssociations)
		warnings = loglimit.New(log, 1)
	)
	for {
		conn, err := listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		} else if err != nil { // The process may be short of file descriptors.
			warnings.Warn("M3UA association cannot be accepted", "error", err)
			wake.Sleep(e.open, firstRetry)
			continue
		}
		p := &peer{name: conn.Remote().String()}
		select {
		case slots <- struct{}{}:
			e.links.Go(func() {
				if err := e.serve(conn, p); err != nil {
					log.Warn("M3UA association is refused", "peer", p.name, "error", err)
				}
				<-slots
			})
		default:
			warnings.Warn("M3UA association is refused", "peer", p.name, "error", "there are too many")
			conn.Abort()
		}
	}
}

// admitter returns the listener's test of a source address.
func (e *Endpoint) admitter() func(netip.Addr) bool {
	warnings := loglimit.New(e.config.Logger, 1)
	return func(source netip.Addr) bool {
		allowed := e.config.allows(source)
		if !allowed {
			warnings.Warn("M3UA association is refused", "peer", source, "error", "the address is not allowed")
		}
		return allowed
	}
}
