package forward

import (
	"github.com/isthmus/isthmus/sip/internal/dialog"
	"github.com/isthmus/isthmus/sip/internal/registrar"
	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/tunnel"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// This file forwards a received message to the node that has its dialog. The message
// goes to all other nodes, since a dialog may move at any time.

// classOf returns the class whose limits apply to a request for an unknown dialog.
func (n *Node) classOf(req transport.Request) tunnel.Class {
	switch {
	case n.IsTrunk(req.Flow):
		return tunnel.Peer
	case n.InCluster() && n.permissions.Allow(req.Message, req.Flow.Remote.Addr()), n.Bindings.At(req.Flow.Remote):
		return tunnel.Phone
	default:
		return tunnel.Stranger
	}
}

// forwardRequest offers the other nodes a request for a dialog that this one lacks. It
// reports false if the request's sender has used up its budget.
func (n *Node) forwardRequest(req transport.Request) bool {
	return n.isAlone() || n.broadcast(req.Message, req.Flow, n.classOf(req))
}

// ForwardACK offers the other nodes an ACK for a dialog that this node lacks.
func (n *Node) ForwardACK(ack transport.Request) {
	if ack.Flow.Edge == nil {
		n.forwardRequest(ack)
	}
}

// ForwardResponse passes on the response to a request that this node has sent for another.
func (n *Node) ForwardResponse(res *wire.Message, from transport.Flow) {
	if !n.InCluster() || !n.permissions.Allow(res, from.Remote.Addr()) {
		return
	}
	class := tunnel.Phone
	if n.IsTrunk(from) {
		class = tunnel.Peer
	}
	n.broadcast(res, from, class)
}

func (n *Node) broadcast(message *wire.Message, from transport.Flow, class tunnel.Class) bool {
	if !n.budget.Spend(class, from.Remote.Addr(), len(message.Wire)) {
		return false
	}
	edge := transport.Edge{Node: n.name, Proven: n.ProvenTrunks(from)}
	n.publish("", &tunnel.Inbound{From: from.ViaEdge(edge), Data: message.Wire})
	return true
}

// receive acts on a message that another node has passed on, if it concerns this one.
// The dialog checks a request's source as if the request had come directly.
func (n *Node) receive(sender string, p *tunnel.Inbound) error {
	message, err := wire.Parse(p.Data)
	switch {
	case err != nil:
		return err
	case message.Status != 0:
		n.Transactions.Receive(message)
	case !message.InDialog():
	case n.HasDialog(dialog.LegTag(message.To.Tag)) || n.Transactions.Knows(message, p.From.Remote.Addr()):
		n.publish(sender, &tunnel.Claim{Tag: dialog.LegTag(message.To.Tag), Request: tunnel.RequestOf(message)})
		n.Dispatch(n.NewRequest(message, p.From), registrar.NoVerdict)
	}
	return nil
}
