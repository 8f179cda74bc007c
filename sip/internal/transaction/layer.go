// Package transaction repeats and absorbs SIP messages as RFC 3261 17 and
// RFC 6026 ask.
//
// Unlike sipgo's (see docs/reference/sip.md), its callbacks run in wire order on the
// reader, and a finished transaction keeps only what it may have to repeat.
package transaction

import (
	"hash/maphash"
	"sync"
	"time"

	"github.com/isthmus/isthmus/sip/internal/transport"
)

// The timers of RFC 3261 17.
const (
	T1      = 500 * time.Millisecond
	T2      = 4 * time.Second
	Timeout = 64 * T1 // timers B, D, F, H, J, L and M
)

// limit bounds the transactions, live and finished. A call leaves three, so
// 35,000 calls a second stay below it.
const limit = 4_000_000

// Sender is the part of the transport that transactions use.
type Sender interface {
	Send(to transport.Flow, data []byte, failed func(error))
}

// Layer holds all transactions. Its callbacks run outside its lock.
type Layer struct {
	sender Sender
	seed   maphash.Seed
	began  time.Time

	mu       sync.Mutex
	servers  map[uint64]*Server
	clients  map[uint64]*Client
	remnants map[uint64]place // in finished
	finished remnants
	sweeper  *time.Timer
	closed   bool
}

// New returns an empty layer.
func New(sender Sender) *Layer {
	return &Layer{
		sender:   sender,
		seed:     maphash.MakeSeed(),
		began:    time.Now(),
		remnants: map[uint64]place{},
		servers:  map[uint64]*Server{},
		clients:  map[uint64]*Client{},
	}
}

// Len returns the number of transactions, live and finished.
func (l *Layer) Len() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.servers) + len(l.remnants) + len(l.clients)
}

// Crowded reports whether the room that is left should be kept for emergency
// calls, and for those in progress.
func (l *Layer) Crowded() bool { return l.Len() >= limit/10*9 }

// Full reports whether no more transactions should be started.
func (l *Layer) Full() bool { return l.Len() >= limit }

// Close stops every timer.
func (l *Layer) Close() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.closed = true
	for _, s := range l.servers {
		s.timer.stop()
	}
	for _, c := range l.clients {
		c.timer.stop()
	}
	if l.sweeper != nil {
		l.sweeper.Stop()
	}
}

// backoff is a retransmission timer with a deadline. It is guarded by the
// layer's lock.
type backoff struct {
	timer    *time.Timer
	interval time.Duration
	ceiling  time.Duration
	left     time.Duration // until the deadline, once the timer has fired
}

// start calls repeat, under the lock, after first and then at doubling
// intervals up to ceiling. After Timeout it calls expire, under the lock, and
// then outside it the function that expire returned.
func (l *Layer) start(first, ceiling time.Duration, repeat func(), expire func() func()) *backoff {
	if l.closed {
		return nil
	}
	b := &backoff{interval: first, ceiling: ceiling, left: Timeout - first}
	b.timer = time.AfterFunc(first, func() {
		l.mu.Lock()
		after := func() {}
		switch {
		case b.timer == nil: // stopped while this waited for the lock
		case b.left == 0:
			after = expire()
		default:
			repeat()
			b.interval = min(2*b.interval, b.ceiling, b.left)
			b.left -= b.interval
			b.timer.Reset(b.interval)
		}
		l.mu.Unlock()
		after()
	})
	return b
}

func (b *backoff) stop() {
	if b != nil && b.timer != nil {
		b.timer.Stop()
		b.timer = nil
	}
}

// firstRepeat is T1 on UDP. A reliable transport repeats nothing.
func firstRepeat(flow transport.Flow) time.Duration {
	if flow.Network == transport.UDP {
		return T1
	}
	return Timeout
}
