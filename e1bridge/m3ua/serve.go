package m3ua

import (
	"context"
	"errors"
	"io"
	"slices"
	"sync"
	"time"

	"github.com/isthmus/isthmus/e1bridge/m3ua/internal/transport"
	"github.com/isthmus/isthmus/internal/lib/wake"
)

var (
	errOneStream  = errors.New("the peer takes only one SCTP stream, and DATA needs a second")
	errStalled    = errors.New("the peer has stopped reading")
	errPeerClosed = errors.New("the peer closed the association")
)

// serve moves messages between a connection and the machine until either ends
// it. The error is for a connection that cannot be used at all.
func (e *Endpoint) serve(conn transport.Conn, p *peer) error {
	if conn.Streams() < 2 {
		conn.Abort()
		return errOneStream
	}
	alive, abort := context.WithCancelCause(context.Background())
	a := &association{
		peer: p, streams: conn.Streams(), log: e.config.Logger.With("peer", p.name),
		wake: make(chan struct{}, 1), abort: abort, undelivered: conn.Undelivered, offer: conn.Offer,
	}
	e.drive(func(m *machine) { m.attach(a) })

	var tasks sync.WaitGroup
	defer tasks.Wait()
	tasks.Go(func() { e.write(alive, conn, a) })
	tasks.Go(func() {
		<-alive.Done()
		conn.Abort()
	})
	for {
		message, err := conn.Read()
		if errors.Is(err, io.EOF) {
			err = errPeerClosed
		}
		if err != nil {
			abort(err)
			e.drive(func(m *machine) { m.detach(a, context.Cause(alive)) })
			return nil
		}
		e.drive(func(m *machine) { m.receive(a, slices.Clone(message)) })
	}
}

// write sends what the connection did not accept at once. Each batch has all that was queued while the last was written.
func (e *Endpoint) write(alive context.Context, conn transport.Conn, a *association) {
	limit := e.config.Timers.peerTimeout()
	stalled := time.AfterFunc(limit, func() { a.abort(errStalled) })
	defer stalled.Stop()
	for batch := (transport.Batch{}); ; batch.Reset() {
		stalled.Stop()
		if !wake.Wait(alive, a.wake, nil) {
			return
		}
		e.mu.Lock()
		batch, a.outbox = a.outbox, batch
		last := a.state == closing
		a.writing = true
		e.mu.Unlock()

		stalled.Reset(limit)
		if err := conn.Write(&batch); err != nil {
			// The reader gets time to read the peer's last messages, and then meets the same error.
			if wake.Sleep(alive, firstRetry) {
				a.abort(err)
			}
			return
		}
		if last {
			conn.Close()
			return
		}
		e.mu.Lock()
		a.writing = false
		e.mu.Unlock()
	}
}
