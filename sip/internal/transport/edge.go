package transport

import (
	"net/netip"

	"github.com/isthmus/isthmus/call/stored"
)

// Edge describes the node of a cluster that holds a flow on behalf of the others, as an edge proxy does in RFC 5626. It is
// never changed.
type Edge struct {
	// Node is the name of the node that has the flow. Empty stands for whichever node has the listener's address.
	Node string
	// Self is that node's address, as the peer knows it.
	Self netip.AddrPort
	// Proven are the trunks that the peer's certificate proves there.
	Proven []string

	session uint64
}

// ViaEdge returns one of this layer's flows in the form in which other nodes use it.
func (f Flow) ViaEdge(d Edge) Flow {
	if f.Session != nil {
		d.session = f.Session.id
	}
	f.Link, f.Session, f.Fallback, f.Edge = nil, nil, nil, &d
	return f
}

// Walk encodes or decodes a flow that has an Edge. The flow is a part of several formats, whose versions must all rise if it
// changes.
func (f *Flow) Walk(c *stored.Coder) {
	if c.Reading() {
		f.Edge = new(Edge)
	}
	c.String((*string)(&f.Network))
	c.AddrPort(&f.Local, &f.Remote, &f.Redial)
	f.Edge.Walk(c)
	known := f.Network == UDP || f.Network == TCP || f.Network == TLS
	if c.Reading() && (!known || !f.Local.IsValid() || !f.Remote.IsValid() || f.Redial.IsValid() && f.Redial.Addr() != f.Remote.Addr()) {
		c.Fail(stored.ErrDamaged)
	}
}

// Walk encodes or decodes an Edge.
func (d *Edge) Walk(c *stored.Coder) {
	c.String(&d.Node)
	c.AddrPort(&d.Self)
	c.Strings(&d.Proven)
	stored.Int(c, &d.session)
}

// AtEdge undoes ViaEdge, at the node that has the flow.
func (l *Layer) AtEdge(f Flow) Flow {
	if f.Edge != nil && f.Network == TLS {
		l.mu.Lock()
		defer l.mu.Unlock()
		f.Session = l.sessions[f.Edge.session]
	}
	f.Edge = nil
	return f
}

// Direct returns a flow from this node to a flow's peer. It keeps the listener and the connection if this node has them.
func (l *Layer) Direct(f Flow) (Flow, error) {
	if f = l.AtEdge(f); l.Listens(f) {
		return f, nil
	}
	own, err := l.FlowTo(f.Network, f.Remote)
	f.Local = own.Local
	return f, err
}
