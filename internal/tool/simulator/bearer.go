package simulator

import (
	"cmp"

	"github.com/isthmus/isthmus/e1bridge/bearer"
	"github.com/isthmus/isthmus/e1bridge/mgcp"
	"github.com/isthmus/isthmus/e1bridge/span"
	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/isup"
)

// openBearer opens the circuits' bearer, and sets where the scripted legs have their RTP.
func (l *circuitLink) openBearer() (_ bearer.Bearer, err error) {
	switch b, circuits := l.Trunk.SS7.Bearer, l.Trunk.SS7.Circuits; b.Type {
	case config.BearerMGCP:
		c := *b.MGCP.Gateway
		c.Logger, l.RTP = l.Logger, l.rtpToward(c.Gateway.Addr())
		gateway, err := mgcp.Open(c)
		if err != nil {
			return nil, err
		}
		l.closers = append(l.closers, func() { gateway.Close() })
		// The bearer deletes the connections of the endpoints that it is given.
		return gateway.Bearer(only(circuits, b.MGCP.Endpoints))
	case config.BearerSpan:
		c := b.Span.Resolve(func(name string) *span.Span { return l.spans[name] })
		c.Circuits, c.Address, l.RTP = only(circuits, c.Circuits), loopback, RTP{}
		voice, err := span.NewBearer(c)
		if err != nil {
			return nil, err
		}
		l.closers = append(l.closers, voice.Close)
		return voice, nil
	default:
		c := *b.Static
		c.Circuits = circuits
		if !l.Far {
			l.RTP = l.rtpToward(c.Address)
			return bearer.NewStatic(c)
		}
		c.Address = cmp.Or(l.RTP.Address, c.Address)
		if l.bank, err = openChannelBank(c); err != nil {
			return nil, err
		}
		l.RTP, l.closers = RTP{Address: reachable(c.Address), eitherLaw: true}, append(l.closers, l.bank.close)
		return l.bank, nil
	}
}

// only returns the entries of a map for the given circuits.
func only[M ~map[isup.CIC]V, V any](circuits []isup.CIC, all M) M {
	some := make(M, len(circuits))
	for _, cic := range circuits {
		some[cic] = all[cic]
	}
	return some
}
