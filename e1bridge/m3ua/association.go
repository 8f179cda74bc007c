package m3ua

import (
	"log/slog"
	"time"

	"github.com/isthmus/isthmus/e1bridge/m3ua/internal/transport"
	"github.com/isthmus/isthmus/e1bridge/m3ua/internal/wire"
	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/internal/lib/loglimit"
)

// peer is what is remembered of the far end. A configured one outlasts its associations.
type peer struct {
	name    string
	rank    int   // its place in Config.Peers
	standby bool  // another ASP had the traffic when last we knew
	problem error // the last thing to go wrong
}

// association is the machine's view of one connection.
type association struct {
	peer    *peer
	streams int
	log     *slog.Logger
	wake    chan struct{} // tells the writer of a change in outbox or state
	abort   func(error)   // ends the connection, and does not block
	// undelivered reports whether the peer's host has yet to acknowledge something.
	undelivered func() bool
	offer       func(*transport.Batch) bool // as [transport.Conn.Offer]

	state    state
	since    time.Time
	as       asState // as the last NTFY had it
	contexts wire.List[uint32]
	routes   map[mtp.PointCode]route // those that are not plainly available
	hearsay  map[mtp.PointCode]bool  // those audited and not heard from since: true once the answer has come
	outbox   transport.Batch
	writing  bool // the writer has a batch, which nothing may overtake
	gone     bool

	greeted  bool // the first BEAT has left
	inquired bool // the ASP has gone down and up, for an NTFY
	beats    bool // the peer has answered one, so its silence means something

	heard      time.Time
	probedAt   time.Time // when the BEAT went out, if nothing has come since
	ackAt      time.Time // T(ack)
	auditAt    time.Time
	stragglers time.Time // until then, DATA that was under way is still taken
	warnings   loglimit.Limiter
}

// enqueue reports whether the message fitted.
func (a *association) enqueue(m *wire.Message, stream uint16, limit int) bool {
	if len(a.outbox.Bytes) >= limit {
		return false
	}
	a.outbox.Bytes = m.Append(a.outbox.Bytes)
	a.outbox.Cut(stream)
	if !a.writing && a.outbox.Len() == 1 && a.offer(&a.outbox) {
		a.outbox.Reset()
	} else {
		a.wakeWriter()
	}
	return true
}

// send queues a message other than DATA. If even that does not fit, the peer is
// not reading, and the writer is about to give up on it.
func (a *association) send(m wire.Message) { a.enqueue(&m, 0, maxQueued+managementRoom) }

// streamOf keeps each SLS on one stream, and off the management stream.
func (a *association) streamOf(sls uint8) uint16 { return uint16(1 + int(sls)%(a.streams-1)) }

func (a *association) wakeWriter() {
	select {
	case a.wake <- struct{}{}:
	default:
	}
}

// warn logs what the peer has caused, at most once a second.
func (a *association) warn(now time.Time, message string, args ...any) {
	if a.warnings.Allow(now, time.Second) {
		a.log.Warn(message, args...)
	}
}
