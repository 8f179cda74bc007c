// Package hep copies the SIP and ISUP messages of each call to a Homer capture server, in
// the Homer Encapsulation Protocol (HEP3).
package hep

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/isthmus/isthmus/internal/lib/loglimit"
)

const (
	ioTimeout   = 5 * time.Second // the limit for connecting, and for each write
	redialAfter = time.Second
	reportEvery = 30 * time.Second
)

// Config describes an Exporter.
type Config struct {
	Network, Address string // "udp" or "tcp", and the collector's host:port
	CaptureID        uint32
	Password         string
	RevealRestricted bool
}

// Stats counts the packets that were sent and dropped.
type Stats struct{ Sent, Dropped uint64 }

// Exporter masks messages on one goroutine and sends them on another, so that an unreachable
// collector cannot make the masking miss a record that restricts a number. What does not fit
// a queue is dropped, counted and logged. It is safe for concurrent use.
type Exporter struct {
	config Config
	log    *slog.Logger

	batches       queue[batch]
	packets       queue[[]byte]
	sent, dropped atomic.Uint64
	reported      loglimit.Limiter
	logged        atomic.Uint64 // dropped packets that the log has reported

	stop    func() // asks the goroutines to empty the queues and end
	abandon func() // ends the goroutines at once
	running sync.WaitGroup
}

// Start starts an exporter. It returns at once, whether or not the collector can be reached.
func Start(c Config, log *slog.Logger) *Exporter {
	e := &Exporter{config: c, log: cmp.Or(log, slog.New(slog.DiscardHandler))}
	e.batches.init()
	e.packets.init()
	alive, abandon := context.WithCancel(context.Background())
	masking, stopMasking := context.WithCancel(alive)
	sending, stopSending := context.WithCancel(context.Background()) // Sending stops only after masking has.
	e.stop, e.abandon = stopMasking, abandon
	e.running.Go(func() {
		defer stopSending()
		for b, ok := e.batches.take(masking); ok; b, ok = e.batches.take(masking) {
			if alive.Err() != nil {
				e.dropped.Add(uint64(len(b.times)))
			} else {
				e.export(b)
			}
		}
	})
	e.running.Go(func() { e.run(sending, alive) })
	return e
}

// Stats returns the exporter's counts, which are zero for a nil Exporter.
func (e *Exporter) Stats() Stats {
	if e == nil {
		return Stats{}
	}
	return Stats{e.sent.Load(), e.dropped.Load()}
}

// Close sends the queued packets until ctx ends or the collector fails. It counts the rest
// as dropped, and logs any drops that have not been logged yet.
func (e *Exporter) Close(ctx context.Context) {
	defer e.abandon()
	defer context.AfterFunc(ctx, e.abandon)()
	e.stop()
	e.running.Wait()
	if e.dropped.Load() > e.logged.Load() {
		e.warn(errClosing)
	}
}

var (
	errQueueFull = errors.New("the queue is full: the collector is not keeping up")
	errTooLong   = errors.New("a message is too long for HEP")
	errClosing   = errors.New("the gateway is shutting down")
)

func (e *Exporter) send(p packet) {
	if b := p.encode(&e.config); len(b) > maxPacket {
		e.drop(1, errTooLong)
	} else if !e.packets.put(b, len(b)) {
		e.drop(1, errQueueFull)
	}
}

func (e *Exporter) drop(packets int, why error) {
	e.dropped.Add(uint64(packets))
	e.report(why)
}

func (e *Exporter) report(why error) {
	if e.reported.Allow(time.Now(), reportEvery) {
		e.warn(why)
	}
}

func (e *Exporter) warn(why error) {
	dropped := e.dropped.Load()
	e.logged.Store(dropped)
	e.log.Warn("HEP packets are not delivered", "collector", e.config.Address, "dropped", dropped, "error", why)
}
