package m3ua

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/netip"
	"sync"
	"time"

	"github.com/isthmus/isthmus/e1bridge/m3ua/internal/transport"
	"github.com/isthmus/isthmus/e1bridge/mtp"
)

// Endpoint is one application server's side of M3UA, and an [mtp.Provider].
type Endpoint struct {
	config Config
	dial   func(context.Context, transport.Address, *slog.Logger) (transport.Conn, error)
	listen func(transport.Address, func(netip.Addr) bool, *slog.Logger) (transport.Listener, error)

	open    context.Context
	stop    context.CancelFunc
	links   sync.WaitGroup // the goroutines that connect, accept and serve associations
	running sync.WaitGroup
	driving sync.Mutex // held while the machine is driven and the user is called; taken before mu

	mu      sync.Mutex
	machine *machine
	user    mtp.User // nil until Start
	timer   *time.Timer
	armed   time.Time // when the timer fires; zero if it does not run
}

// New checks a configuration, and opens nothing.
func New(c Config) (*Endpoint, error) {
	if err := c.complete(); err != nil {
		return nil, err
	}
	e := &Endpoint{config: c, dial: transport.Dial, listen: transport.Listen, machine: newMachine(c)}
	e.open, e.stop = context.WithCancel(context.Background())
	return e, nil
}

// Start begins to listen or to connect, and to serve user, which is called by one goroutine at a time. It fails if it cannot
// listen or the host lacks a transport. An unreachable peer is no error, and is tried until Close.
func (e *Endpoint) Start(user mtp.User) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.user != nil || e.open.Err() != nil {
		return errors.New("an endpoint can be started only once")
	}
	for _, address := range e.config.addresses() {
		if address.url.Scheme == transport.SCTP {
			if err := transport.CheckKernel(); err != nil {
				return fmt.Errorf("%v: %w", address, err)
			}
		}
	}
	if e.config.listens() {
		listener, err := e.listen(e.config.Listen.url, e.admitter(), e.config.Logger)
		if err != nil {
			return fmt.Errorf("%v: %w", e.config.Listen, err)
		}
		e.machine.Listen = Address{listener.Address()}
		e.links.Go(func() { e.accept(listener) })
	}
	for i, p := range e.machine.peers {
		e.links.Go(func() { e.connect(e.config.Peers[i], p) })
	}
	e.user, e.timer = user, time.NewTimer(0)
	e.running.Go(e.run)
	return nil
}

// Transfer queues a message for one of the configured destinations.
func (e *Endpoint) Transfer(m mtp.Message) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.machine.transfer(m)
}

// Status returns the state of each association and destination.
func (e *Endpoint) Status() Status {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.machine.status()
}

// Close pauses the destinations, sends what is queued, and sends ASPDN, waiting at most twice T(ack). The user is not called
// afterwards, and must not call Close from its own methods.
func (e *Endpoint) Close() {
	e.mu.Lock()
	e.stop()
	e.mu.Unlock()
	e.running.Wait()
}

// run expires the machine's timers and closes it, until the last association has ended.
func (e *Endpoint) run() {
	defer e.timer.Stop()
	closing, gone := e.open.Done(), make(chan struct{})
	e.running.Go(func() {
		e.links.Wait()
		close(gone)
	})
	for {
		select {
		case <-e.timer.C:
			e.drive(func(m *machine) {
				e.armed = time.Time{}
				m.expire()
			})
		case <-closing:
			closing = nil
			e.drive((*machine).close)
		case <-gone:
			return
		}
	}
}

// drive has the machine take a step, and tells the user what came of it. Each
// reader does so for its own messages: to wake another goroutine would cost more
// than the work, and a user that falls behind thus holds up the peer, not a queue.
func (e *Endpoint) drive(step func(*machine)) {
	e.driving.Lock()
	defer e.driving.Unlock()
	m := e.machine
	e.mu.Lock()
	m.now = time.Now()
	step(m)
	// Each message postpones the heartbeat. Waking too early is cheaper than resetting the timer each time.
	if next := m.deadline(); !next.IsZero() && (e.armed.IsZero() || next.Before(e.armed)) {
		e.armed = next
		e.timer.Reset(next.Sub(m.now))
	}
	indications, received := m.indications, m.received
	m.indications, m.received = nil, received[:0]
	changed := m.arbitration.changed
	m.arbitration.changed = false
	e.mu.Unlock()

	for _, i := range indications {
		e.user.Indicate(i.destination, i.status)
	}
	for _, message := range received {
		e.user.Receive(message)
	}
	if changed {
		e.config.Arbiter()
	}
}
