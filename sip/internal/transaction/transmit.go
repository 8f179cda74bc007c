package transaction

import (
	"errors"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// transmit sends the request for the first time, and returns what it sent. A request that is too large for its link goes
// over TCP, and over UDP after all if TCP fails (RFC 3261 18.1.1). The caller holds the lock.
func (c *Client) transmit() []byte {
	if isDisconnected(c.flow) && c.request.InDialog() {
		c.failover.begin(c.flow, c.request.NextHop)
		c.failOver()
	}
	data, flow := c.request.Bytes(), c.flow
	if flow.Network == transport.UDP && flow.Link != nil && flow.Link.MaxUDP > 0 && len(data) > flow.Link.MaxUDP && !c.failover.begun {
		c.failover = failover{begun: true, flows: []transport.Flow{flow}}
		flow.Network = transport.TCP
		c.moveTo(flow)
		data = c.request.Bytes()
	}
	c.write(data)
	return data
}

// write sends data by the present flow, and starts to repeat it.
func (c *Client) write(data []byte) {
	l, ceiling := c.layer, T2
	if c.invite {
		ceiling = Timeout
	}
	c.timer.stop()
	c.timer = l.start(firstRepeat(c.flow), ceiling, func() { l.sender.Send(c.flow, data, nil) }, c.expire)
	l.sender.Send(c.flow, data, c.fail)
}

// fail is called when the request may not have arrived. It tries another flow, or gives up.
func (c *Client) fail(why error) {
	report := func() {}
	c.layer.mu.Lock()
	if c.state == calling && !c.resend(why) {
		report = c.abandon(why)
	}
	c.layer.mu.Unlock()
	report()
}

// resend sends the request by the next flow, and reports whether there was one. The
// branch stays, so a peer that has the request already takes this for a retransmission.
//
// A request that starts a dialog has named its flow in Contact, and so is only
// given one new connection to the same place.
func (c *Client) resend(why error) bool {
	if c.request.InDialog() || c.request.Method == sipgo.CANCEL {
		c.failover.begin(c.flow, c.request.NextHop)
	}
	if !c.failover.begun && errors.Is(why, transport.ErrConnectionLost) {
		c.failover.begun = true
	} else if !c.failOver() {
		return false
	}
	c.write(c.request.Bytes())
	return true
}

// failOver takes the next flow, and reports whether there was one.
func (c *Client) failOver() bool {
	flow, ok := c.failover.next()
	if ok {
		c.moveTo(flow)
	}
	return ok
}

// moveTo changes the flow, and with it the Via (RFC 3261 18.1.1). The request is
// copied, since its sender may use it again.
func (c *Client) moveTo(flow transport.Flow) {
	moved := *c.request
	moved.SentBy = flow.SentBy()
	c.request, c.flow = &moved, flow
	if c.cancel != nil {
		c.cancel.SentBy = moved.SentBy
	}
}

// ackFlow returns how to send the ACK of a 2xx that is meant for a flow. If the
// INVITE has had to leave that connection, the ACK follows the INVITE.
func (c *Client) ackFlow(to transport.Flow, data []byte) (transport.Flow, []byte) {
	if c.failover.begun && c.flow.Fallback == nil && to.Fallback != nil && to.Remote.Addr() == c.flow.Remote.Addr() {
		return c.flow, wire.WithSentBy(data, c.flow.SentBy())
	}
	return to, data
}
