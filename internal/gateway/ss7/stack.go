// Package ss7 assembles the trunks of type m3ua and e1 of a configuration: their
// spans, bearers, signalling and circuits.
package ss7

import (
	"errors"
	"fmt"
	"log/slog"
	"sync"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/e1bridge"
	"github.com/isthmus/isthmus/e1bridge/mgcp"
	"github.com/isthmus/isthmus/e1bridge/span"
	"github.com/isthmus/isthmus/internal/config"
)

// Stack holds all of a gateway's SS7 trunks. It is safe for concurrent use.
type Stack struct {
	log           *slog.Logger
	spans         map[string]*span.Span
	spanBearers   []*span.Bearer
	mediaGateways map[*mgcp.Config]*mgcp.Gateway
	paths         []*signallingPath
	trunks        map[string]trunk
	shared        *Shared // nil outside a cluster
}

type trunk struct {
	*config.SS7Trunk
	path  *signallingPath
	spans []string // the spans that carry its links and circuits
}

// Open builds the stack. Nothing is sent before Start, except to media gateways. After an error nothing is left open.
// refused serves as [e1bridge.Config.Refused].
func Open(cfg *config.Config, log *slog.Logger, refused func(e1bridge.Refusal)) (*Stack, error) {
	s := &Stack{log: log, spans: map[string]*span.Span{}, mediaGateways: map[*mgcp.Config]*mgcp.Gateway{}, trunks: map[string]trunk{}}
	if err := s.build(cfg, refused); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func (s *Stack) build(cfg *config.Config, refused func(e1bridge.Refusal)) error {
	if cfg.Cluster != nil {
		s.shared = &Shared{changes: make(chan struct{}, 1)}
	}
	for _, c := range cfg.Spans {
		c.Logger = s.log
		built, err := span.New(c)
		if err != nil {
			return err
		}
		s.spans[c.Name] = built
	}
	for _, t := range cfg.Trunks {
		if t.SS7 == nil {
			continue
		}
		if err := s.add(t); err != nil {
			return fmt.Errorf("trunk %s: %w", t.Name, err)
		}
	}
	for _, c := range s.paths {
		var err error
		if c.exchange, err = e1bridge.New(e1bridge.Config{Provider: c.provider, Trunks: c.trunks, Logger: s.log, Refused: refused}); err != nil {
			return err
		}
	}
	if s.shared != nil {
		s.shared.gather(s.paths)
	}
	return nil
}

func (s *Stack) add(t config.Trunk) error {
	c, err := s.path(t.SS7.Signalling)
	if err != nil {
		return err
	}
	circuits := t.SS7.Trunk
	circuits.Name, circuits.Profile = t.Name, t.Profile
	circuits.Bearer, err = s.bearer(t.SS7.Bearer, c.shared)
	c.trunks, s.trunks[t.Name] = append(c.trunks, circuits), trunk{t.SS7, c, spansOf(t.SS7)}
	return err
}

// Dialer returns what makes a trunk's outgoing legs, or nil if the trunk is not one of the stack's.
func (s *Stack) Dialer(name string) call.Dialer {
	if t, ok := s.trunks[name]; ok {
		return t.path.exchange.Dialer(name)
	}
	return nil
}

// Start opens the spans and the signalling, and passes calls to the switch. It fails if this host lacks something,
// such as a device, a free port or kernel SCTP. An unreachable far end is not an error, and is retried until Close.
func (s *Stack) Start(calls *call.Switch) error {
	for _, e1 := range s.spans {
		if err := e1.Start(); err != nil {
			return err
		}
	}
	for _, c := range s.paths {
		c.exchange.Serve(calls)
		if err := c.provider.Start(c.exchange); err != nil {
			return fmt.Errorf("trunk %s: %w", c.trunks[0].Name, err)
		}
	}
	return nil
}

// Close stops the layers from the top down: the circuits, then the bearers and the signalling, which both send
// what they have queued, and last the spans. Shut the switch down first, so that calls are released properly.
func (s *Stack) Close() (err error) {
	var links sync.WaitGroup
	for _, c := range s.paths {
		if c.exchange != nil {
			c.exchange.Close()
		}
		links.Go(c.provider.Close) // They close in parallel, as each may wait for its far end.
	}
	for _, b := range s.spanBearers {
		b.Close()
	}
	for _, g := range s.mediaGateways {
		err = errors.Join(err, g.Close())
	}
	links.Wait()
	for _, e1 := range s.spans {
		e1.Close()
	}
	return err
}
