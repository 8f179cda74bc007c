package transaction

import (
	"errors"

	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// failover holds the flows that a message has yet to try after its connection has gone. They are looked up only once, so
// that the attempts come to an end.
type failover struct {
	begun bool
	flows []transport.Flow
}

// begin looks up the alternatives to a flow, unless it has done so before. hop
// returns the URI that the message is meant for.
func (f *failover) begin(lost transport.Flow, hop func() string) {
	if !f.begun && lost.Fallback != nil && lost.Network != transport.UDP {
		f.begun, f.flows = true, lost.Fallback.Alternatives(lost, hop())
	}
}

// next takes the best flow that is left.
func (f *failover) next() (flow transport.Flow, ok bool) {
	if len(f.flows) == 0 {
		return flow, false
	}
	flow, f.flows = f.flows[0], f.flows[1:]
	return flow, true
}

// isDisconnected reports whether a flow has lost its connection and may have alternatives.
func isDisconnected(flow transport.Flow) bool {
	return flow.Network != transport.UDP && flow.Fallback != nil && !flow.Fallback.Connected(flow)
}

// sendACK sends an ACK by its flow, or else by the first alternative that takes it. An ACK that is lost with its connection
// needs no second try, since the 2xx is retransmitted on any transport (RFC 3261 13.3.1.4).
func (l *Layer) sendACK(to transport.Flow, data []byte) {
	if !isDisconnected(to) {
		l.sender.Send(to, data, nil)
		return
	}
	var f failover
	f.begin(to, func() string { return wire.NextHopOf(data) })
	var tryNext func(error)
	tryNext = func(err error) {
		if errors.Is(err, transport.ErrUnconfirmed) {
			return
		}
		if flow, ok := f.next(); ok {
			l.sender.Send(flow, wire.WithSentBy(data, flow.SentBy()), tryNext)
		}
	}
	tryNext(nil)
}
