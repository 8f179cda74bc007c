package simulator

import (
	"cmp"
	"fmt"
	"net"
	"strings"

	"github.com/isthmus/isthmus/e1bridge/m3ua"
	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/e1bridge/mtp2"
	"github.com/isthmus/isthmus/e1bridge/mtp3"
	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/isup"
)

// provider is an M3UA endpoint or a link set.
type provider interface {
	mtp.Provider
	Start(mtp.User) error
	Close()
}

func (l *circuitLink) openSignalling() (_ provider, err error) {
	t := l.Trunk.SS7
	if t.Signalling.M3UA != nil {
		c := *t.Signalling.M3UA
		c.Destinations, c.Own, c.Logger = []mtp.PointCode{t.DPC}, []mtp.PointCode{t.OPC}, l.Logger
		return m3ua.New(c)
	}
	c := t.Signalling.Linkset.Config
	c.Destinations, c.Logger = []mtp.PointCode{t.DPC}, l.Logger
	for _, link := range t.Signalling.Linkset.Links {
		line, err := l.openLine(link)
		if err != nil {
			return nil, err
		}
		c.Links = append(c.Links, mtp3.Link{SLC: link.SLC, Line: line})
	}
	return mtp3.New(c)
}

func (l *circuitLink) openLine(link config.Link) (mtp2.Line, error) {
	switch {
	case link.Socket == "":
		return l.spans[link.Span].Signalling(link.Timeslot)
	case !l.Far:
		return mtp2.UnixLine(link.Socket)
	}
	listener, err := net.ListenUnix("unixpacket", &net.UnixAddr{Name: strings.TrimPrefix(link.Socket, "unix://")})
	if err != nil {
		return nil, err
	}
	l.closers = append(l.closers, func() { listener.Close() })
	return mtp2.AcceptLine(listener), nil
}

// linkStates describes the state of each association or link, to explain why the far end was not reached.
func (l *circuitLink) linkStates() string {
	var states []string
	switch p := l.signalling.(type) {
	case *m3ua.Endpoint:
		for _, a := range p.Status().Associations {
			states = append(states, fmt.Sprintf("%s: %s", a.Peer, cmp.Or(a.Problem, "our ASP is "+a.ASP+", and the AS "+a.AS)))
		}
	case *mtp3.Linkset:
		for _, link := range p.Status().Links {
			states = append(states, strings.TrimSuffix(fmt.Sprintf("link %d is %s: %s", link.SLC, link.State, link.Cause), ": "))
		}
	}
	return cmp.Or(strings.Join(states, "; "), "nobody connected to "+l.String())
}

// withoutUCIC drops Unequipped CIC (UCIC) messages. A link may have only some of a trunk's
// circuits, and a UCIC would make the other end take the rest out of service.
type withoutUCIC struct{ mtp.Provider }

func (d withoutUCIC) Transfer(m mtp.Message) error {
	const afterCIC = 2
	if isup.MessageType(m.Data[afterCIC]) == isup.UCIC {
		return nil
	}
	return d.Provider.Transfer(m)
}
