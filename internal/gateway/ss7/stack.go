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

// Stack is all of a gateway's SS7. It is safe for concurrent use.
type Stack struct {
	log           *slog.Logger
	spans         map[string]*span.Span
	spanBearers   []*span.Bearer
	mediaGateways map[*mgcp.Config]*mgcp.Gateway
	carriers      []*carrier
	trunks        map[string]trunk
	shared        *Shared // nil outside a cluster
}

type trunk struct {
	*config.SS7Trunk
	carrier *carrier
	spans   []string // that its links and circuits are on
}

// Open builds the stack. Only the media gateways are spoken to before Start.
// After an error nothing is left open.
func Open(cfg *config.Config, log *slog.Logger) (*Stack, error) {
	s := &Stack{log: log, spans: map[string]*span.Span{}, mediaGateways: map[*mgcp.Config]*mgcp.Gateway{}, trunks: map[string]trunk{}}
	if err := s.build(cfg); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func (s *Stack) build(cfg *config.Config) error {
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
	for _, c := range s.carriers {
		var err error
		if c.exchange, err = e1bridge.New(e1bridge.Config{Provider: c.provider, Trunks: c.trunks, Logger: s.log}); err != nil {
			return err
		}
	}
	if s.shared != nil {
		s.shared.gather(s.carriers)
	}
	return nil
}

func (s *Stack) add(t config.Trunk) error {
	c, err := s.carrier(t.SS7.Signalling)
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
		return t.carrier.exchange.Dialer(name)
	}
	return nil
}

// Start opens the spans and the signalling, and passes calls to the switch. It
// fails for what this host lacks, such as a device, a free port or kernel SCTP.
// A far end that is away is no error, and is tried until Close.
func (s *Stack) Start(calls *call.Switch) error {
	for _, e1 := range s.spans {
		if err := e1.Start(); err != nil {
			return err
		}
	}
	for _, c := range s.carriers {
		c.exchange.Serve(calls)
		if err := c.provider.Start(c.exchange); err != nil {
			return fmt.Errorf("trunk %s: %w", c.trunks[0].Name, err)
		}
	}
	return nil
}

// Close stops each layer before the one that it rests on: the circuits, then the
// bearers and the signalling, which both send what is queued, and last the spans.
// To end calls properly, shut the switch down first.
func (s *Stack) Close() (err error) {
	var links sync.WaitGroup
	for _, c := range s.carriers {
		if c.exchange != nil {
			c.exchange.Close()
		}
		links.Go(c.provider.Close) // each may wait for its far end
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
