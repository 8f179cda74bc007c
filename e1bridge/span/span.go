// Package span ends E1 spans on this host: DAHDI cards, and E1 over IP as CESoPSN
// (RFC 5086). Each timeslot serves either a signalling link or a circuit of a
// [Bearer], which joins it to RTP.
//
// One goroutine for each span moves all its sound, 10 ms at a time, and polls the
// calls' sockets as it goes.
package span

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/isthmus/isthmus/e1bridge/mtp2"
	"github.com/isthmus/isthmus/e1bridge/span/internal/audio"
	"github.com/isthmus/isthmus/e1bridge/span/internal/dahdi"
	"github.com/isthmus/isthmus/e1bridge/span/internal/udp"
	"github.com/isthmus/isthmus/internal/lib/wake"
)

const (
	lastTimeslot = 31
	frameTime    = 125 * time.Microsecond
	blockSize    = audio.BlockSize // octets of one timeslot
	blockTime    = blockSize * frameTime

	reopenPause = time.Second
)

// driver is a kind of span.
type driver interface {
	open() error
	// run serves the timeslots' users until ctx ends or the span is lost, and
	// then closes what open opened.
	run(ctx context.Context) error
	// signalling returns a timeslot as a line, and its user if the line needs one.
	signalling(timeslot int) (mtp2.Line, user)
}

// user is what a timeslot carries: a circuit or a signalling line. Only the span's goroutine calls it. The two directions
// have their own clocks.
type user interface {
	// readBlock takes a block from the line.
	readBlock(block []byte)
	// writeBlock fills a block for the line. It may read packets into the batch.
	writeBlock(block []byte, batch *udp.Batch)
	// isVoice reports whether echo should be cancelled.
	isVoice() bool
}

type claim struct {
	user    user
	purpose string
}

// Span is one E1. It is safe for concurrent use.
type Span struct {
	config Config
	log    *slog.Logger
	driver driver
	claims [lastTimeslot + 1]atomic.Pointer[claim]

	mu          sync.Mutex
	status      Status
	subscribers map[chan<- struct{}]bool
	stop        func()
}

// New returns a span that is not started. It opens nothing, and neither do
// [Span.Signalling] and [NewBearer], so together they check a configuration.
func New(c Config) (*Span, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	s := &Span{
		config: c, log: cmp.Or(c.Logger, slog.New(slog.DiscardHandler)).With("span", c.Name),
		status: Status{Alarm: Down}, subscribers: map[chan<- struct{}]bool{},
	}
	if c.CESoPSN != nil {
		s.driver = newPseudowire(s, c.CESoPSN.withDefaults())
	} else {
		s.driver = &card{span: s, config: c.DAHDI.withDefaults(), openSpan: dahdi.Open}
	}
	return s, nil
}

// Start opens the span. If it is lost later, it is opened again each second.
func (s *Span) Start() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.stop != nil {
		return fmt.Errorf("span %s has been started before", s.config.Name)
	}
	if err := s.driver.open(); err != nil {
		return fmt.Errorf("span %s: %w", s.config.Name, err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { s.run(ctx) })
	s.stop = func() {
		cancel()
		running.Wait()
	}
	return nil
}

func (s *Span) run(ctx context.Context) {
	for {
		err := s.driver.run(ctx)
		if ctx.Err() == nil {
			s.log.Error("the span is lost", "error", err)
		}
		s.setAlarm(Down)
		for {
			if !wake.Sleep(ctx, reopenPause) {
				return
			}
			if s.driver.open() == nil {
				break
			}
		}
	}
}

// Close stops the span, which is then [Down].
func (s *Span) Close() {
	s.mu.Lock()
	stop := s.stop
	s.mu.Unlock()
	if stop != nil {
		stop()
	}
}

// Signalling sets a timeslot aside as a signalling data link.
func (s *Span) Signalling(timeslot int) (mtp2.Line, error) {
	line, user := s.driver.signalling(timeslot)
	if err := s.claim(timeslot, &claim{user, "signalling"}); err != nil {
		return nil, err
	}
	return line, nil
}

func (s *Span) claim(timeslot int, c *claim) error {
	if !s.config.has(timeslot) {
		return fmt.Errorf("span %s has no timeslot %d for %s", s.config.Name, timeslot, c.purpose)
	}
	for !s.claims[timeslot].CompareAndSwap(nil, c) {
		if other := s.claims[timeslot].Load(); other != nil {
			return fmt.Errorf("timeslot %d of span %s cannot carry both %s and %s", timeslot, s.config.Name, other.purpose, c.purpose)
		}
	}
	return nil
}

func (s *Span) user(timeslot int) user {
	if c := s.claims[timeslot].Load(); c != nil {
		return c.user
	}
	return nil
}

func (s *Span) nameOf(timeslot int) string { return fmt.Sprintf("%s/%d", s.config.Name, timeslot) }
