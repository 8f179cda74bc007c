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

// resend is what a server transaction needs to send its responses another way
// when its connection has gone and no new one comes about (RFC 3261 18.2.2). It
// stays zero on a flow that is no call's connection.
type resend struct {
	request  *wire.Message
	first    *transport.Flow // the request's own flow, once that has failed
	response []byte          // the latest response
	failed   func(error)     // the callback for responses on the present flow
	attempt  int             // the number of flows that have failed
	failover
}

// send sends a response by the present flow. The caller holds the lock.
func (s *Server) send(response []byte) {
	if s.resend.failed != nil {
		s.resend.response = response
	}
	s.layer.sender.Send(s.flow, response, s.resend.failed)
}

// onFailure returns the callback for the responses of one attempt. Several may
// fail together, and only the first of them moves the transaction on.
func (s *Server) onFailure(attempt int) func(error) {
	return func(why error) {
		l, r := s.layer, &s.resend
		l.mu.Lock()
		defer l.mu.Unlock()
		// Only a missing ACK suggests that a response which was written did not arrive.
		awaitsACK := s.status >= 200 && s.last != nil
		if attempt != r.attempt || errors.Is(why, transport.ErrUnconfirmed) && !awaitsACK || s.invite && s.last == nil {
			return
		}
		if !r.begun {
			r.first = new(s.flow)
		}
		r.begin(s.flow, r.request.PreviousHop)
		flow, ok := r.next()
		r.attempt++
		r.failed = s.onFailure(r.attempt)
		// A later response starts afresh, since the party may have registered again by then.
		if !ok {
			s.flow, r.failover = *r.first, failover{}
			return
		}
		s.flow = flow
		s.send(r.response)
		if awaitsACK && s.status >= 300 {
			// The response must be retransmitted if the new flow is on UDP.
			s.awaitACK()
		}
	}
}
