package sip

import (
	"net/netip"
	"sync/atomic"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/sip/internal/transaction"
	"github.com/isthmus/isthmus/sip/internal/transport"
)

// state is how far a leg has come.
type state uint8

const (
	inviting  state = iota // the first INVITE has no final response
	confirmed              // it was answered
	releasing              // the call is over; the peer has yet to hear or confirm that
	stopped
)

// leg is one side of a call: the dialog, and all that happens once it exists.
// Only the call's queue touches it, but for the fields that are fixed before the
// dialog can be found.
type leg struct {
	trunk  *trunk
	user   bool // the peer is a softphone, perhaps behind NAT
	urgent bool // it is an emergency call
	state  state
	port   *call.Port
	dialog dialog

	// Nil at rest, so whatever brings a message or an event begins with wake. A
	// timer need not: no leg rests while one of its timers runs.
	*activity
}

// activity is what a leg needs only while something happens, or is due to.
type activity struct {
	side  side
	timer *call.Timer // the one thing that the state waits for

	session session
	expiry  expiry

	// At most one INVITE is open at a time (RFC 3261 14.1), until its ACK.
	theirs *received
	ours   *sent
	// asked is the re-INVITE, UPDATE or PRACK that waits for a Modified.
	asked *received

	// What waits to be sent, in the order in which it goes.
	outbox  outbox
	changes changes
	owed    *call.Release
}

// side is what incoming and outgoing legs do differently until the call is set up.
type side interface {
	// take acts on an event of the call.
	take(call.Event)
	// deliver sends the message of an event in the outbox, or reports that it must wait.
	deliver(call.Event) bool
	// intercept deals with a request that concerns the first INVITE or another
	// of its early dialogs, and reports whether it was one.
	intercept(*received, interwork.Message) bool
	// unacknowledged reports whether a reliable response awaits its PRACK.
	unacknowledged() bool
}

// Start implements call.Leg.
func (l *leg) Start(port *call.Port) {
	l.port = port
	if in, ok := l.side.(*incoming); ok {
		in.begin()
	}
}

// Handle implements call.Leg.
func (l *leg) Handle(e call.Event) {
	defer l.wake().rest()
	l.side.take(e)
}

// received is a request that the leg must answer.
type received struct {
	request
	leg    *leg
	tx     *transaction.Server
	status int    // of our last response
	sdp    []byte // in its body
	late   bool   // of an INVITE: the offer is ours, and its answer is still to come

	cancelled atomic.Bool // set off the queue, so that repeats never reach it
}

// sent is an INVITE of ours.
type sent struct {
	tx       *transaction.Client
	cseq     uint32
	late     bool // the offer is the peer's, so the ACK needs the answer
	answered bool // a 2xx has come, and waits for our ACK
}

// hears reports whether a host may speak in the leg's dialog.
func (l *leg) hears(ip netip.Addr) bool {
	return ip == l.dialog.flow.Remote.Addr() || !l.user && l.trunk.hasHost(ip)
}

// flow returns where the leg's requests go.
func (l *leg) flow() transport.Flow { return l.flowOf(&l.dialog) }

func (l *leg) flowOf(d *dialog) transport.Flow {
	if l.user {
		return d.currentFlow()
	}
	return d.flowVia(l.hears)
}

// accept starts a request's transaction. It may run off the queue.
func (l *leg) accept(req request) *received {
	req.from.Link, req.from.Fallback = l.dialog.flow.Link, l.dialog.flow.Fallback
	r := &received{request: req, leg: l}
	var watch transaction.Watcher
	if req.Method == sipgo.INVITE {
		watch = r
	}
	r.tx = l.trunk.server.transactions.Accept(req.Message, req.from, watch)
	return r
}

// handle acts on the events that mean the same to every side.
func (l *leg) handle(e call.Event) {
	switch e := e.(type) {
	case call.Modify:
		l.modify(e)
	case call.Modified:
		l.modified(e)
	case call.Confirm:
		l.confirmed(e.Signal)
	case call.Info:
		l.info(e)
	case call.Release:
		l.hangUp(e)
	}
}

// requested acts on a request within the dialog (RFC 3261 12.2.2).
func (l *leg) requested(r *received) {
	defer l.wake().rest()
	m := l.read(r.Message)
	switch {
	case l.state != stopped && l.side.intercept(r, m):
		return
	case l.state == stopped || r.From.Tag != l.dialog.remoteTag:
		l.refuse(r, 481)
		return
	case r.CSeq < l.dialog.remoteSeq:
		l.refuse(r, 500, warning("CSeq is out of order"))
		return
	}
	l.dialog.remoteSeq = r.CSeq
	l.dialog.follow(r.from)
	switch objection := l.objectTo(r.Message, m.Body); {
	case r.Method == sipgo.BYE:
		l.hungUp(r, m)
	case l.state == releasing, r.Method == sipgo.PRACK:
		l.refuse(r, 481)
	case m.BodyError != nil:
		l.refuse(r, 400, warning(m.BodyError.Error()))
	case !refreshes(r.Method) && r.Method != sipgo.INFO && r.Method != sipgo.OPTIONS:
		l.refuse(r, 405, allow)
	case objection != nil:
		l.refuse(r, objection.Status, objection.advice, warning(objection.Why))
	case r.Method == sipgo.INFO:
		l.informed(r, m)
	case r.Method == sipgo.OPTIONS:
		l.respond(r, interwork.Message{Status: 200}, allow, l.trunk.accept(), l.trunk.supported())
	default:
		l.modifying(r, m)
	}
}
