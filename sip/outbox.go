package sip

import (
	"slices"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/mime"
	"github.com/isthmus/isthmus/sip/internal/transaction"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

const (
	maxOutbox = 64
	// orderTimeout is how long a request without a response holds up the messages behind it. It covers three transmissions.
	orderTimeout = 4 * transaction.T1
)

// outbox keeps a dialog's messages in order on a network that loses them. Each message waits until the peer has confirmed
// the one before.
type outbox struct {
	events  []call.Event // the waiting call.Progress, call.Answer and call.Info events
	awaited uint32       // the CSeq of our last request, until it has a response
	info    bool         // The awaited request is an INFO.
	timeout *call.Timer  // the timer for orderTimeout, which runs while a message is held up
}

// release stops waiting for a response.
func (o *outbox) release() {
	o.timeout.Stop()
	o.awaited, o.info, o.timeout = 0, false, nil
}

var errBacklog = &interwork.Refusal{Cause: isup.CauseResourceUnavailable, Why: "too many messages wait for the peer"}

// enqueue sends an event's message in its turn.
func (l *leg) enqueue(e call.Event) {
	o := &l.outbox
	_, isAnswer := e.(call.Answer)
	switch {
	case len(o.events) == 0 && o.awaited == 0 && l.role.trySend(e):
	case len(o.events) < maxOutbox || isAnswer:
		o.events = append(o.events, e)
	default:
		l.port.Record(call.Message{Sent: true, Name: "(dropped)", Peer: l.dialog.Flow.Remote, CallID: l.dialog.CallID, Problem: errBacklog.Why})
	}
	l.flush()
}

// flush sends whatever has been waiting and may now go. It must be called after anything that can end a wait.
func (l *leg) flush() {
	o := &l.outbox
	if l.state == stopped || l.state == releasing && (l.pendingRelease == nil || !l.dialog.Confirmed) {
		return
	}
	for len(o.events) > 0 && o.awaited == 0 && l.role.trySend(o.events[0]) {
		o.events = slices.Delete(o.events, 0, 1)
	}
	switch {
	case o.awaited != 0:
		if o.timeout == nil && l.hasPriorityWaiting() {
			o.timeout = l.port.After(orderTimeout, l.onOrderTimeout)
		}
	case len(o.events) > 0:
	case l.state != releasing:
		l.offerNext()
	case l.uasInvite == nil: // The BYE must not overtake our 2xx (RFC 3261 15).
		l.bye()
	}
}

// hasPriorityWaiting reports whether a message is waiting whose timely delivery matters more than the order. That is any
// message except an INFO behind another INFO.
func (l *leg) hasPriorityWaiting() bool {
	return l.pendingRelease != nil || l.media.Waiting() || l.sessionTimer.Due ||
		slices.ContainsFunc(l.outbox.events, func(e call.Event) bool {
			_, isInfo := e.(call.Info)
			return !isInfo || !l.outbox.info
		})
}

func (l *leg) onOrderTimeout() {
	l.outbox.release()
	if l.state == releasing {
		l.outbox.events = nil
	}
	l.flush()
}

// sendInOrder is like send, but the messages that follow wait for this request's response.
func (l *leg) sendInOrder(req *wire.Request, m interwork.Message, then responseHandler) *transaction.Client {
	cseq := req.CSeq
	l.outbox.release()
	l.outbox.awaited = cseq
	if l.uacInvite != nil && l.uacInvite.tx != nil {
		l.uacInvite.tx.LastCSeq.Store(cseq)
	}
	return l.send(req, m, func(res *wire.Message, m interwork.Message, err error) {
		if l.outbox.awaited == cseq {
			l.outbox.release()
		}
		if then != nil {
			then(res, m, err)
		}
		l.flush()
	})
}

// onInfo answers an INFO (RFC 6086) and passes it on. Unlike other messages, an INFO says nothing without its ISUP, so it is
// refused if required ISUP cannot be read.
func (l *leg) onInfo(r *serverRequest, m interwork.Message) {
	if _, err := l.trunk.Profile.Encapsulated(m.Body); err != nil && m.Body.ISUP.Handling == mime.Required {
		l.refuse(r, interwork.Refuse(err).Status, warning(err.Error()), l.trunk.accept())
		return
	}
	l.respond(r, interwork.Message{Status: 200})
	l.relayInfo(m)
}

// relayInfo passes the ISUP and other body parts of a message to the other leg.
func (l *leg) relayInfo(m interwork.Message) {
	if s := l.trunk.Profile.Read(m); s.ISUP != nil || len(s.Parts) > 0 {
		s.SDP = nil // This SDP is no offer, and must not redirect a media relay.
		l.port.Emit(call.Info{Signal: s})
	}
}

// enqueueInfo sends an INFO in its turn, if there is something to put in it.
func (l *leg) enqueueInfo(e call.Info) {
	e.SDP = nil
	if e.ISUP != nil && l.trunk.Profile.ISUP || len(e.Parts) > 0 {
		l.enqueue(e)
	}
}

func (l *leg) sendInfo(e call.Info) {
	req := l.dialog.Next(sipgo.INFO)
	cseq := req.CSeq
	l.sendInOrder(req, l.write(e.Signal), func(res *wire.Message, _ interwork.Message, err error) {
		// A PRACK cannot wait. If one has overtaken the INFO, the INFO was refused for its CSeq and goes again.
		if err == nil && res.Status == 500 && l.dialog.PRACKSeq > cseq && len(l.outbox.events) < maxOutbox {
			l.outbox.events = slices.Insert(l.outbox.events, 0, call.Event(e))
		}
	})
	l.outbox.info = true
}
