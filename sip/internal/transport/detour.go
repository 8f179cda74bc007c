package transport

import (
	"net/netip"

	"github.com/isthmus/isthmus/call/stored"
)

// Detour is what one node knows of a flow that another has. It is never changed.
type Detour struct {
	// Node has the flow. Empty stands for whichever has the listener's address.
	Node string
	// Self is that node's address, as the peer knows it.
	Self netip.AddrPort
	// Proven are the trunks that the peer's certificate proves there.
	Proven []string

	session uint64
}

// Through returns a flow of this layer's as other nodes are to know it.
func (f Flow) Through(d Detour) Flow {
	if f.Session != nil {
		d.session = f.Session.id
	}
	f.Link, f.Session, f.Fallback, f.Detour = nil, nil, nil, &d
	return f
}

// Walk codes a flow that has a detour. It is a part of several formats, whose
// versions must all rise if it changes.
func (f *Flow) Walk(c *stored.Coder) {
	if c.Reading() {
		f.Detour = new(Detour)
	}
	c.String((*string)(&f.Network))
	c.AddrPort(&f.Local, &f.Remote, &f.Redial)
	f.Detour.Walk(c)
	known := f.Network == UDP || f.Network == TCP || f.Network == TLS
	if c.Reading() && (!known || !f.Local.IsValid() || !f.Remote.IsValid() || f.Redial.IsValid() && f.Redial.Addr() != f.Remote.Addr()) {
		c.Fail(stored.ErrDamaged)
	}
}

// Walk codes a detour.
func (d *Detour) Walk(c *stored.Coder) {
	c.String(&d.Node)
	c.AddrPort(&d.Self)
	c.Strings(&d.Proven)
	stored.Int(c, &d.session)
}

// Home undoes Through, at the node that has the flow.
func (l *Layer) Home(f Flow) Flow {
	if f.Detour != nil && f.Network == TLS {
		l.mu.Lock()
		defer l.mu.Unlock()
		f.Session = l.sessions[f.Detour.session]
	}
	f.Detour = nil
	return f
}

// Direct returns this layer's own way to a flow's peer, from the same listener
// and on the same connection if it has those.
func (l *Layer) Direct(f Flow) (Flow, error) {
	if f = l.Home(f); l.Listens(f) {
		return f, nil
	}
	own, err := l.FlowTo(f.Network, f.Remote)
	f.Local = own.Local
	return f, err
}
