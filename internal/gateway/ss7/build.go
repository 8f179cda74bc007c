package ss7

import (
	"maps"
	"slices"

	"github.com/isthmus/isthmus/e1bridge"
	"github.com/isthmus/isthmus/e1bridge/bearer"
	"github.com/isthmus/isthmus/e1bridge/m3ua"
	"github.com/isthmus/isthmus/e1bridge/mgcp"
	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/e1bridge/mtp2"
	"github.com/isthmus/isthmus/e1bridge/mtp3"
	"github.com/isthmus/isthmus/e1bridge/span"
	"github.com/isthmus/isthmus/internal/config"
)

// provider is an M3UA endpoint or a link set.
type provider interface {
	mtp.Provider
	Start(mtp.User) error
	Close()
}

// signallingPath is a provider, with the trunks whose ISUP it carries.
type signallingPath struct {
	config   *config.Signalling
	provider provider
	trunks   []e1bridge.Trunk
	exchange *e1bridge.Exchange
	shared   bool // whether the nodes of a cluster take turns to serve it
}

// path returns the signalling path for a configuration, and creates it for the first trunk that asks.
func (s *Stack) path(signalling *config.Signalling) (_ *signallingPath, err error) {
	if i := slices.IndexFunc(s.paths, func(c *signallingPath) bool { return c.config == signalling }); i >= 0 {
		return s.paths[i], nil
	}
	c := &signallingPath{config: signalling}
	if signalling.M3UA != nil {
		endpoint := *signalling.M3UA
		endpoint.Logger = s.log
		c.shared = s.shared != nil && endpoint.Listen.IsZero()
		if c.shared {
			endpoint.Arbiter = s.shared.changed
		}
		c.provider, err = m3ua.New(endpoint)
	} else {
		c.provider, err = s.linkset(signalling.Linkset)
	}
	if err != nil {
		return nil, err
	}
	s.paths = append(s.paths, c)
	return c, nil
}

func (s *Stack) linkset(set *config.Linkset) (_ *mtp3.Linkset, err error) {
	c := set.Config
	c.Logger, c.Links = s.log, make([]mtp3.Link, len(set.Links))
	for i, l := range set.Links {
		c.Links[i].SLC = l.SLC
		if l.Socket != "" {
			c.Links[i].Line, err = mtp2.UnixLine(l.Socket)
		} else {
			c.Links[i].Line, err = s.spans[l.Span].Signalling(l.Timeslot)
		}
		if err != nil {
			return nil, err
		}
	}
	return mtp3.New(c)
}

func (s *Stack) bearer(c config.Bearer, shared bool) (bearer.Bearer, error) {
	switch c.Type {
	case config.BearerMGCP:
		g, err := s.mediaGateway(c.MGCP.Gateway)
		if err != nil {
			return nil, err
		}
		if shared {
			return g.SharedBearer(c.MGCP.Endpoints)
		}
		return g.Bearer(c.MGCP.Endpoints)
	case config.BearerSpan:
		b, err := span.NewBearer(c.Span.Resolve(func(name string) *span.Span { return s.spans[name] }))
		if err != nil {
			return nil, err
		}
		s.spanBearers = append(s.spanBearers, b)
		return b, nil
	default:
		return bearer.NewStatic(*c.Static)
	}
}

func (s *Stack) mediaGateway(shared *mgcp.Config) (*mgcp.Gateway, error) {
	if g := s.mediaGateways[shared]; g != nil {
		return g, nil
	}
	c := *shared
	c.Logger = s.log
	g, err := mgcp.Open(c)
	if err == nil {
		s.mediaGateways[shared] = g
	}
	return g, err
}

func spansOf(t *config.SS7Trunk) []string {
	names := map[string]bool{}
	if set := t.Signalling.Linkset; set != nil {
		for _, l := range set.Links {
			names[l.Span] = true
		}
	}
	if b := t.Bearer.Span; b != nil {
		for _, slot := range b.Slots {
			names[slot.Span] = true
		}
	}
	delete(names, "") // A link on a socket has no span.
	return slices.Sorted(maps.Keys(names))
}
