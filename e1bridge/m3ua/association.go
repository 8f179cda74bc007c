package m3ua

import (
	"log/slog"
	"time"

	"github.com/isthmus/isthmus/e1bridge/m3ua/internal/transport"
	"github.com/isthmus/isthmus/e1bridge/m3ua/internal/wire"
	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/internal/lib/loglimit"
	"github.com/isthmus/isthmus/internal/lib/wake"
)

// peer is what is remembered of the far end. A configured peer outlasts its associations.
type peer struct {
	name    string
	rank    int   // its place in Config.Peers
	standby bool  // Another ASP had the traffic when this one last heard.
	problem error // the last error
}

// association is the machine's view of one connection.
type association struct {
	peer    *peer
	streams int
	log     *slog.Logger
	wake    chan struct{} // wakes the writer after a change of outbox or state
	abort   func(error)   // ends the connection, and does not block
	// undelivered reports whether the peer's host has yet to acknowledge something.
	undelivered func() bool
	offer       func(*transport.Batch) bool // the connection's [transport.Conn.Offer]

	state    state
	since    time.Time
	as       asState // the state of the AS in the last NTFY
	contexts wire.List[uint32]
	routes   map[mtp.PointCode]route // the routes that are restricted or unavailable
	// audited has the destinations that were audited and have sent nothing since. A value is true once the audit is
	// answered.
	audited map[mtp.PointCode]bool
	outbox  transport.Batch
	writing bool // The writer has a batch, which nothing may overtake.
	gone    bool

	firstBeatSent bool // The first BEAT has been sent.
	inquired      bool // The ASP has gone down and up again, to cause an NTFY.
	answersBeats  bool // The peer has answered a BEAT, so its silence means a failure.

	heardAt         time.Time
	probedAt        time.Time // when the BEAT went out, if nothing has come since
	ackAt           time.Time // when T(ack) expires
	auditAt         time.Time
	acceptDataUntil time.Time // until when DATA that was in flight is still accepted
	warnings        loglimit.Limiter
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
		wake.Signal(a.wake)
	}
	return true
}

// send queues a message other than DATA. If even that does not fit, the peer is
// not reading, and the writer is about to give up on it.
func (a *association) send(m wire.Message) { a.enqueue(&m, 0, maxQueued+managementRoom) }

// streamOf keeps each SLS on one stream, and off the management stream.
func (a *association) streamOf(sls uint8) uint16 { return uint16(1 + int(sls)%(a.streams-1)) }

// warn logs what the peer has caused, at most once a second.
func (a *association) warn(now time.Time, message string, args ...any) {
	if a.warnings.Allow(now, time.Second) {
		a.log.Warn(message, args...)
	}
}
