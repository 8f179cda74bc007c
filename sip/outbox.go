package sip

import (
	"slices"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/sip/internal/transaction"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

const (
	maxOutbox = 64
	// orderTime is how long a request without a response holds up what follows.
	// It covers three transmissions.
	orderTime = 4 * transaction.T1
)

// outbox keeps a dialog's messages in order on a network that loses them: each
// waits until the peer has confirmed the one before.
type outbox struct {
	events   []call.Event // Progress, Answer and Info
	awaited  uint32       // the CSeq of our last request, until it has a response
	info     bool         // that request is an INFO
	patience *call.Timer  // runs while something waits for that response
}

// release stops waiting for a response.
func (o *outbox) release() {
	o.patience.Stop()
	o.awaited, o.info, o.patience = 0, false, nil
}

var errBacklog = &interwork.Refusal{Cause: isup.CauseResourceUnavailable, Why: "too many messages wait for the peer"}

// post sends an event's message in its turn.
func (l *leg) post(e call.Event) {
	o := &l.outbox
	_, isAnswer := e.(call.Answer)
	switch {
	case len(o.events) == 0 && o.awaited == 0 && l.side.deliver(e):
	case len(o.events) < maxOutbox || isAnswer:
		o.events = append(o.events, e)
	default:
		l.port.Record(call.Message{Sent: true, Name: "(dropped)", Peer: l.dialog.flow.Remote, CallID: l.dialog.callID, Problem: errBacklog.Why})
	}
	l.resume()
}

// resume sends whatever has waited and now may go. It follows all that can end a wait.
func (l *leg) resume() {
	o := &l.outbox
	if l.state == stopped || l.state == releasing && (l.owed == nil || !l.dialog.confirmed) {
		return
	}
	for len(o.events) > 0 && o.awaited == 0 && l.side.deliver(o.events[0]) {
		o.events = slices.Delete(o.events, 0, 1)
	}
	switch {
	case o.awaited != 0:
		if o.patience == nil && l.hurried() {
			o.patience = l.port.After(orderTime, l.losePatience)
		}
	case len(o.events) > 0:
	case l.state != releasing:
		l.offerNext()
	case l.theirs == nil: // the BYE must not overtake our 2xx (RFC 3261 15)
		l.bye()
	}
}

// hurried reports whether something waits that matters more than the order. An
// INFO behind another does not.
func (l *leg) hurried() bool {
	return l.owed != nil || l.changes.relayed != nil || l.changes.own != nil || l.expiry.due ||
		slices.ContainsFunc(l.outbox.events, func(e call.Event) bool {
			_, isInfo := e.(call.Info)
			return !isInfo || !l.outbox.info
		})
}

func (l *leg) losePatience() {
	l.outbox.release()
	if l.state == releasing {
		l.outbox.events = nil
	}
	l.resume()
}

// ask sends a request within the dialog, which what follows then waits for.
// then may be nil.
func (l *leg) ask(req *wire.Request, m interwork.Message, then outcome) *transaction.Client {
	cseq := req.CSeq
	l.outbox.release()
	l.outbox.awaited = cseq
	if l.ours != nil && l.ours.tx != nil {
		l.ours.tx.LastCSeq.Store(cseq)
	}
	return l.send(req, m, func(res *wire.Message, m interwork.Message, err error) {
		if l.outbox.awaited == cseq {
			l.outbox.release()
		}
		if then != nil {
			then(res, m, err)
		}
		l.resume()
	})
}
