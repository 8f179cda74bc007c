package sip

import (
	"net/netip"
	"sync/atomic"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/sip/internal/dialog"
	"github.com/isthmus/isthmus/sip/internal/offeranswer"
	"github.com/isthmus/isthmus/sip/internal/sessiontimer"
	"github.com/isthmus/isthmus/sip/internal/transaction"
	"github.com/isthmus/isthmus/sip/internal/transport"
)

// state is how far a leg has come.
type state uint8

const (
	inviting  state = iota // The first INVITE has no final response yet.
	confirmed              // The first INVITE has been answered.
	releasing              // The call is over, but the peer has yet to learn or confirm that.
	stopped
)

// leg is one side of a call: a dialog, and the transactions within it. Only the call's queue touches a leg, except for the
// fields that are set before the server can find its dialog.
type leg struct {
	trunk     *trunk
	user      bool // The peer is a softphone, which may be behind NAT.
	emergency bool
	state     state
	port      *call.Port
	dialog    dialog.Dialog

	// transient is nil while the leg is idle, so whatever brings a message or an event must first call activate. A timer
	// need not, since a leg with a running timer is never idle.
	*transient
}

// transient is the state that a leg needs only while something is in progress or scheduled. Most answered calls do without
// it, which saves memory.
type transient struct {
	role role
	// timer limits the one thing that the current state waits for, such as a response, a PRACK or more digits.
	timer *call.Timer

	media        offeranswer.Negotiator
	sessionTimer sessiontimer.Timer

	// uasInvite is the peer's open INVITE, and uacInvite is ours. At most one INVITE is open at a time (RFC 3261 14.1), and
	// it stays open until its ACK.
	uasInvite *serverRequest
	uacInvite *clientInvite
	// pendingRequest is the peer's re-INVITE, UPDATE or PRACK that waits for the other leg's call.Modified.
	pendingRequest *serverRequest

	// The outbox is sent first. Then comes the next offer, or else the BYE for pendingRelease.
	outbox         outbox
	pendingRelease *call.Release
}

// role is what incoming and outgoing legs do differently until the call is set up.
type role interface {
	// handleEvent acts on an event of the call.
	handleEvent(call.Event)
	// trySend sends the message of an event in the outbox, or reports that it must wait.
	trySend(call.Event) bool
	// intercept deals with a request that concerns the first INVITE or another
	// of its early dialogs, and reports whether it was one.
	intercept(*serverRequest, interwork.Message) bool
	// awaitsPRACK reports whether a reliable response awaits its PRACK.
	awaitsPRACK() bool
}

// Start implements call.Leg.
func (l *leg) Start(port *call.Port) {
	l.port = port
	if in, ok := l.role.(*incoming); ok {
		in.begin()
	}
}

// Handle implements call.Leg.
func (l *leg) Handle(e call.Event) {
	defer l.activate().compact()
	l.role.handleEvent(e)
}

// serverRequest is a request that the leg must answer.
type serverRequest struct {
	transport.Request
	leg       *leg
	tx        *transaction.Server
	status    int    // the status of our last response
	sdp       []byte // the SDP in the request's body
	lateOffer bool   // The INVITE had no offer, and the answer to ours is still to come.

	// cancelled is set outside the call's queue, so that a retransmitted CANCEL never reaches the queue.
	cancelled atomic.Bool
}

// clientInvite is an INVITE that the leg has sent.
type clientInvite struct {
	tx        *transaction.Client
	cseq      uint32
	lateOffer bool // The INVITE had no offer, so the ACK must carry the answer.
	answered  bool // A 2xx has come, and waits for our ACK.
}

// acceptsHost reports whether a host may send requests in the leg's dialog.
func (l *leg) acceptsHost(ip netip.Addr) bool {
	return ip == l.dialog.Flow.Remote.Addr() || !l.user && l.trunk.hasHost(ip)
}

// flow returns where the leg's requests go.
func (l *leg) flow() transport.Flow { return l.flowOf(&l.dialog) }

func (l *leg) flowOf(d *dialog.Dialog) transport.Flow {
	if l.user {
		return d.CurrentFlow()
	}
	return d.FlowVia(l.acceptsHost)
}

// accept starts a request's server transaction. It may run outside the call's queue.
func (l *leg) accept(req transport.Request) *serverRequest {
	req.Flow.Link, req.Flow.Fallback = l.dialog.Flow.Link, l.dialog.Flow.Fallback
	r := &serverRequest{Request: req, leg: l}
	var watch transaction.Watcher
	if req.Method == sipgo.INVITE {
		watch = r
	}
	r.tx = l.trunk.server.transactions.Accept(req.Message, req.Flow, watch)
	return r
}

// handle acts on the events that mean the same in every role.
func (l *leg) handle(e call.Event) {
	switch e := e.(type) {
	case call.Modify:
		l.media.Relay(e)
		l.flush()
	case call.Modified:
		l.onModified(e)
	case call.Confirm:
		l.onConfirm(e.Signal)
	case call.Info:
		l.enqueueInfo(e)
	case call.Release:
		l.hangUp(e)
	}
}

// onRequest acts on a request within the dialog (RFC 3261 12.2.2).
func (l *leg) onRequest(r *serverRequest) {
	defer l.activate().compact()
	m := l.read(r.Message)
	switch {
	case l.state != stopped && l.role.intercept(r, m):
		return
	case l.state == stopped || r.From.Tag != l.dialog.RemoteTag:
		l.refuse(r, 481)
		return
	case r.CSeq < l.dialog.RemoteSeq:
		l.refuse(r, 500, warning("CSeq is out of order"))
		return
	}
	l.dialog.RemoteSeq = r.CSeq
	l.dialog.Follow(r.Flow)
	switch rejection := l.trunk.checkRequest(r.Message, m.Body, l.emergency); {
	case r.Method == sipgo.BYE:
		l.onBye(r, m)
	case l.state == releasing, r.Method == sipgo.PRACK:
		l.refuse(r, 481)
	case m.BodyError != nil:
		l.refuse(r, 400, warning(m.BodyError.Error()))
	case !dialog.IsTargetRefresh(r.Method) && r.Method != sipgo.INFO && r.Method != sipgo.OPTIONS:
		l.refuse(r, 405, allow)
	case rejection != nil:
		l.refuse(r, rejection.Status, rejection.header, warning(rejection.Why))
	case r.Method == sipgo.INFO:
		l.onInfo(r, m)
	case r.Method == sipgo.OPTIONS:
		l.respond(r, interwork.Message{Status: 200}, allow, l.trunk.accept(), l.trunk.supported())
	default:
		l.onReinvite(r, m)
	}
}

// Side tells a relay where the leg's party is.
func (l *leg) Side() call.Side {
	flow := l.trunk.server.node.MediaFlow(l.dialog.Flow)
	flow.Local = flow.Source()
	return call.Side{Local: flow.Local.Addr(), Public: flow.Advertised().Addr(), Remote: flow.Remote.Addr(), Phone: l.user}
}

// acceptsFlow reports whether a request that came on a flow may act on the leg's dialog.
func (l *leg) acceptsFlow(from transport.Flow) bool {
	if l.dialog.Flow.Network == transport.TLS && from.Network != transport.TLS {
		return false
	}
	if l.user {
		return l.acceptsHost(from.Remote.Addr())
	}
	return l.trunk.provenBy(from) || l.trunk.admits(from) && l.acceptsHost(from.Remote.Addr())
}

// established is the role of any leg once its call is set up. It has no state.
type established struct{ *leg }

// activate gives an idle leg its transient state, and returns the leg.
func (l *leg) activate() *leg {
	if l.transient == nil {
		l.transient = &transient{role: established{l}}
		l.media.Agreed = true
	}
	return l
}

// compact frees what an answered leg no longer needs. Most legs then hold only their dialog until the BYE.
func (l *leg) compact() {
	if l.state != confirmed || l.Busy() || l.role.awaitsPRACK() {
		return
	}
	l.role = established{l}
	if l.needsSession() {
		return
	}
	l.media.Local, l.media.Remote = nil, nil
	if l.sessionTimer == (sessiontimer.Timer{}) {
		l.transient = nil
	}
}

// handleEvent implements role.
func (l established) handleEvent(e call.Event) { l.handle(e) }

// trySend implements role.
func (l established) trySend(e call.Event) bool {
	if l.uasInvite != nil && l.uasInvite.status >= 200 { // An INFO must not overtake a 2xx that was lost.
		return false
	}
	l.sendInfo(e.(call.Info))
	return true
}

// awaitsPRACK implements role.
func (established) awaitsPRACK() bool { return false }

// intercept implements role. It answers a request for an early dialog that the call has left, or a PRACK that is no longer
// awaited.
func (l established) intercept(r *serverRequest, _ interwork.Message) bool {
	switch left := r.To.Tag != l.dialog.Tag(); {
	case r.From.Tag != l.dialog.RemoteTag:
		return false
	case left && r.Method == sipgo.BYE: // The caller is ending the early dialog.
		l.respond(r, interwork.Message{Status: 200})
	case left:
		l.refuse(r, 481)
	case r.Method == sipgo.PRACK && l.emergency: // We have given up on this PRACK, and a 481 could end the call.
		l.respond(r, interwork.Message{Status: 200})
	default:
		return false
	}
	return true
}

// timerLeg is a leg as its session timer sees it.
type timerLeg struct{ leg *leg }

func (t timerLeg) Port() *call.Port            { return t.leg.port }
func (t timerLeg) Policy() sessiontimer.Policy { return t.leg.trunk.timerPolicy() }
func (t timerLeg) Emergency() bool             { return t.leg.emergency }
func (t timerLeg) SendRefresh()                { t.leg.flush() }
func (t timerLeg) Fail(why error)              { t.leg.fail(why) }
