package forward

import (
	"net/netip"

	"github.com/isthmus/isthmus/call/stored"
	"github.com/isthmus/isthmus/sip/internal/transport"
)

// FlowTo returns the flow for a call to a phone's binding. known is false if the phone's edge is out of reach, so that the
// flow starts at an address which the phone does not know.
func (n *Node) FlowTo(binding transport.Flow) (flow transport.Flow, known bool, err error) {
	if binding.Edge == nil {
		return binding, true, nil
	}
	own := n.isOwn(binding)
	if !own && n.reaches(binding.Edge.Node) {
		return binding, true, nil
	}
	flow, err = n.Transport.Direct(binding)
	return flow, own, err
}

// isOwn reports whether a flow that has an Edge is this node's after all. It is if it comes from an earlier run of this
// node, or uses an address that both nodes listen on.
func (n *Node) isOwn(flow transport.Flow) bool {
	d := flow.Edge
	flow.Edge = nil
	return d.Node == n.name || flow.Network == transport.UDP && n.Transport.Listens(flow) && flow.Advertised() == d.Self
}

// MediaFlow returns a flow to the same peer from an address that this host has, since media never pass through another node.
func (n *Node) MediaFlow(flow transport.Flow) transport.Flow {
	if flow.Edge == nil && !n.Lacks(flow.Local.Addr()) {
		return flow
	}
	direct, err := n.Transport.Direct(flow)
	if err != nil || n.Lacks(direct.Local.Addr()) {
		wildcard := netip.IPv6Unspecified()
		if flow.Remote.Addr().Is4() {
			wildcard = netip.IPv4Unspecified()
		}
		direct.Local = netip.AddrPortFrom(wildcard, flow.Local.Port())
	}
	return direct
}

// SendsTo reports whether this node is the one that can send on a phone's flow right now.
func (n *Node) SendsTo(flow transport.Flow) bool {
	return (flow.Edge == nil || n.isOwn(flow)) && !n.floatsElsewhere(flow)
}

// StoredEdge names, in a stored dialog with a phone, the node that has the phone's flow.
type StoredEdge struct {
	edge     transport.Edge
	borrowed bool // The edge is not the node that stored the dialog.
}

// Walk encodes or decodes e.
func (e *StoredEdge) Walk(c *stored.Coder) {
	c.Flags(&e.borrowed)
	e.edge.Walk(c)
}

// Store returns what to store of a flow on which a phone knows us as self. It returns nil outside a cluster.
func (n *Node) Store(flow transport.Flow, self netip.AddrPort) *StoredEdge {
	switch {
	case !n.InCluster():
		return nil
	case flow.Edge != nil:
		return &StoredEdge{*flow.Edge, true}
	default:
		return &StoredEdge{edge: *flow.ViaEdge(transport.Edge{Node: n.name, Self: self}).Edge}
	}
}

// Resume returns the flow on which this node continues a stored dialog, and the address that the peer is to use
// for us. e is nil unless the peer is a phone.
func (n *Node) Resume(flow transport.Flow, e *StoredEdge) (_ transport.Flow, self netip.AddrPort, err error) {
	if n.InCluster() && e != nil {
		flow.Edge = &e.edge
	}
	direct, err := n.Transport.Direct(flow)
	switch {
	case flow.Edge == nil || n.isOwn(flow):
	case e.borrowed && n.reaches(e.edge.Node):
		return flow, flow.Advertised(), nil
	case flow.Network == transport.UDP && n.Bindings.On(flow) && err == nil:
		// The phone's node may be back before the call ends, and is then the way through the phone's NAT.
		// The phone is given this node's address, so that it does not depend on that.
		return flow, direct.Advertised(), nil
	}
	return direct, direct.Advertised(), err
}
