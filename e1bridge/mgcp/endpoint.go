package mgcp

import (
	"errors"
	"slices"
	"time"

	"github.com/isthmus/isthmus/internal/lib/wake"
	"github.com/isthmus/isthmus/isup"
)

// maxJobs is how many jobs may wait for an endpoint before more are refused. A job that frees something is never refused.
const maxJobs = 32

// service is what the gateway last announced of an endpoint.
type service uint8

const (
	inService service = iota
	leavingService
	outOfService
)

// endpoint is a circuit's end on the gateway. The gateway's lock guards it.
type endpoint struct {
	gateway *Gateway
	cic     isup.CIC
	name    string

	service    service
	restartsAt time.Time
	stale      bool // The endpoint may hold connections that we do not know.
	unusable   bool // No call may use the endpoint until it has been cleared.
	reported   bool // The trunk was last told that the circuit works.

	connections []*connection // the connections that are neither closed nor lost
	created     int           // how many connections of ours the gateway holds
	check       *check

	jobs []func()
	busy bool
}

// available reports whether the endpoint takes a new connection.
func (e *endpoint) available() bool { return e.service == inService && !e.unusable }

// working reports what the trunk is told of the circuit. A circuit that leaves service gracefully counts as working while it
// has a call, because blocking it might release that call.
func (e *endpoint) working() bool {
	return e.available() || e.service == leavingService && len(e.connections) > 0
}

// queue has a job run after the earlier ones. The caller holds the gateway's lock, and the job runs without it.
func (e *endpoint) queue(job func()) {
	if e.gateway.closed {
		return
	}
	e.jobs = append(e.jobs, job)
	if !e.busy {
		e.busy = true
		e.gateway.running.Go(e.work)
	}
}

func (e *endpoint) work() {
	for {
		e.gateway.mu.Lock()
		if len(e.jobs) == 0 {
			e.jobs, e.busy = nil, false
			e.gateway.mu.Unlock()
			return
		}
		job := e.jobs[0]
		e.jobs = e.jobs[1:]
		e.gateway.mu.Unlock()
		job()
	}
}

// request queues a job, unless it returns why it cannot. It takes the lock.
func (e *endpoint) request(job func()) error {
	e.gateway.mu.Lock()
	defer e.gateway.mu.Unlock()
	switch {
	case e.gateway.closed:
		return errClosed
	case len(e.jobs) >= maxJobs:
		return errBacklog
	}
	e.queue(job)
	return nil
}

// locked runs f under the gateway's lock.
func (e *endpoint) locked(f func()) {
	e.gateway.mu.Lock()
	defer e.gateway.mu.Unlock()
	f()
}

// send sends a command and returns the response, whatever its code. Only a job may call it.
func (e *endpoint) send(v verb, sdp []byte, parameters ...parameter) (*message, error) {
	g := e.gateway
	var silent bool
	e.locked(func() { silent = g.silent })
	if silent {
		return nil, errSilent
	}
	response, err := g.transport.exchange(g.ctx, &message{verb: v, endpoint: e.name, parameters: parameters, sdp: sdp})
	switch {
	case errors.Is(err, errSilent):
		wake.Signal(g.auditDue)
	case err == nil && response.code.unusable():
		e.locked(func() { e.markUnusable(v, response.code) })
	}
	return response, err
}

func (e *endpoint) markUnusable(v verb, c code) {
	if !e.unusable {
		e.gateway.config.Logger.Warn("the media gateway refuses an endpoint", "endpoint", e.name, "command", v, "code", int(c))
		e.unusable = true
		wake.Signal(e.gateway.changed)
	}
	e.stale = true
}

// clear deletes all connections of a stale endpoint, unless one of them serves a call. Only a job may call it.
func (e *endpoint) clear() error {
	var due bool
	e.locked(func() {
		if due = e.stale && e.created == 0; due {
			// The flag is reset before the command is sent, so that a restart meanwhile is not missed.
			e.stale = false
		}
	})
	if !due {
		return nil
	}
	response, err := e.send(dlcx, nil)
	if err == nil && !response.code.succeeded() && !response.code.gone() {
		err = response.code.refusal(dlcx)
	}
	e.locked(func() {
		e.stale = e.stale || err != nil
		e.unusable = e.unusable && e.stale
	})
	return err
}

// markStale has the endpoint cleared now, while its circuit is still being released.
func (e *endpoint) markStale() {
	e.stale = true
	wake.Signal(e.gateway.auditDue)
}

func (e *endpoint) loseAll(why error) {
	e.stale = true
	for _, c := range slices.Clone(e.connections) {
		c.lose(why)
	}
}

func (e *endpoint) forget(c *connection) {
	e.connections = slices.DeleteFunc(e.connections, func(other *connection) bool { return other == c })
	if e.service == leavingService {
		wake.Signal(e.gateway.changed)
	}
}
