package mtp2

import (
	"cmp"
	"context"
	"log/slog"
	"sync"
	"time"

	"github.com/isthmus/isthmus/internal/lib/wake"
)

// The pause before a lost line is run again doubles from minPause to maxPause.
const (
	minPause = 100 * time.Millisecond
	maxPause = 2 * time.Second
)

// Link is a signalling link. It is out of service until started, and after each
// failure. Its methods never block, and may be called from any goroutine.
type Link struct {
	line    Line
	log     *slog.Logger
	wake    chan<- struct{}
	pending chan struct{}

	mu    sync.Mutex
	m     *machine
	timer *time.Timer // the timer behind the machine's timers
	armed time.Time   // when that timer fires, or zero
	open  bool        // The line has been heard from since it was last run.
	lost  string      // why the line is not open
}

// NewLink returns a link, and opens nothing. Whenever [Link.Poll] has an event,
// the link offers wake a value without waiting, so wake needs room for one.
func NewLink(c Config, wake chan<- struct{}) (*Link, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	_ = c.Timers.resolve() // Validate has checked the timers.
	log := cmp.Or(c.Logger, slog.New(slog.DiscardHandler)).With("line", c.Line.String())
	l := &Link{line: c.Line, log: log, wake: wake, pending: make(chan struct{}, 1), m: newMachine(c.Timers)}
	l.m.setAlarm(true)
	return l, nil
}

// Run serves the link until ctx ends, and runs its line again whenever it is lost.
func (l *Link) Run(ctx context.Context) {
	pause := minPause
	for {
		began := time.Now()
		err := l.line.Run(ctx, terminal{l})
		l.lose(ctx, err)
		if time.Since(began) > maxPause {
			pause = minPause
		}
		if !wake.Sleep(ctx, pause) {
			return
		}
		pause = min(2*pause, maxPause)
	}
}

// lose takes the link out of service, which also stops its timers.
func (l *Link) lose(ctx context.Context, err error) {
	m := l.lock()
	m.setAlarm(true)
	known := l.lost
	l.open = false
	if err != nil && ctx.Err() == nil {
		l.lost = err.Error()
	}
	changed := l.lost != known
	l.unlock()
	if changed {
		l.log.Warn("signalling line down", "error", err)
	}
}

// lock returns the machine, brought up to the present.
func (l *Link) lock() *machine {
	l.mu.Lock()
	l.m.advance(time.Now())
	return l.m
}

// unlock first sets the timer, and wakes the line and level 3 if the machine has something for them.
func (l *Link) unlock() {
	defer l.mu.Unlock()
	switch due := l.m.deadline(); {
	case due.Equal(l.armed):
	case due.IsZero():
		l.timer.Stop()
		l.armed = due
	case l.timer == nil:
		l.timer, l.armed = time.AfterFunc(due.Sub(l.m.now), func() { l.lock(); l.unlock() }), due
	default:
		l.timer.Reset(due.Sub(l.m.now))
		l.armed = due
	}
	if l.m.pending() {
		wake.Signal(l.pending)
	}
	if len(l.m.events) > 0 {
		wake.Signal(l.wake)
	}
}

// Start empties the buffers and aligns the link, as soon as its line is up.
// [Established] or [Failed] follows. A link that is not out of service ignores it.
func (l *Link) Start() {
	defer l.unlock()
	l.lock().start()
}

// Stop takes the link out of service. If it was not already, [Failed] follows.
func (l *Link) Stop() {
	defer l.unlock()
	l.lock().stop()
}

// SetEmergency chooses the short proving period, for an alignment under way too.
func (l *Link) SetEmergency(on bool) {
	defer l.unlock()
	l.lock().setEmergency(on)
}

// Send queues the Body of an MSU, 3 to 273 octets, and keeps it. A link that has
// failed still takes it, for retrieval. The caller bounds the queue by [Link.Backlog].
func (l *Link) Send(msu []byte) {
	defer l.unlock()
	m := l.lock()
	m.tx.queue = append(m.tx.queue, msu)
}

// Expedite is like Send, but the message overtakes those that Send has queued. It is dropped if 64 expedited messages are
// waiting.
func (l *Link) Expedite(msu []byte) {
	defer l.unlock()
	l.lock().tx.expedite(msu)
}

// Backlog returns how many messages are unsent or unacknowledged.
func (l *Link) Backlog() int {
	defer l.unlock()
	return len(l.lock().tx.queue)
}

// Poll takes the oldest event. While 512 are left waiting, the link tells the
// far end that it is busy.
func (l *Link) Poll() (Event, bool) {
	defer l.unlock()
	return l.lock().poll()
}

// Retrieve empties the buffers for a changeover. It reports false, and does
// nothing, unless the link is out of service or blocked by the far end.
func (l *Link) Retrieve() (Retrieval, bool) {
	defer l.unlock()
	return l.lock().retrieve()
}

// Status returns a snapshot.
func (l *Link) Status() Status {
	defer l.unlock()
	m := l.lock()
	s := Status{Line: l.line.String(), State: m.state, Cause: m.cause, Backlog: len(m.tx.queue), Counts: m.counts}
	if m.alarmed {
		s.Cause = cmp.Or(l.lost, causes[alarm])
	}
	return s
}
