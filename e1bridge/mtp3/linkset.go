package mtp3

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/e1bridge/mtp2"
	"github.com/isthmus/isthmus/internal/lib/wake"
)

// On Close, what is queued has drainTime to be acknowledged, and the lines then have siosTime to carry SIOS.
const (
	drainTime = 2 * time.Second
	siosTime  = 50 * time.Millisecond
)

// Linkset is a signalling end point's links to one adjacent point. Its methods
// may be called from any goroutine.
type Linkset struct {
	links   []*mtp2.Link
	wake    chan struct{}
	running sync.WaitGroup

	mu  sync.Mutex
	m   *machine
	end context.CancelFunc // nil until Start or Close
}

var _ mtp.Provider = (*Linkset)(nil)

// New returns a link set, and opens nothing.
func New(c Config) (*Linkset, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	c.Logger = cmp.Or(c.Logger, slog.New(slog.DiscardHandler))
	s := &Linkset{wake: make(chan struct{}, 1)}
	var below []level2
	for _, l := range c.Links {
		link, err := mtp2.NewLink(mtp2.Config{Line: l.Line, Timers: c.LinkTimers, Logger: c.Logger}, s.wake)
		if err != nil {
			return nil, err
		}
		s.links, below = append(s.links, link), append(below, link)
	}
	s.m = newMachine(c, below)
	return s, nil
}

// Start begins to bring the links into service, and to restore each that fails.
// The user is called from one goroutine. A line that cannot be opened is no
// error: it is tried again, and the log and the status say why.
func (s *Linkset) Start(user mtp.User) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.end != nil {
		return errors.New("a link set can be started only once")
	}
	var ctx context.Context
	ctx, s.end = context.WithCancel(context.Background())
	s.running.Go(func() { s.run(ctx, user) })
	return nil
}

// Close sends what is queued, for two seconds at most, and takes the links out
// of service. When it returns the user is called no more, so the user's methods
// must not call it.
func (s *Linkset) Close() {
	s.mu.Lock()
	if s.end == nil {
		s.end = func() {}
	}
	s.end()
	s.mu.Unlock()
	s.running.Wait()
}

func (s *Linkset) run(ctx context.Context, user mtp.User) {
	lines, closeLines := context.WithCancel(context.WithoutCancel(ctx))
	defer closeLines()
	for _, l := range s.links {
		s.running.Go(func() { l.Run(lines) })
	}

	s.do(user, (*machine).start)
	timer := time.NewTimer(0)
	defer timer.Stop()
	for wake.Wait(ctx, s.wake, timer.C) {
		s.do(user, func(m *machine) {
			m.step(time.Now())
			if due := m.deadline(); !due.IsZero() {
				timer.Reset(time.Until(due))
			}
		})
	}
	s.finish(user)
}

func (s *Linkset) finish(user mtp.User) {
	for end, waiting := time.Now().Add(drainTime), true; waiting && time.Now().Before(end); {
		s.do(user, func(m *machine) {
			m.step(time.Now())
			waiting = m.backlog() > 0
		})
		time.Sleep(siosTime / 5) // The pause also lets our own last acknowledgement out.
	}
	s.do(user, (*machine).stop)
	time.Sleep(siosTime)
}

// do works on the machine, and then tells the user the results with no lock held.
func (s *Linkset) do(user mtp.User, work func(*machine)) {
	s.mu.Lock()
	work(s.m)
	out := s.m.out
	s.m.out = nil
	s.mu.Unlock()
	for _, p := range out {
		p.deliver(user)
	}
}

// Transfer queues an ISUP message from our own point code. With 256 waiting for
// its link the user is told of congestion, and with 2048 the message is refused.
func (s *Linkset) Transfer(msg mtp.Message) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	err := s.m.transfer(msg)
	if len(s.m.out) > 0 {
		wake.Signal(s.wake)
	}
	return err
}

// Status returns a snapshot.
func (s *Linkset) Status() Status {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.m.status()
}
