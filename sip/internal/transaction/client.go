package transaction

import (
	"errors"
	"hash/maphash"
	"slices"
	"sync/atomic"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// ErrTimeout says that a request had no response in time.
var ErrTimeout = errors.New("no response")

// maxForks bounds the 2xx responses, each with its own To tag, that one INVITE
// is acknowledged for.
const maxForks = 16

// Handler receives an INVITE's provisional responses, and the first final
// response or an error in its place.
type Handler func(*wire.Message, error)

// UnwantedAnswer receives a 2xx to an INVITE that the Handler does not get: a second fork's, or one that came after we gave
// up (RFC 3261 13.2.2.4). It is kept for 32 s after the transaction ends, and must be comparable, so that equal values are
// kept once.
type UnwantedAnswer interface {
	Answered(*Client, *wire.Message)
}

func (l *Layer) clientKey(branch string, method wire.Method) uint64 {
	return maphash.Comparable(l.seed, [...]string{branch, string(method)})
}

type clientState uint8

const (
	calling    clientState = iota // No response has come.
	proceeding                    // A provisional response has come.
	abandoned                     // We gave up, but a late response still needs a CANCEL or a BYE.
	completed
)

// Client is a client transaction (RFC 3261 17.1).
type Client struct {
	// LastCSeq is the highest CSeq that an INVITE's early dialogs have used. The BYE for an unwanted 2xx must exceed it.
	LastCSeq atomic.Uint32

	layer    *Layer
	key      uint64
	invite   bool
	unwanted UnwantedAnswer

	flow     transport.Flow
	failover failover

	state     clientState
	request   *wire.Request // the request, until the transaction completes
	handle    Handler
	timer     *backoff
	tombstone place // the tombstone of an abandoned or completed INVITE

	cancel     *wire.Request // the CANCEL that waits for a provisional response
	onCancel   Handler
	cancelled  bool
	sentCancel []byte
	acks       []ack
	firstAck   [1]ack // the backing array of acks, which usually has one element
}

// ack is the ACK that is sent again when a final response is retransmitted.
type ack struct {
	toTag uint64          // the hash of the response's To tag
	flow  *transport.Flow // the ACK's flow, which is usually the INVITE's
	data  []byte          // the message, or nil until the leg acknowledges a 2xx
}

// Send starts a client transaction, and also returns the octets that it sent. The handler may be nil. Only an INVITE needs
// unwanted.
func (l *Layer) Send(req *wire.Request, to transport.Flow, handle Handler, unwanted UnwantedAnswer) (*Client, []byte) {
	l.mu.Lock()
	defer l.mu.Unlock()
	c, data := l.send(req, to, handle)
	c.unwanted = unwanted
	return c, data
}

func (l *Layer) send(req *wire.Request, to transport.Flow, handle Handler) (*Client, []byte) {
	c := &Client{layer: l, key: l.clientKey(req.Branch, req.Method), invite: req.Method == sipgo.INVITE, flow: to, request: req, handle: handle}
	l.clients[c.key], c.acks = c, c.firstAck[:0]
	return c, c.transmit()
}

// Flow returns where the request went.
func (c *Client) Flow() transport.Flow {
	c.layer.mu.Lock()
	defer c.layer.mu.Unlock()
	return c.flow
}

// Abandon stops retransmitting a non-INVITE request. Its handler is not called again.
func (c *Client) Abandon() {
	c.layer.mu.Lock()
	defer c.layer.mu.Unlock()
	c.abandon(ErrTimeout)
}

func (c *Client) expire() func() { return c.abandon(ErrTimeout) }

// abandon gives up, and returns the function that tells the handler.
func (c *Client) abandon(why error) func() {
	if c.state >= abandoned {
		return func() {}
	}
	if c.invite && !c.cancelled {
		c.cancelled, c.cancel = true, c.inTransaction(sipgo.CANCEL)
	}
	handle := c.finish(abandoned)
	return func() {
		if handle != nil {
			handle(nil, why)
		}
	}
}

func (c *Client) finish(state clientState) Handler {
	if !c.invite { // A retransmitted response needs no action.
		delete(c.layer.clients, c.key)
	} else if c.state < abandoned {
		c.tombstone = c.layer.retain(tombstone{key: c.key}, nil)
	}
	handle := c.handle
	c.timer.stop()
	c.state, c.timer, c.handle = state, nil, nil
	return handle
}

// inTransaction returns a CANCEL or ACK within the INVITE's own transaction
// (RFC 3261 9.1, 17.1.1.3).
func (c *Client) inTransaction(method wire.Method) *wire.Request {
	r := *c.request
	r.Method, r.MaxForwards, r.Headers, r.Body = method, wire.DefaultMaxForwards, nil, nil
	return &r
}

// Cancel cancels an INVITE, at once or when its first provisional response comes (RFC 3261 9.1). The INVITE's handler still
// gets its final response. handle, which may be nil, gets the response to the CANCEL.
func (c *Client) Cancel(headers []wire.Header, handle Handler) {
	c.layer.mu.Lock()
	defer c.layer.mu.Unlock()
	if c.cancelled || c.state >= abandoned {
		return
	}
	c.cancelled, c.cancel = true, c.inTransaction(sipgo.CANCEL)
	c.cancel.Headers, c.onCancel = headers, handle
	if c.state == proceeding {
		c.sendCancel()
	}
}

func (c *Client) sendCancel() {
	_, c.sentCancel = c.layer.send(c.cancel, c.flow, c.onCancel)
	c.cancel, c.onCancel = nil, nil
	if c.state == proceeding {
		c.timer = c.layer.start(Timeout, Timeout, nil, c.expire)
	}
}

// Acknowledge sends the ACK of a 2xx, and again whenever the 2xx is repeated.
func (c *Client) Acknowledge(toTag string, data []byte, to transport.Flow) {
	c.layer.mu.Lock()
	defer c.layer.mu.Unlock()
	to, data = c.ackFlow(to, data)
	a := ack{c.hash(toTag), &c.flow, data}
	if to != c.flow {
		a.flow = new(to)
	}
	if i := c.ackIndex(toTag); i >= 0 {
		c.acks[i] = a
		c.compact()
	}
	c.layer.sendACK(*a.flow, a.data)
}

// Sent returns the CANCEL, or the ACK of a failure, that the transaction has
// sent by itself, or nil.
func (c *Client) Sent(method wire.Method) []byte {
	c.layer.mu.Lock()
	defer c.layer.mu.Unlock()
	if method == sipgo.CANCEL {
		return c.sentCancel
	}
	if len(c.acks) == 0 {
		return nil
	}
	return c.acks[0].data
}

func (c *Client) ackIndex(toTag string) int {
	return slices.IndexFunc(c.acks, func(a ack) bool { return a.toTag == c.hash(toTag) })
}

func (c *Client) hash(toTag string) uint64 { return maphash.String(c.layer.seed, toTag) }

// Receive passes a response to its transaction, if it has one.
func (l *Layer) Receive(res *wire.Message) {
	l.mu.Lock()
	var handle Handler
	switch c := l.client(l.clientKey(res.Via.Branch, res.Method)); {
	case c == nil:
	case res.Status < 200:
		handle = c.provisional()
	default:
		handle = c.final(res)
	}
	l.mu.Unlock()
	if handle != nil {
		handle(res, nil)
	}
}

func (c *Client) provisional() Handler {
	if !c.invite && c.timer != nil {
		c.timer.interval = T2 // RFC 3261 17.1.2.2
	}
	if !c.invite || c.state == completed {
		return nil
	}
	if c.state == calling {
		c.timer.stop()
		c.state, c.timer = proceeding, nil
	}
	if c.cancel != nil {
		c.sendCancel()
	}
	return c.handle
}

func (c *Client) final(res *wire.Message) Handler {
	defer func() { c.request, c.cancel, c.onCancel = nil, nil, nil }()
	if !c.invite {
		return c.finish(completed)
	}
	if i := c.ackIndex(res.To.Tag); i >= 0 {
		if a := c.acks[i]; a.data != nil {
			c.layer.sendACK(*a.flow, a.data)
		}
		return nil
	}
	if len(c.acks) == maxForks || res.Status >= 300 && c.state == completed {
		return nil
	}
	a := ack{toTag: c.hash(res.To.Tag), flow: &c.flow}
	if res.Status >= 300 {
		req := c.inTransaction(sipgo.ACK)
		req.To = res.Get("To")
		a.data = req.Bytes()
		c.layer.sendACK(*a.flow, a.data)
	}
	c.acks = append(c.acks, a)
	handle := c.finish(completed)
	if res.Status >= 300 {
		c.compact()
	} else if handle == nil {
		return func(res *wire.Message, _ error) { c.unwanted.Answered(c, res) }
	}
	return handle
}
