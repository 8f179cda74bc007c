package simulator

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/e1bridge"
	"github.com/isthmus/isthmus/e1bridge/m3ua"
	"github.com/isthmus/isthmus/e1bridge/span"
)

// circuitLink is a Link of ISUP circuits, whatever carries their signalling.
type circuitLink struct {
	End
	spans      map[string]*span.Span
	signalling provider
	bank       *channelBank // nil unless the link has the circuits' ports
	exchange   *e1bridge.Exchange
	closers    []func() // the functions that close its layers, lowest layer first
}

func (e End) openCircuits() (*circuitLink, error) {
	l := &circuitLink{End: e, spans: map[string]*span.Span{}}
	if err := l.open(); err != nil {
		return nil, errors.Join(err, l.Close())
	}
	return l, nil
}

func (l *circuitLink) open() (err error) {
	for _, c := range l.Spans {
		c.Logger = l.Logger
		if l.spans[c.Name], err = span.New(c); err != nil {
			return err
		}
		l.closers = append(l.closers, l.spans[c.Name].Close)
	}
	if l.signalling, err = l.openSignalling(); err != nil {
		return err
	}
	l.closers = append(l.closers, l.signalling.Close)
	trunk := l.Trunk.SS7.Trunk
	trunk.Name, trunk.Profile = l.Trunk.Name, l.Trunk.Profile
	if trunk.Bearer, err = l.openBearer(); err != nil {
		return err
	}
	if l.exchange, err = e1bridge.New(e1bridge.Config{Provider: withoutUCIC{l.signalling}, Trunks: []e1bridge.Trunk{trunk}, Logger: l.Logger}); err != nil {
		return err
	}
	l.closers = append(l.closers, l.exchange.Close)
	return nil
}

func (l *circuitLink) describe() (call.Trunk, RTP) {
	return trunkOf(l.Trunk, l.exchange.Dialer(l.Trunk.Name)), l.RTP
}

func (l *circuitLink) serve(calls *call.Switch) error {
	for _, e1 := range l.spans {
		if err := e1.Start(); err != nil {
			return err
		}
	}
	l.exchange.Serve(calls)
	return l.signalling.Start(l.exchange)
}

// String implements Link.
func (l *circuitLink) String() string {
	if endpoint, ok := l.signalling.(*m3ua.Endpoint); ok && endpoint.Status().Listen != "" {
		return endpoint.Status().Listen
	}
	return strings.Join(l.Trunk.SS7.Signalling.Peers(), ", ")
}

// Ready implements Link. It waits for a circuit whose reset is done.
func (l *circuitLink) Ready(ctx context.Context) error {
	for {
		status, _ := l.exchange.Status(l.Trunk.Name) // The exchange was built with this trunk.
		if status.Reachable && slices.ContainsFunc(status.Circuits, func(c e1bridge.CircuitStatus) bool { return c.Usable || c.Busy }) {
			return nil
		}
		select {
		case <-time.After(10 * time.Millisecond):
		case <-ctx.Done():
			if status.Reachable {
				return errors.New("every circuit is blocked or unequipped")
			}
			return fmt.Errorf("point code %s was not reached: %s", l.Trunk.SS7.DPC, l.linkStates())
		}
	}
}

// Close implements Link.
func (l *circuitLink) Close() error {
	for _, closeLayer := range slices.Backward(l.closers) {
		closeLayer()
	}
	return nil
}
