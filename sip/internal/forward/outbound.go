package forward

import (
	"errors"
	"fmt"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/tunnel"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// This file sends one node's messages from the sockets of another.

// Send implements transaction.Sender.
func (n *Node) Send(to transport.Flow, data []byte, failed func(error)) {
	if !n.InCluster() || to.Edge == nil && !n.floatsElsewhere(to) {
		n.Sockets.Send(to, data, failed)
		return
	}
	if to.Edge != nil && n.reaches(to.Edge.Node) {
		n.publish(to.Edge.Node, &tunnel.Outbound{To: to, Data: data})
		return
	}
	switch message, err := wire.Parse(data); {
	case err != nil:
	case to.Edge == nil && (n.isAlone() || message.To.Tag == "" && !n.Bindings.On(to)):
		// No other node would send this message.
		n.Sockets.Send(to, data, failed)
	case to.Edge == nil:
		n.publish("", &tunnel.Outbound{To: to.ViaEdge(transport.Edge{}), Data: data})
	case message.Status != 0:
		// The request came through that node, which may only be too new to be listed.
		n.publish(to.Edge.Node, &tunnel.Outbound{To: to, Data: data})
	default:
		n.bypass(to, message)
	}
}

// floatsElsewhere reports whether a flow needs a floating address that this host lacks. Only UDP does, since a connection
// can be opened from any other address.
func (n *Node) floatsElsewhere(f transport.Flow) bool {
	return f.Network == transport.UDP && n.Lacks(f.Local.Addr())
}

// bypass tries to send a request without the node that has its flow. A new call
// is given up instead, since its Contact would lead the phone to that node.
func (n *Node) bypass(to transport.Flow, req *wire.Message) {
	fail := func(err error) { n.Transactions.Fail(req.Via.Branch, req.Method, err) }
	if direct, err := n.Transport.Direct(to); err != nil || req.Method == sipgo.INVITE && req.To.Tag == "" {
		// fail needs a goroutine, since the caller holds the transaction layer's lock.
		go fail(fmt.Errorf("node %s is out of reach", to.Edge.Node))
	} else {
		n.Send(direct, req.Wire, fail)
	}
}

var errNoPermission = errors.New("no phone or dialog is there")

// sendForNode sends a message for another node.
func (n *Node) sendForNode(sender string, p *tunnel.Outbound) error {
	if p.To.Edge.Node == "" && (!n.Transport.Listens(p.To) || n.floatsElsewhere(p.To)) {
		return nil
	}
	message, err := wire.Parse(p.Data)
	if err != nil {
		return err
	}
	failed := func(err error) {
		n.Log.Debug("a message of another node's was not sent", "node", sender, "peer", p.To.Remote, "error", err)
		if message.Status == 0 {
			n.publish(sender, &tunnel.SendFailure{Request: tunnel.RequestOf(message)})
		}
	}
	if to := n.Transport.AtEdge(p.To); n.admits(message, to) {
		n.Sockets.Send(to, message.Wire, failed)
	} else {
		failed(errNoPermission)
	}
	return nil
}

// admits reports whether to send a message for another node, and keeps this node from being an open relay. Another node may
// call a registered phone, and may send requests within a dialog to such a phone or to a trunk's peer. Any other message
// must belong to such a dialog, or to a request that this node has forwarded.
func (n *Node) admits(message *wire.Message, to transport.Flow) bool {
	host := to.Remote.Addr()
	switch phone := n.Bindings.On(to); {
	case message.Status != 0, message.Method == sipgo.CANCEL:
	case phone && message.Method == sipgo.INVITE:
		n.permissions.PermitCall(message, host)
	case !message.InDialog():
		return false
	case phone, to.Network == transport.UDP && n.IsPeerHost(host):
		n.permissions.Permit(message, host)
	}
	return n.permissions.Allow(message, host)
}
