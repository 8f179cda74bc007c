package forward

import (
	"slices"
	"sync"
	"time"

	"github.com/isthmus/isthmus/sip/internal/dialog"
	"github.com/isthmus/isthmus/sip/internal/registrar"
	"github.com/isthmus/isthmus/sip/internal/transaction"
	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/tunnel"
)

const (
	// maxUnclaimedEach bounds the requests that wait for one dialog.
	maxUnclaimedEach = 4
	reviewInterval   = 100 * time.Millisecond
	// offerTime is how long the other nodes have to take a request.
	offerTime = transaction.T1
)

// maxUnclaimed is, for each class, the total weight of waiting requests at which that class's requests are ignored. A less
// trusted class therefore cannot crowd out a more trusted one. Over UDP, ignored requests are retransmitted.
var maxUnclaimed = [...]int{tunnel.Peer: 20_000, tunnel.Phone: 10_000, tunnel.Stranger: 5_000}

// unclaimed holds the requests for dialogs that another node may have, or that
// one may yet resume. A 481 would end their calls (RFC 3261 12.2.1.2).
type unclaimed struct {
	node *Node

	mu      sync.Mutex
	waiting map[string][]heldRequest // the held requests, by local tag
	weight  int
	timer   *time.Timer
	offered time.Time // the time at which a request was last offered to the other nodes
	closed  bool
}

type heldRequest struct {
	transport.Request
	weight  int
	since   time.Time
	offered time.Time // the time at which the request was last offered to the other nodes
	final   bool      // No call was still being resumed at that time, so the offer was the last.
}

// Hold takes a request for a dialog that this node lacks, and offers it to the other nodes. It reports false if
// the dialog can be nowhere else, so that the request should get its 481 now.
func (n *Node) Hold(req transport.Request) bool {
	if n.Resumed == nil || req.Flow.Edge != nil {
		return false
	}
	tag, room := dialog.LegTag(req.To.Tag), maxUnclaimed[n.classOf(req)]
	u := &n.unclaimed
	u.mu.Lock()
	defer u.mu.Unlock()
	held := u.waiting[tag]
	if indexOf(held, tunnel.RequestOf(req.Message)) >= 0 || u.closed {
		return true
	}
	if u.weight >= room || len(held) == maxUnclaimedEach {
		n.OnNoRoom(req)
		return true
	}
	if u.waiting == nil {
		u.waiting, u.timer = map[string][]heldRequest{}, time.AfterFunc(reviewInterval, u.review)
	}
	h := heldRequest{Request: req, weight: tunnel.Weight(len(req.Wire)), since: time.Now()}
	u.offer(&h, h.since)
	u.waiting[tag] = append(held, h)
	u.weight += h.weight
	return true
}

// Held returns the number of dialogs for which requests are held.
func (n *Node) Held() int {
	n.unclaimed.mu.Lock()
	defer n.unclaimed.mu.Unlock()
	return len(n.unclaimed.waiting)
}

func indexOf(held []heldRequest, name tunnel.Request) int {
	return slices.IndexFunc(held, func(h heldRequest) bool { return tunnel.RequestOf(h.Message) == name })
}

func (u *unclaimed) offer(h *heldRequest, now time.Time) bool {
	if u.closed {
		return false
	}
	h.offered = now
	if !u.node.isAlone() {
		u.offered = now
	}
	return u.node.forwardRequest(h.Request)
}

// claim leaves a request to the node that has its dialog, and lets that one answer.
func (u *unclaimed) claim(t *tunnel.Claim) {
	u.mu.Lock()
	defer u.mu.Unlock()
	held := u.waiting[t.Tag]
	if i := indexOf(held, t.Request); i >= 0 {
		u.node.permissions.Permit(held[i].Message, held[i].Flow.Remote.Addr())
		u.weight -= held[i].weight
		u.keep(t.Tag, slices.Delete(held, i, i+1))
	}
}

// keep sets the requests that are held for a dialog.
func (u *unclaimed) keep(tag string, held []heldRequest) {
	u.waiting[tag] = held
	if len(held) == 0 {
		delete(u.waiting, tag)
	}
}

// review dispatches the requests whose dialogs have been resumed here, refuses those whose dialogs will not be, and forgets
// those that their senders have given up.
func (u *unclaimed) review() {
	resumed, alone, now := u.node.Resumed(), u.node.isAlone(), time.Now()
	var claimed, refused []transport.Request
	u.mu.Lock()
	for tag, held := range u.waiting {
		here, left := u.node.HasDialog(tag), held[:0]
		for _, h := range held {
			u.weight -= h.weight
			settled, waited := h.since.Before(resumed), now.Sub(h.offered)
			switch {
			case here:
				claimed = append(claimed, h.Request)
			case settled && alone, h.final && waited >= offerTime:
				refused = append(refused, h.Request)
			case now.Sub(h.since) < transaction.Timeout:
				// A node that lacked the dialog may have resumed it since.
				if !h.final && waited >= max(offerTime, now.Sub(h.since)/4) {
					h.final = u.offer(&h, now) && settled
				}
				left = append(left, h)
				u.weight += h.weight
			default:
				u.node.OnExpired(h.Request)
			}
		}
		u.keep(tag, left)
	}
	if u.weight == 0 {
		u.waiting = nil
	} else {
		u.timer.Reset(reviewInterval)
	}
	u.mu.Unlock()
	for _, req := range claimed {
		u.node.Dispatch(req, registrar.NoVerdict)
	}
	for _, req := range refused {
		u.node.OnNoDialog(req)
	}
}

// close first waits for the responses to the requests that have just been offered. The node with the dialog has acted on
// them, and might refuse a retransmission that came another way.
func (u *unclaimed) close() {
	u.mu.Lock()
	u.closed = true
	due := u.offered.Add(offerTime)
	u.mu.Unlock()
	time.Sleep(time.Until(due))
	u.mu.Lock()
	defer u.mu.Unlock()
	u.waiting, u.weight = nil, 0
	if u.timer != nil {
		u.timer.Stop()
	}
}
