package offeranswer

import (
	"cmp"
	"math/rand/v2"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/interwork/sdp"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// maxRetries is how often one change is sent again after a refusal that invites it. All the waits fit into the
// 32 s for which the other party's UPDATE lives.
const maxRetries = 2

// Change is a re-INVITE or an UPDATE that we send.
type Change struct {
	call.Modify
	Refresh bool // The change only refreshes the session timer.
	retries int
}

// Negotiator makes a dialog's changes one at a time (RFC 3264 4). Its zero value has no session. Only the call's
// queue may use it.
type Negotiator struct {
	Session
	queue
}

type queue struct {
	own      *Change     // the waiting change that tells the peer of media that a response could not carry
	relayed  *Change     // the waiting change of the other party, which is owed a call.Modified
	sent     *Change     // the change that awaits its final response
	backoff  *call.Timer // the timer between a refusal and the next try
	notified bool        // We have emitted a call.Modify that no request of the peer's waits for.
}

// Busy reports whether any change is waiting or in progress.
func (n *Negotiator) Busy() bool { return n.queue != queue{} }

// Waiting reports whether a change has yet to be accepted by the peer.
func (n *Negotiator) Waiting() bool { return n.own != nil || n.relayed != nil }

// Blocked reports whether the next change must wait for a response or for a backoff.
func (n *Negotiator) Blocked() bool { return n.sent != nil || n.backoff != nil }

// OfferOutstanding reports whether an offer from the peer would now be glare (RFC 3261 14.2).
func (n *Negotiator) OfferOutstanding() bool { return n.sent != nil && n.sent.SDP != nil || n.notified }

// Relay queues the other party's change.
func (n *Negotiator) Relay(e call.Modify) { n.relayed = &Change{Modify: e} }

// Reoffer queues an offer of a description, unless the peer already has it. Before the call is answered, early
// must be set, since only an UPDATE can carry the offer then.
func (n *Negotiator) Reoffer(description []byte, early bool) {
	n.own = nil
	if len(description) > 0 && (n.sent != nil || !sdp.Same(description, n.Local)) {
		n.Pin()
		n.own = &Change{Modify: call.Modify{Signal: interwork.Signal{SDP: description}, Update: early}}
	}
}

// Withdraw refuses the other party's change, if there is one, with a 491, which tells it to try again.
func (n *Negotiator) Withdraw(port *call.Port) { n.Reply(port, interwork.Signal{Status: 491}) }

// Reply ends the other party's change, if there is one, with the given outcome.
func (n *Negotiator) Reply(port *call.Port, outcome interwork.Signal) {
	if n.relayed != nil {
		n.relayed = nil
		port.Emit(call.Modified{Signal: outcome})
	}
}

// Abandon gives up all changes, when the call leaves the early dialog that they were meant for.
func (n *Negotiator) Abandon(port *call.Port) {
	n.Withdraw(port)
	n.Stop()
	n.queue = queue{notified: n.notified}
}

// Stop stops the backoff timer.
func (n *Negotiator) Stop() { n.backoff.Stop() }

// AnswerForPeer answers the other party's early offer with the peer's current description, for a peer that can take
// no offer before the call is answered. The offer is queued, to reach the peer afterwards.
func (n *Negotiator) AnswerForPeer(port *call.Port) {
	switch c := n.relayed; {
	case c == nil:
	case !sdp.Answers(n.Remote, c.SDP):
		n.Reply(port, interwork.Signal{Status: 488})
	default:
		n.Reply(port, interwork.Signal{SDP: n.Remote})
		if n.Local != nil {
			n.Reoffer(c.SDP, true)
		}
	}
}

// Next returns the change to send now, or nil, and notes that it awaits a response. If nothing else waits and
// refreshDue is set, that is a session refresh: an UPDATE without SDP if the peer allows it (RFC 4028 7.4).
func (n *Negotiator) Next(refreshDue, allowsUpdate bool) *Change {
	switch {
	case n.Waiting():
		n.sent = cmp.Or(n.own, n.relayed)
	case refreshDue && allowsUpdate:
		n.sent = &Change{Modify: call.Modify{Update: true}, Refresh: true}
	case refreshDue && n.Local != nil:
		n.sent = &Change{Modify: call.Modify{Signal: interwork.Signal{SDP: n.Local}}, Refresh: true}
	default:
		return nil
	}
	return n.sent
}

// Finish notes that a change has had its final response. It reports false if the change was abandoned meanwhile.
func (n *Negotiator) Finish(c *Change) bool {
	if n.sent != c {
		return false
	}
	n.sent = nil
	return true
}

// IsRelayed reports whether c is the change that Relay has queued, and has been neither replaced nor withdrawn.
func (n *Negotiator) IsRelayed(c *Change) bool { return c == n.relayed }

// IsOwn reports whether c is the change that Reoffer has queued, and has been neither replaced nor dropped.
func (n *Negotiator) IsOwn(c *Change) bool { return c == n.own }

// DropOwn gives up the change that Reoffer has queued.
func (n *Negotiator) DropOwn() { n.own = nil }

// Accepted acts on the peer's 2xx to a change. offered is the description that went with the change, or nil.
func (n *Negotiator) Accepted(port *call.Port, c *Change, offered []byte, response interwork.Signal) {
	before := n.Remote
	n.Agree(offered, response.SDP)
	if c == n.own {
		n.own = nil
	}
	switch {
	case c == n.relayed:
		n.Reply(port, response)
	case offered != nil && response.SDP != nil && n.relayed == nil && !n.notified && sdp.Moved(before, response.SDP):
		n.notified = true // The other party did not ask for a change, but must learn the peer's new address.
		port.Emit(call.Modify{Signal: interwork.Signal{SDP: response.SDP}})
	}
}

// Replied notes that the other party has replied to the last call.Modify that this leg emitted.
func (n *Negotiator) Replied() { n.notified = false }

// Retry counts a refusal of a change, and reports whether the change may be sent again.
func (c *Change) Retry() bool {
	c.retries++
	return c.retries <= maxRetries
}

// BackOff reports whether a refusal asks for a later try. If so, it blocks all changes for that long, and then
// calls resume. ownsCallID says whether we chose the dialog's Call-ID.
func (n *Negotiator) BackOff(port *call.Port, res *wire.Message, ownsCallID bool, resume func()) bool {
	wait, _ := res.Seconds("Retry-After")
	switch {
	case res.Status == 491 && ownsCallID: // RFC 3261 14.1
		wait = 2100*time.Millisecond + rand.N(1900*time.Millisecond)
	case res.Status == 491:
		wait = rand.N(2 * time.Second)
	case res.Status != 500 || res.Get("Retry-After") == "" || wait > 10*time.Second: // RFC 3261 14.2
		return false
	}
	n.backoff = port.After(wait, func() {
		n.backoff = nil
		resume()
	})
	return true
}
