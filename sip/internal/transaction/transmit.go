package transaction

import (
	"strings"

	"github.com/isthmus/isthmus/sip/internal/transport"
)

// transmit sends the request and starts to repeat it. One that is too large for
// its link goes over TCP, and over UDP after all if TCP fails (RFC 3261 18.1.1).
// The caller holds the lock, and gets what was sent.
func (c *Client) transmit() []byte {
	data, request, flow := c.request.Bytes(), c.request, c.flow
	if flow.Network != transport.UDP || flow.Link == nil || flow.Link.MaxUDP == 0 || len(data) <= flow.Link.MaxUDP {
		c.write(data, c.abandon)
		return data
	}
	overTCP := *request
	overTCP.SentBy = strings.Replace(request.SentBy, string(transport.UDP), string(transport.TCP), 1)
	c.request, c.flow.Network = &overTCP, transport.TCP
	large := overTCP.Bytes()
	c.write(large, func(error) func() {
		if c.state == calling {
			c.timer.stop()
			c.request, c.flow = request, flow
			if c.cancel != nil {
				c.cancel.SentBy = request.SentBy
			}
			c.write(data, c.abandon)
		}
		return func() {}
	})
	return large
}

// write calls failed under the lock if data cannot be sent, and then outside it
// the function that failed returned.
func (c *Client) write(data []byte, failed func(error) func()) {
	l, ceiling := c.layer, T2
	if c.invite {
		ceiling = Timeout
	}
	c.timer = l.start(firstRepeat(c.flow), ceiling, func() { l.sender.Send(c.flow, data, nil) }, c.expire)
	l.sender.Send(c.flow, data, func(err error) {
		l.mu.Lock()
		report := failed(err)
		l.mu.Unlock()
		report()
	})
}
