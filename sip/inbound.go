package sip

import (
	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/tunnel"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// This file holds how a message that reaches one node gets to the node with its
// dialog. All the others hear it, since a dialog may move at any time.

// classOf returns whose allowances a request for an unknown dialog counts against.
func (s *Server) classOf(req request) tunnel.Class {
	switch {
	case s.current.Load().trunkAt(req.from) != nil:
		return tunnel.Peer
	case s.member != nil && s.member.passages.Allow(req.Message, req.from.Remote.Addr()), s.bindings.At(req.from.Remote):
		return tunnel.Phone
	default:
		return tunnel.Stranger
	}
}

// pass offers the other nodes a request for a dialog that this one lacks. It
// reports false if the request's sender has used up its budget.
func (m *member) pass(req request) bool {
	return m.isAlone() || m.offer(req.Message, req.from, m.server.classOf(req))
}

// passACK leaves out the ACK of a stateless refusal, which is for nobody.
func (m *member) passACK(ack request) {
	if m != nil && ack.from.Edge == nil && ack.To.Tag != m.server.tagFor(ack) {
		m.pass(ack)
	}
}

// passResponse passes on the response to a request that this node has sent for another.
func (m *member) passResponse(res *wire.Message, from transport.Flow) {
	if m == nil || !m.passages.Allow(res, from.Remote.Addr()) {
		return
	}
	class := tunnel.Phone
	if m.server.current.Load().trunkAt(from) != nil {
		class = tunnel.Peer
	}
	m.offer(res, from, class)
}

func (m *member) offer(message *wire.Message, from transport.Flow, class tunnel.Class) bool {
	if !m.budget.Spend(class, from.Remote.Addr(), len(message.Wire)) {
		return false
	}
	detour := transport.Edge{Node: m.name}
	for _, t := range m.server.current.Load().ordered {
		if t.provenBy(from) {
			detour.Proven = append(detour.Proven, t.Name)
		}
	}
	m.post("", &tunnel.Inbound{From: from.ViaEdge(detour), Data: message.Wire})
	return true
}

// receive acts on a message that another node has passed on, if it concerns this one.
// The dialog judges a request's source as if it had come here.
func (m *member) receive(sender string, p *tunnel.Inbound) error {
	s := m.server
	message, err := wire.Parse(p.Data)
	switch {
	case err != nil:
		return err
	case message.Status != 0:
		s.transactions.Receive(message)
	case !isInDialog(message):
	case s.findDialog(legTag(message.To.Tag)) != nil || s.transactions.Knows(message, p.From.Remote.Addr()):
		m.post(sender, &tunnel.Claim{Tag: legTag(message.To.Tag), Request: tunnel.RequestOf(message)})
		s.dispatch(s.newRequest(message, p.From))
	}
	return nil
}
