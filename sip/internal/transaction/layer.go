// Package transaction retransmits SIP messages and absorbs retransmissions, as RFC 3261 17 and RFC 6026 ask. Its callbacks
// run on the socket's reader, in wire order, and a finished transaction keeps only what it may have to send again. The
// comment of package sip says why sipgo's transactions are not used.
package transaction

import (
	"hash/maphash"
	"net/netip"
	"sync"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// These are the timers of RFC 3261 17.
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

	mu         sync.Mutex
	servers    map[uint64]*Server
	clients    map[uint64]*Client
	tombstones map[uint64]place // the place of each tombstone in finished
	finished   tombstones
	sweeper    *time.Timer
	closed     bool
}

// New returns an empty layer.
func New(sender Sender) *Layer {
	return &Layer{
		sender:     sender,
		seed:       maphash.MakeSeed(),
		began:      time.Now(),
		tombstones: map[uint64]place{},
		servers:    map[uint64]*Server{},
		clients:    map[uint64]*Client{},
	}
}

// Len returns the number of transactions, live and finished.
func (l *Layer) Len() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.servers) + len(l.tombstones) + len(l.clients)
}

// Crowded reports whether the room that is left should be kept for emergency calls and for calls in progress.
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
	left     time.Duration // the time from the next firing to the deadline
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
		case b.timer == nil: // The timer was stopped while this function waited for the lock.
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

// firstRepeat returns the time to the first retransmission: T1 on UDP, and never on a reliable transport.
func firstRepeat(flow transport.Flow) time.Duration {
	if flow.Network == transport.UDP {
		return T1
	}
	return Timeout
}

// Knows reports whether a request has a transaction here, or is the ACK or CANCEL of one.
func (l *Layer) Knows(req *wire.Message, source netip.Addr) bool {
	method := req.Method
	if method == sipgo.ACK || method == sipgo.CANCEL {
		method = sipgo.INVITE
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	_, found := l.find(l.serverKey(req, method, source))
	return found
}

// Fail reports a request of ours that could not be sent. Unless it has had a
// response, it goes by another flow or is given up.
func (l *Layer) Fail(branch string, method wire.Method, why error) {
	l.mu.Lock()
	c := l.clients[l.clientKey(branch, method)]
	l.mu.Unlock()
	if c != nil {
		c.fail(why)
	}
}
